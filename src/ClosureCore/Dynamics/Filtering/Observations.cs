using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Dynamics;

/// <summary>One member of a record: rising times, and values laid out <c>[sample][column]</c> with NaN in each gap.</summary>
internal sealed record ObservedSegment(double[] Times, double[] Values);

/// <summary>A record as a filter reads it. Its segments are independent of one another.</summary>
internal sealed class Observations
{
    public Observations(string name, IReadOnlyList<string> columns, ObservedSegment[] segments)
    {
        (Name, Columns, Segments) = (name, columns, segments);
        double[] steps = [.. segments.SelectMany(one => one.Times.Zip(one.Times.Skip(1), (a, b) => b - a)).Order()];
        Interval = steps is [] ? 1 : steps[(steps.Length - 1) / 2];
        double[][] known = [.. columns.Select((_, column) => Known(column).ToArray())];
        Count = known.Sum(values => values.Length);
        Mean = Array.ConvertAll(known, values => values is [] ? 0 : values.Average());
        Deviation = [.. known.Zip(Mean, (values, mean) => values.PopulationStandardDeviation() is > 0 and var spread
                    ? spread
                : mean != 0 ? Math.Abs(mean)
                : 1)];
    }

    public string Name { get; }

    public IReadOnlyList<string> Columns { get; }

    public int Width => Columns.Count;

    public ObservedSegment[] Segments { get; }

    /// <summary>The median time between samples.</summary>
    public double Interval { get; }

    /// <summary>The number of values that are not missing.</summary>
    public int Count { get; }

    public int Samples => Segments.Sum(segment => segment.Times.Length);

    public double[] Mean { get; }

    /// <summary>The standard deviation of each column, or some other positive size if it is constant.</summary>
    public double[] Deviation { get; }

    /// <summary>The first samples of a record, as many as hold some number of values.</summary>
    public static Observations Of(Trajectory data, double mostValues = double.PositiveInfinity)
    {
        double left = Math.Min(
            data.SampleCounts.Sum(count => (double)count),
            Math.Max(2, mostValues / data.VariableCount)
        );
        Require.Memory(
            4 * sizeof(double) * left * data.VariableCount,
            $"Filtering {data.Name}",
            "Take a part of it with Select-Trajectory."
        );
        List<Stretch> parts = [];
        for (int member = 0; member < data.Members && left >= 1; left -= parts[member++].Count)
        {
            parts.Add(new(member, 0, (int)Math.Min(left, data.SampleCounts[member])));
        }

        return Of(data, parts);
    }

    /// <summary>Some parts of a record, each as a segment.</summary>
    public static Observations Of(Trajectory data, IEnumerable<Stretch> parts)
    {
        ObservedSegment Read(Stretch part)
        {
            var values = new double[part.Count * data.VariableCount];
            data.ReadWithGaps(part.Member, part.Start, values);

            // Even times that were rounded in a file go back on their grid, so that one transition serves every step.
            double first = data.TimesOf(part.Member).First();
            return new(
                data.Times.Interval is { } every
                    ? [.. Enumerable.Range(part.Start, part.Count).Select(sample => first + (sample * every))]
                    : data.Times.Listed![part.Member][part.Start..(part.Start + part.Count)],
                values
            );
        }

        return new(data.Name, data.Names, [.. parts.Select(Read)]);
    }

    /// <summary>Refuses a forcing that does not cover the samples.</summary>
    public void RequireCover(ForcingRecord? forcing) =>
        forcing?.RequireCover(
            Segments.Min(one => one.Times[0]),
            Segments.Max(one => one.Times[^1]),
            Name,
            "take a part of the record with Select-Trajectory"
        );

    /// <summary>The values of a column after which the mean autocorrelation has fallen to 1/e, up to some limit.</summary>
    public int CorrelationSamples(int most)
    {
        double[][] scores =
        [
            .. Mean.Select((mean, c) => Known(c).Select(value => (value - mean) / Deviation[c]).ToArray())
                .Where(one => one.Length > most),
        ];
        return Enumerable
            .Range(1, most)
            .FirstOrDefault(
                lag => scores is not [] && scores.Average(x => Vectors.Dot(x.AsSpan(lag), x) / x.Length) < 1 / Math.E,
                most
            );
    }

    /// <summary>The values of one column that are not missing, in the order of time.</summary>
    public IEnumerable<double> Known(int column) =>
        from segment in Segments
        from sample in Enumerable.Range(0, segment.Times.Length)
        let value = segment.Values[(sample * Width) + column]
        where !double.IsNaN(value)
        select value;
}
