using ClosureCore.Foundation;
using ClosureCore.Import.Time;

namespace ClosureCore.Import;

/// <summary>Reads samples from an open file, as <see cref="Simulation.ISampleSource.Read"/> describes.</summary>
internal delegate void SampleReader(InputFile file, int member, int start, Span<double> destination);

/// <summary>What one file was found to hold once all of it had been checked, and how to read it again.</summary>
internal sealed record SampleFile(
    string[] Names,
    string[] Units,
    int Members,
    int SampleCount,
    Timing Timing,
    SampleReader Read
)
{
    /// <summary>The samples in each member, if they differ. <see cref="SampleCount"/> is then the fewest.</summary>
    public int[]? Counts { get; init; }

    /// <summary>The place of the first gap that is kept, if any is.</summary>
    public string? FirstGap { get; init; }

    /// <summary>Likewise, the first uneven step.</summary>
    public string? FirstUneven { get; init; }
}
