using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Storage;

namespace ClosureCore.Tests;

/// <summary>What the tests of trajectory files share.</summary>
public abstract class ImportTest : IDisposable
{
    private protected static readonly TrajectoryFileOptions Timed = new() { SampleInterval = 0.5 };

    private protected ScratchFolder Folder { get; } = new();

    private protected List<string> Warnings { get; } = [];

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Every value, laid out <c>[member][sample][variable]</c>, with NaN in each gap.</summary>
    private protected static double[] Values(Trajectory trajectory) =>
        [
            .. Enumerable
                .Range(0, trajectory.Members)
                .SelectMany(member =>
                    trajectory
                        .BlocksWithGaps(member)
                        .SelectMany(block => block.Values[..(block.Count * trajectory.VariableCount)])
                ),
        ];

    private protected static void Refused(string id, string words, Action action)
    {
        ClosureException error = Assert.Throws<ClosureException>(action);
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
        Assert.Equal(id, error.ErrorId);
    }

    /// <summary>An import that keeps gaps or uneven times, and tells of them in one warning with these words.</summary>
    private protected Trajectory Kept(string words, Func<Trajectory> import)
    {
        Trajectory data = import();
        string warning = Assert.Single(Warnings, one => one.Contains("is kept as it is", StringComparison.Ordinal));
        Assert.Contains(words, warning, StringComparison.Ordinal);
        Assert.Contains("Convert-Trajectory -Resample", warning, StringComparison.Ordinal);
        Assert.True(data.GapCount > 0 || data.Times.Interval is null);
        Warnings.Remove(warning);
        return data;
    }

    private protected void Warned(string words) =>
        Assert.Contains(Warnings, warning => warning.Contains(words, StringComparison.Ordinal));

    /// <summary>A table with a row for each number from 0.</summary>
    private protected static string Table(string head, int rows, Func<int, FormattableString> row) =>
        string.Concat(
            Enumerable
                .Range(0, rows)
                .Select(i => FormattableString.Invariant(row(i)) + "\n")
                .Prepend(head is "" ? "" : head + "\n")
        );

    private protected Trajectory Import(string text, TrajectoryFileOptions? options = null) =>
        Import(System.Text.Encoding.UTF8.GetBytes(text), options);

    private protected Trajectory Import(byte[] bytes, TrajectoryFileOptions? options = null) =>
        TrajectoryFile.Read([Folder.Write(bytes)], options, warn: Warnings.Add);
}
