using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using MathNet.Numerics.Distributions;

namespace ClosureCore.Tests.Statistics;

/// <summary>
/// Models whose dynamics are known in closed form, and checks of estimates against their own error bars.
/// </summary>
internal static class KnownModels
{
    public const double Rate = 0.5,
        Forcing = 1,
        Sigma = 0.8,
        Variance = Sigma * Sigma / (2 * Rate);

    public static ReducedModel OrnsteinUhlenbeck { get; } =
        Alone("parameter rate = 0.5, F = 1\nslow x\nx' = F - rate*x\nnoise x = 0.8");

    /// <summary>
    /// Slow equations as a reduced model: beside a fast variable that they do not read, the closure adds nothing.
    /// </summary>
    public static ReducedModel Alone(string slow) =>
        Close(SystemBuilder.FromEquations(slow + "\nfast idle\nidle' = -idle"), ClosureKind.ZeroOrder, Brief(16, 0.01));

    public static ReducedModel Close(
        TwoScaleSystem system,
        ClosureKind closure,
        RunSettings run,
        NoiseKind noise = NoiseKind.None
    ) => new Reducer(Simulator.Run(system, run)).Make(new ClosureSettings(closure, noise));

    public static RunSettings Brief(double duration, double step, long seed = 1) =>
        new()
        {
            Duration = duration,
            TimeStep = step,
            SampleInterval = 0.1,
            SpinUp = 20,
            Seed = seed,
        };

    /// <summary>
    /// Passes an honest estimate all but once in 10,000 times; the error bar must be small enough for that to mean
    /// something.
    /// </summary>
    public static void AssertNear(
        double expected,
        double actual,
        double error,
        int replicates,
        double largestError,
        double bias = 0
    )
    {
        Assert.InRange(error, 0, largestError);
        Assert.Equal(expected, actual, (StudentT.InvCDF(0, 1, replicates - 1, 1 - 5e-5) * error) + bias);
    }

    /// <summary>
    /// Over independent repeats, the errors must be as large as the error bars say, and 95 % intervals must hold the
    /// truth that often.
    /// </summary>
    public static void AssertCalibrated(IEnumerable<(double Miss, double Error, int Replicates)> trials)
    {
        (double Miss, double Error, int Replicates)[] all = [.. trials];
        double ratio = all.Sum(trial => trial.Miss * trial.Miss) / all.Sum(trial => trial.Error * trial.Error),
            freedom = all.Sum(trial => trial.Replicates - 1);
        Assert.InRange(
            ratio,
            FisherSnedecor.InvCDF(all.Length, freedom, 1e-4),
            FisherSnedecor.InvCDF(all.Length, freedom, 1 - 1e-4)
        );
        AssertRare(
            all.Count(trial => Math.Abs(trial.Miss) > Intervals.Factor(trial.Replicates) * trial.Error),
            all.Length
        );
    }

    /// <summary>The count must be one that a chance of 5 % can give.</summary>
    public static void AssertRare(int count, int trials) =>
        Assert.True(count == 0 || Binomial.CDF(0.05, trials, count - 1) < 1 - 1e-4, $"{count} of {trials}");

    public static void AssertRefused(string id, Action action) =>
        Assert.Equal(id, Assert.Throws<ClosureException>(action).ErrorId);
}
