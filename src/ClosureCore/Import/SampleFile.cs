using ClosureCore.Foundation;

namespace ClosureCore.Import;

/// <summary>Reads samples from an open file, as <see cref="Simulation.ISampleSource.Read"/> describes.</summary>
internal delegate void SampleReader(InputFile file, int member, int start, Span<double> destination);

/// <summary>What one file was found to hold once all of it had been checked, and how to read it again.</summary>
internal sealed record SampleFile(
    IReadOnlyList<string> Names,
    int Members,
    int SampleCount,
    double SampleInterval,
    SampleReader Read
)
{
    /// <summary>The time of every member's first sample, if the file gives it in the model's unit.</summary>
    public double? Start { get; init; }
}
