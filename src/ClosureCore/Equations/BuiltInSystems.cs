namespace ClosureCore.Equations;

/// <summary>The systems that can be had by name: the embedded equation files that cite their source.</summary>
internal static class BuiltInSystems
{
    public const string Default = LorenzSystems.Rescaled;
    private const string Extension = ".eqs";

    public static IReadOnlyList<string> Names { get; } =
    [
        .. typeof(BuiltInSystems)
            .Assembly.GetManifestResourceNames()
            .Where(resource => resource.EndsWith(Extension, StringComparison.Ordinal))
            .Select(resource => resource[..^Extension.Length])
            .Where(name => Systems.SystemRecipe.CitationIn(TextOf(name)) is not null)
            .Order(StringComparer.Ordinal),
    ];

    public static string TextOf(string name)
    {
        using var reader = new StreamReader(
            typeof(BuiltInSystems).Assembly.GetManifestResourceStream(name + Extension)!
        );
        return reader.ReadToEnd();
    }
}
