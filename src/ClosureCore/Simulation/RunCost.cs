using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Simulation;

/// <summary>
/// Counts the work of running a model, in operations: one is an addition or a product in each stage of a step. The weights of
/// all other work were fitted to the times of the built-in systems and their closures.
/// </summary>
internal static class RunCost
{
    // What a step costs beside its arithmetic, and what a random number costs.
    private const double StepOverhead = 100;
    private const double NoiseOverhead = 40;

    // A quotient or a root; and an elementary function, such as exp or sin.
    private const double Division = 8;
    private const double Elementary = 40;

    // What the exponential scheme adds for each entry of its matrices.
    private const double MatrixEntry = 4;

    // What a sample costs beside its values, and what it costs to store one value and add it to the moments.
    private const double SampleOverhead = 100;
    private const double StoredValue = 40;

    // Statistics, and calls that advance a few states.
    private const double ReadValue = 200;
    private const double LaggedProduct = 1;
    private const double Call = 100_000;

    private static readonly Function[] Simple =
    [
        Function.Abs,
        Function.Sign,
        Function.Floor,
        Function.Min,
        Function.Max,
    ];
    private static readonly ConditionalWeakTable<VectorField, StrongBox<double>> Costs = [];

    /// <summary>The operations in one step of one member.</summary>
    public static double OfStep(VectorField dynamics, bool isExponential = false) =>
        Costs.GetValue(dynamics, _ => new(OfExplicitStep(dynamics))).Value
        + (isExponential ? MatrixEntry * dynamics.RequireLinear().Blocks.Sum(block => Math.Pow(block.Length, 2)) : 0);

    /// <summary>The operations in a unit of time of a run, with its samples; null for data.</summary>
    public static double? PerTime(DynamicalModel model, RunSettings settings) =>
        settings is { TimeStep: { } step, SampleInterval: { } interval }
            ? (
                OfStep(model.Dynamics, settings.Scheme == IntegrationScheme.Exponential)
                / step
                / (settings.Precision == Precision.Single ? 2 : 1)
            ) + ((SampleOverhead + (StoredValue * model.Expanded.SlowCount)) / interval)
            : null;

    /// <summary>The operations in a whole run; zero for data.</summary>
    public static double Of(DynamicalModel? model, RunSettings? settings) =>
        (
            model is null || settings is null
                ? null
                : PerTime(model, settings) * (settings.Duration + (settings.Members * settings.SpinUp))
        ) ?? 0;

    /// <summary>The operations to read one value of a record, and to add some lagged products of it.</summary>
    public static double OfCorrelations(int products) => ReadValue + (LaggedProduct * products);

    /// <summary>The operations to advance a few states outside a run, with the packing of their lanes.</summary>
    public static double OfAdvance(VectorField dynamics, int states, double steps) =>
        Call + (Math.Max(states, Numerics.Lanes.Widest) * ((steps * OfStep(dynamics)) + (ReadValue * dynamics.Count)));

    private static double OfExplicitStep(VectorField dynamics) =>
        StepOverhead
        + (NoiseOverhead * dynamics.NoiseTimes.Length)
        + ((dynamics.IsNoiseAdditive ? 1 : 2) * ExprWalks.Parts(dynamics.Tendency).Sum(Operations));

    private static double Operations(Expr part) =>
        part.Kind == ExprKind.Quotient || part.Function == Function.Sqrt ? Division
        : part.Function is { } function && !Simple.Contains(function) ? Elementary
        : part.Operands.Length;
}
