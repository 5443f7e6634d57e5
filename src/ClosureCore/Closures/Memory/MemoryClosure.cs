namespace ClosureCore.Closures.Memory;

/// <summary>
/// A closure with memory: hidden variables that carry the past of x, a polynomial in them, and coloured noise. It is
/// fitted to the slow variables alone.
/// </summary>
internal sealed class MemoryClosure : Closure
{
    public override ClosureKind Kind => ClosureKind.Memory;

    public override Ingredient Needs => Ingredient.Samples;

    public override string[] Papers => ["Chorin and Lu (2015), PNAS 112"];

    public override NoiseKind[] Noises => [NoiseKind.Fitted, NoiseKind.White, NoiseKind.AR1];

    public override NoiseKind DefaultNoise => NoiseKind.Fitted;

    public override ClosureOptions Options => ClosureOptions.Degree | ClosureOptions.FiniteDifference;

    public override ReducedModel Make(Reduction reduction)
    {
        WarnOfIgnoredTime(reduction);
        return new MemoryFit(reduction).Model();
    }
}
