using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Sweeps;

/// <summary>
/// All that determines a case's result. Its JSON form is what workers are sent, and what the key is a hash of.
/// </summary>
/// <param name="Version">The version of the product.</param>
/// <param name="System">The system's name.</param>
/// <param name="BuiltIn">Whether the name is that of a built-in system.</param>
/// <param name="Equations">The equations.</param>
/// <param name="Parameters">The parameters, in ordinal order.</param>
/// <param name="Settings">The settings, with the case's own seed.</param>
internal sealed record CaseRequest(
    string Version,
    string System,
    bool BuiltIn,
    string Equations,
    IReadOnlyDictionary<string, double> Parameters,
    ExperimentSettings Settings
);

/// <summary>One system with one set of parameter values.</summary>
internal sealed class SweepCase
{
    /// <summary>Makes a case.</summary>
    /// <param name="recipe">
    /// The system, with every parameter that can be known beforehand as an override, so that naming a default changes
    /// nothing.
    /// </param>
    /// <param name="settings">The settings of the whole sweep.</param>
    public SweepCase(SystemRecipe recipe, ExperimentSettings settings)
    {
        // Adding zero turns -0 into 0.
        var parameters = new SortedDictionary<string, double>(
            recipe.Overrides.ToDictionary(entry => entry.Key, entry => entry.Value + 0.0),
            StringComparer.Ordinal
        );
        Seed = SeedOf(settings.Run.Seed ?? Schedule.DefaultSeed, parameters);
        ExperimentSettings own = settings with
        {
            Closures =
            [
                .. settings.Closures.Select(closure =>
                    closure with
                    {
                        ThreadCount = null,
                        Equations = closure.Equations is { } text ? WithLineFeeds(text) : null,
                    }
                ),
            ],
            Run = settings.Run with { Seed = Seed, ThreadCount = null },
            Statistics = settings.Statistics with { ThreadCount = null },
        };
        Request = new CaseRequest(
            Product.Version,
            recipe.Name,
            recipe.IsBuiltIn,
            WithLineFeeds(recipe.Text),
            parameters,
            own
        );
        Key = CaseFile.KeyOf(Text);
    }

    public CaseRequest Request { get; }

    public string Key { get; }

    public long Seed { get; }

    /// <summary>The request as one line of JSON. It holds the equations, so it is not kept.</summary>
    public string Text => CaseFile.WriteRequest(Request);

    /// <summary>A script that was saved on Windows asks for the same cases.</summary>
    private static string WithLineFeeds(string text) => text.Replace("\r\n", "\n", StringComparison.Ordinal);

    /// <summary>
    /// Only values count, so that a longer run, another closure or an edited comment keeps the same starting states.
    /// </summary>
    private static long SeedOf(long sweepSeed, SortedDictionary<string, double> parameters)
    {
        string text = string.Join(
            ';',
            [Message.Of($"{sweepSeed}"), .. parameters.Select(entry => Message.Of($"{entry.Key}={entry.Value:R}"))]
        );
        return BinaryPrimitives.ReadUInt32BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes(text))) >> 1;
    }
}
