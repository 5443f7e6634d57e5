using System.Text.Json;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Tests;

/// <summary>Data with known statistics, and assertions whose tolerance is the sampling error.</summary>
internal static class Sampling
{
    /// <summary>
    /// Asserts that independent estimates scatter about the exact value, at a false-alarm rate of one in 10,000.
    /// </summary>
    public static void AssertCentredOn(double exact, IEnumerable<double> estimates, double bias = 0)
    {
        double[] values = [.. estimates];
        double tolerance =
            bias
            + (
                StudentT.InvCDF(0, 1, values.Length - 1, 1 - 5e-5)
                * values.StandardDeviation()
                / Math.Sqrt(values.Length)
            );
        Assert.InRange(values.Mean(), exact - tolerance, exact + tolerance);
    }

    /// <summary>
    /// Independent Ornstein-Uhlenbeck series of unit variance and correlation time, from the exact recursion.
    /// </summary>
    public static Trajectory Gaussian(
        long seed,
        int members,
        int samples,
        double interval = 0.1,
        int variables = 1,
        Func<double, double>? map = null
    )
    {
        double memory = Math.Exp(-interval),
            gain = Math.Sqrt(1 - (memory * memory));
        double[] Member(int member)
        {
            RandomStream random = RandomStream.For(seed, "test").Branch(member);
            var values = new double[samples * variables];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] =
                    i < variables
                        ? random.NextNormal()
                        : (memory * values[i - variables]) + (gain * random.NextNormal());
            }

            return map is null ? values : [.. values.Select(map)];
        }

        return Trajectory.FromSamples(
            [.. Enumerable.Range(1, variables).Select(i => $"z{i}")],
            interval,
            [.. Enumerable.Range(0, members).Select(Member)]
        );
    }

    public static JsonElement Reference(string file) =>
        JsonDocument.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "reference", file))).RootElement;

    public static double[] Numbers(this JsonElement array) =>
        [.. array.EnumerateArray().Select(number => number.GetDouble())];

    public static ClosureException AssertRefused(string id, string mention, Func<object> action)
    {
        ClosureException error = Assert.Throws<ClosureException>(action);
        Assert.Equal(id, error.ErrorId);
        Assert.Contains(mention, error.Message, StringComparison.Ordinal);
        return error;
    }

    public static void AssertWarns(IEnumerable<string> warnings, string mention) =>
        Assert.Contains(warnings, warning => warning.Contains(mention, StringComparison.Ordinal));
}
