using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Tests;

/// <summary>Monthly fields with known parts.</summary>
internal static class SimulatedField
{
    /// <summary>Latitudes that descend unevenly from the pole, and longitudes that cross the date line.</summary>
    public static FieldGrid Sphere { get; } =
        new("t", new("y", [90, 60, 45, 20, 0], "degrees_north"), new("lon", [150, 165, 180, -165, -150, -135]));

    /// <summary>The points that have data, counted from 0. Two are masked.</summary>
    public static (int Row, int Column)[] Points { get; } =
    [
        .. from i in Enumerable.Range(0, 5)
        from j in Enumerable.Range(0, 6)
        where (i, j) is not ((1, 2) or (4, 0))
        select (i, j),
    ];

    public static string[] Names { get; } = Array.ConvertAll(Points, point => $"t[{point.Row + 1},{point.Column + 1}]");

    /// <summary>The area of each point over that of a band of latitude, from edges that are worked out by hand.</summary>
    public static double[] Areas { get; } =
        Array.ConvertAll(Points, point =>
            new[] { 90, 75, 52.5, 32.5, 10, -10 } is var edges
                ? double.SinPi(edges[point.Row] / 180) - double.SinPi(edges[point.Row + 1] / 180)
                : 0
        );

    /// <summary>Three patterns that decay, of which the second feeds the first, over seasons, a trend and noise.</summary>
    public static Trajectory Of(int seed, int months = 240, double noise = 0.1)
    {
        RandomStream random = RandomStream.For(seed, "field");
        (double a, double b, double c) = (0, 0, 0);
        List<double> values = [];
        for (int k = -50; k < months; k++)
        {
            (a, b, c) = (
                (0.85 * a) + (0.5 * b) + (0.3 * random.NextNormal()),
                (0.8 * b) + (0.4 * random.NextNormal()),
                (0.6 * c) + (0.5 * random.NextNormal())
            );
            foreach ((int i, int j) in k < 0 ? [] : Points)
            {
                values.Add(
                    280
                        + (3 * i)
                        + ((4 - i) * double.CosPi(k / 6.0))
                        + (0.002 * k * j)
                        + (a * Math.Sin(0.5 * (j + 1)))
                        + (b * Math.Cos(i))
                        + (c * Math.Cos(i + j))
                        + (noise * random.NextNormal())
                );
            }
        }

        return Dated(Trajectory.FromSamples(Names, 1, [.. values]), 1990, 1, [Sphere]);
    }

    /// <summary>The same values in kelvin, as months from a given one.</summary>
    public static Trajectory Dated(Trajectory data, int year, int month, FieldGrid[]? grids = null) =>
        data.With(
            new()
            {
                Dates = new(Calendar.Gregorian, Calendar.Gregorian.DayOf(year, month, 1), 1, IsMonthly: true),
                TimeUnit = "months",
                Units = [.. data.Names.Select(_ => "K")],
                Fields = grids ?? [],
            }
        );

    public static double[] Values(this Trajectory data, int member = 0) =>
        [.. Enumerable.Range(0, data.SampleCounts[member]).SelectMany(sample => data.GetState(sample, member))];
}
