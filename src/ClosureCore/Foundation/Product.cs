namespace ClosureCore.Foundation;

/// <summary>Facts about this build that results record.</summary>
internal static class Product
{
    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);
}
