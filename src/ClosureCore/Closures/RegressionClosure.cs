using ClosureCore.Closures.Noise;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Estimates the conditional mean of each form, given the slow variables, from a full run, and puts those into the
/// known shape of F. That is first-order optimal prediction (Chorin, Hald and Kupferman 2000, PNAS 97).
/// </summary>
internal sealed class RegressionClosure : Closure
{
    public override ClosureKind Kind => ClosureKind.Regression;

    public override Ingredient Needs => Ingredient.Samples;

    public override NoiseKind[] Noises => [NoiseKind.White];

    public override ClosureOptions Options => ClosureOptions.Degree;

    public override void Check(TwoScaleSystem system, ClosureSettings settings, WorkMonitor monitor)
    {
        base.Check(system, settings, monitor);
        ResponseEstimator.RequireSteady(system, "The Regression closure");
    }

    public override ReducedModel Make(Reduction reduction)
    {
        ModelRun run = reduction.Run();
        ClosureNoise? noise = reduction.Noise(new NoiseBasis { Frozen = reduction.AtMeanDriving() });
        var samples = new FormSamples(run.Slow, run.SlowMoments, BasePoint.RequireFast(run).Forms)
        {
            AreMoving = true,
            NoiseCovariance = noise?.CovarianceWithForm,
        };
        var regression = new FormRegression(
            reduction.System,
            samples,
            reduction.Settings.Degree ?? FormRegression.DefaultDegree,
            reduction.Settings.ThreadCount,
            reduction.Monitor
        );
        return ClimateValidation.Choose(
            (regularisation, warnings) =>
                reduction.Model(
                    ClosureTerms.Of(regression, regularisation) with
                    {
                        Noise = noise?.Diffusion,
                    },
                    warnings
                ),
            run,
            reduction.Settings,
            reduction.Monitor
        );
    }
}
