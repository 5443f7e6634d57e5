using ClosureCore.Closures.Noise;

namespace ClosureCore.Closures;

/// <summary>Every closure and every noise model.</summary>
internal static class ClosureCatalog
{
    public static IReadOnlyList<Closure> Closures { get; } =
    [
        new FdtClosure(),
        new ZeroOrderClosure(),
        new MeanStateClosure(),
        new PolynomialClosure(),
        new RegressionClosure(RegressionClosure.Standard),
        new AveragedClosure(),
        new Memory.MemoryClosure(Memory.MemoryClosure.Standard),
        new Empirical.EmpiricalClosure(),
        new Auto.AutoClosure(),
        new CustomClosure(),
    ];

    public static IReadOnlyList<NoiseModel> Noises { get; } =
    [new NoNoise(), new WhiteNoise(), new RedNoise(), new FittedNoise()];

    public static Closure Of(ClosureKind kind) => Closures.Single(closure => closure.Kind == kind);

    public static NoiseModel Of(NoiseKind kind) => Noises.Single(noise => noise.Kind == kind);

    /// <summary>The closures that pass a test, as part of a sentence.</summary>
    public static string Those(Func<Closure, bool> test) =>
        Closures.Where(test).Select(one => one.Kind).ToArray() is var kinds && kinds.Length < 2
            ? string.Concat(kinds)
            : $"{string.Join(", ", kinds[..^1])} and {kinds[^1]}";
}
