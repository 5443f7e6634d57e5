using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Tests;

/// <summary>
/// Namespaces follow folders, so code can reach another folder only by naming it. A released public type keeps its
/// namespace wherever it lives, so it is looked for by its own name.
/// </summary>
public partial class LayeringTests
{
    private static readonly string[] Layers =
    [
        "Foundation",
        "Numerics",
        "Symbolic",
        "Kernels",
        "Systems",
        "Equations",
        "Simulation",
        "Pilot",
        "Response",
        "Statistics",
        "Dynamics",
        "Fitting",
        "Closures",
        "Tipping",
        "Experiments",
        "Import",
        "Storage",
        "Sweeps",
        "Reports",
    ];

    /// <summary>The folder of each public type whose namespace is another folder's.</summary>
    private static readonly Dictionary<string, string> Moved = new()
    {
        ["Simulator"] = "Pilot",
        ["Lyapunov"] = "Dynamics",
        ["LyapunovSpectrum"] = "Dynamics",
        ["Forecasts"] = "Dynamics",
        ["ForecastSettings"] = "Dynamics",
        ["ForecastSkill"] = "Dynamics",
        ["ForcingResponse"] = "Dynamics",
        ["ClimateShift"] = "Dynamics",
        ["ForcingExperiment"] = "Experiments",
        ["TrajectoryFileOptions"] = "Import",
    };

    private static readonly Type[] CoreTypes = typeof(ClosureException).Assembly.GetTypes();

    [Fact]
    public void Folders_depend_only_on_those_before_them()
    {
        string core = Path.Combine(Repository.Root, "src", "ClosureCore");
        string[] files =
        [
            .. Directory
                .EnumerateFiles(core, "*.cs", SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(core, file).Replace('\\', '/'))
                .Where(file => file.Split('/')[0] is not ("bin" or "obj")),
        ];

        Assert.NotEmpty(files);
        string[] faults = [.. files.SelectMany(file => Faults(file, File.ReadAllText(Path.Combine(core, file))))];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    [Fact]
    public void The_core_reaches_private_libraries_only_through_the_adapters() =>
        Assert.Equal(
            ["ClosureAdapters", "MathNet.Numerics"],
            typeof(ClosureException)
                .Assembly.GetReferencedAssemblies()
                .Select(library => library.Name!)
                .Where(name => name.Split('.')[0] is not ("System" or "Microsoft"))
                .Order()
        );

    [Theory]
    [InlineData("Numerics/A.cs", "using ClosureCore.Simulation;\nnamespace ClosureCore.Numerics;")]
    [InlineData("Numerics/A.cs", "namespace ClosureCore.Numerics;\nrecord A(Simulation.Trajectory Run);")]
    [InlineData("Reports/A.cs", "namespace ClosureCore.Foundation;")]
    [InlineData("Reports/A.cs", "global using ClosureCore.Reports;\nnamespace ClosureCore.Reports;")]
    [InlineData("Statistics/A.cs", "namespace ClosureCore.Statistics;\nrecord A(ForecastSkill Skill);")]
    [InlineData("Helpers/A.cs", "namespace ClosureCore.Helpers;")]
    public void A_breach_is_found(string file, string source) => Assert.Single(Faults(file, source));

    private static IEnumerable<string> Faults(string file, string source)
    {
        string folder = file.Split('/')[0],
            code = Comment().Replace(source, "");
        int rank = Array.IndexOf(Layers, folder);
        if (rank < 0)
        {
            return [$"{file} is in no known folder."];
        }

        if (
            !(
                Regex.IsMatch(code, $@"namespace ClosureCore\.{folder}\b")
                || Moved.GetValueOrDefault(Path.GetFileNameWithoutExtension(file)) == folder
            ) || code.Contains("global using", StringComparison.Ordinal)
        )
        {
            return [$"{file} must be in its folder's namespace, with no global using."];
        }

        return Layers
            .Skip(rank + 1)
            .Where(layer => Mentions(code, layer))
            .Select(layer => $"{file} uses {layer}, which comes after {folder}.");
    }

    private static bool Mentions(string code, string layer)
    {
        // Import uses the namespace of Storage only for the options, which live in Import.
        code = code.Replace(
            layer == "Storage" && code.Contains("TrajectoryFileOptions", StringComparison.Ordinal)
                ? "ClosureCore.Storage;"
                : "\0",
            "",
            StringComparison.Ordinal
        );
        return Moved.Any(type => type.Value == layer && Regex.IsMatch(code, $@"\b{type.Key}\b"))
            || Regex
                .Matches(code, $@"(?<![\w.])(?:ClosureCore\.{layer}\b|{layer}\.(?<next>\w+))")
                .Any(match =>
                    !match.Groups["next"].Success
                    || CoreTypes.Any(type =>
                        Regex.IsMatch(type.FullName!, $@"^ClosureCore\.{layer}\.{match.Groups["next"].Value}\b")
                    )
                );
    }

    [GeneratedRegex(@"^\s*//.*", RegexOptions.Multiline)]
    private static partial Regex Comment();
}
