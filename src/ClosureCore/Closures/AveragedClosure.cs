using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// The averaged model <c>dx/dt = ⟨F(x, y)⟩ₓ</c> (Pavliotis and Stuart 2008, Multiscale Methods, chapter 10), as a fit
/// to short fast runs with x frozen. It never runs the full model.
/// </summary>
internal sealed class AveragedClosure : Closure
{
    public override ClosureKind Kind => ClosureKind.Averaged;

    public override Ingredient Needs => Ingredient.Equations;

    public override string[] Papers => [Literature.Averaging];

    public override double UsualCost => 3;

    public override NoiseKind[] Noises => [NoiseKind.White];

    public override ClosureOptions Options =>
        ClosureOptions.Calibrate
        | ClosureOptions.Degree
        | ClosureOptions.MaxTerms
        | ClosureOptions.Over
        | ClosureOptions.OverStates;

    public override string OutOfRangeAdvice => "Cover these states with -Over, or compare it with a full run";

    public override void Check(TwoScaleSystem system, ClosureSettings settings, WorkMonitor monitor)
    {
        base.Check(system, settings, monitor);
        ResponseEstimator.RequireSteady(system, "The Averaged closure");
    }

    public override ReducedModel Make(Reduction reduction) => new AveragingRounds(reduction).Run();
}
