using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>The regressors of a mean, a cycle and a trend.</summary>
/// <param name="Period">The period in samples; zero without a cycle.</param>
/// <param name="Phases">The number of phases that each have a mean of their own; zero if the cycle has harmonics.</param>
/// <param name="Span">The samples over which the trend's regressor rises by 1; zero without a trend.</param>
internal sealed record CycleTerms(double Period, int Phases, int Span)
{
    // The mean of each day of the year would be mostly weather (Narapusetty et al. 2009, J. Climate 22).
    private const int MostHarmonics = 4;

    /// <summary>Their values at a sample, which may lie before the first or after the last.</summary>
    public double[] At(long sample) =>
        [
            1,
            .. Span > 0 ? [((double)sample / Span) - 0.5] : Array.Empty<double>(),
            .. Enumerable.Range(1, Math.Max(0, Phases - 1)).Select(phase => (sample - phase) % Phases == 0 ? 1.0 : 0),
            .. Enumerable
                .Range(1, MostHarmonics)
                .Where(k => Phases == 0 && 2.1 * k < Period)
                .SelectMany(k =>
                    (double[])[double.CosPi(2 * k * (sample / Period)), double.SinPi(2 * k * (sample / Period))]
                ),
        ];
}

/// <summary>The mean, the cycle and the trend that were taken from some variables to make their anomalies.</summary>
/// <param name="Variables">The variables.</param>
/// <param name="Clock">The times from which samples are counted.</param>
/// <param name="Terms">The regressors.</param>
/// <param name="Weights">Their weights, laid out <c>[term][variable]</c>.</param>
/// <param name="IsOfComponents">Whether the variables are the record's principal components, and not their source.</param>
internal sealed record Climatology(
    IReadOnlyList<string> Variables,
    SampleClock Clock,
    CycleTerms Terms,
    double[][] Weights,
    bool IsOfComponents
)
{
    /// <summary>Whether another holds the same fit, as a copy from a file does.</summary>
    public bool IsSame(Climatology other) =>
        Terms == other.Terms && Weights.Zip(other.Weights).All(rows => rows.First.AsSpan().SequenceEqual(rows.Second));

    /// <summary>The sample of this fit at which a record begins.</summary>
    public long PlaceOf(Trajectory data) => Clock.PlaceOf(data, "the record whose cycle or trend was removed");

    /// <summary>The weights of some variables, under their own names or as equations spell them.</summary>
    public double[][] WeightsOf(IReadOnlyList<string> names)
    {
        if (names.SequenceEqual(Variables))
        {
            return Weights;
        }

        ILookup<string, int> spelt = Variables
            .Index()
            .ToLookup(one => NamePattern.Identifier(one.Item), one => one.Index);
        int[] places =
        [
            .. names.Select(name =>
                spelt[NamePattern.Identifier(name)].OrderBy(place => Variables[place] != name).ToArray()
                    is [var first, ..]
                    ? first
                    : throw Failure.Data(
                        "VariablesDiffer",
                        $"No cycle or trend was removed from '{name}'. Leave it out with Select-Trajectory -Variable."
                    )
            ),
        ];
        return Array.ConvertAll(Weights, row => Array.ConvertAll(places, place => row[place]));
    }

    /// <summary>A view of a record with this fit added to it, or with a sign of −1 taken from it.</summary>
    public Trajectory AddedTo(Trajectory data, int sign, TrajectoryMetadata metadata)
    {
        (double[][] weights, long first) = (WeightsOf(data.Names), PlaceOf(data));
        return data.Mapped(data.Names, metadata, (sample, values, result) =>
        {
            values.CopyTo(result);
            foreach ((double term, double[] row) in Terms.At(first + sample).Zip(weights).Where(one => one.First != 0))
            {
                Vectors.AddMultiple(sign * term, row, result);
            }
        });
    }
}
