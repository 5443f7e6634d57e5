using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>A record in memory as one matrix, with a row for each sample and the members one after another.</summary>
internal sealed class SampleMatrix
{
    // Rows are read in pieces of about eight megabytes, which threads share.
    private const int PieceValues = 1 << 20;

    private readonly ArraySegment<double> _values;
    private readonly int[] _firstRows;

    public SampleMatrix(Trajectory data, WorkMonitor monitor)
    {
        (Data, Width) = (data, data.VariableCount);
        double rows = data.SampleCounts.Sum(count => (double)count);
        Require.Memory(
            rows * Width > Array.MaxLength ? double.PositiveInfinity : 8 * rows * (Width + (4.0 * Cycle.MostPhases)),
            $"Converting {data.Name}",
            "Take a part of it with Select-Trajectory."
        );
        (Rows, _firstRows) = ((int)rows, new int[data.Members]);
        for (int member = 1; member < data.Members; member++)
        {
            _firstRows[member] = _firstRows[member - 1] + data.SampleCounts[member - 1];
        }

        _values = LargeArrays.Allocate(1, Rows * Width)[0];
        Stretch[] pieces = [.. All.SelectMany(member => member.Pieces(Math.Max(1, PieceValues / Width)))];
        monitor.Begin($"Reading {data.Name}", Rows);
        Workers.For(pieces.Length, null, monitor, (k, _) =>
        {
            data.Read(pieces[k].Member, pieces[k].Start, Of(pieces[k]));
            monitor.Advance(pieces[k].Count);
        });
    }

    public Trajectory Data { get; }

    public int Rows { get; }

    public int Width { get; }

    /// <summary>Each member as a whole.</summary>
    public Stretch[] All => [.. Data.SampleCounts.Select((count, member) => new Stretch(member, 0, count))];

    public ArraySegment<double> Of(Stretch part) =>
        _values.Slice((_firstRows[part.Member] + part.Start) * Width, part.Count * Width);

    public Span<double> Row(int member, int sample) => _values.AsSpan((_firstRows[member] + sample) * Width, Width);

    /// <summary>Shares the columns among threads, in panels whose running sums stay in the cache.</summary>
    public void ForColumns(WorkMonitor monitor, Action<Range> work)
    {
        const int Panel = 1024;
        Workers.For((Width + Panel - 1) / Panel, null, monitor, (k, _) =>
            work((k * Panel)..Math.Min(Width, (k + 1) * Panel))
        );
    }
}
