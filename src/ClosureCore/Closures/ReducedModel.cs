using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// A model of the slow variables alone: the part of F that needs no fast variable, plus a closure term.
/// </summary>
public sealed class ReducedModel : DynamicalModel, IReducedModel
{
    private const double StartSpread = 0.01;
    private const int InspectedStates = 1024;
    private const double NotableShare = 0.005;
    private readonly Lazy<RowKernel> _drift,
        _variances;

    internal ReducedModel(
        TwoScaleSystem system,
        ClosureSettings settings,
        ClosureTerms terms,
        ReferenceClimate? reference,
        IEnumerable<string> warnings
    )
    {
        (System, Settings, Terms, Reference) = (system, settings with { ThreadCount = null }, terms, reference);
        Warnings = Array.AsReadOnly([.. warnings.Distinct()]);
        if (!terms.Drift.Concat(terms.Noise).All(term => term.IsFinite))
        {
            throw Failure.Result(
                "ClosureNotFinite",
                $"The {Name} closure is not finite: a coupling term is undefined at the state that it is built on. Choose another closure."
            );
        }

        double[] own = TwoScaleSystem.WhiteSources(system.Expanded.Noise.Take(system.SlowCount));
        Dynamics = new VectorField(
            system.SlowNames,
            system.SlowCount,
            () => Assemble(own.Length),
            Symmetry.Cells(system.Coupling.Symmetry.Slow, smallest: 1)
        )
        {
            NoiseTimes = [.. own, .. terms.NoiseTimes],
        };
        (_drift, _variances) = (
            new(() => new RowKernel(terms.Drift, Lanes.Widest)),
            new(() => new RowKernel(terms.Variances, Lanes.Widest))
        );
    }

    /// <inheritdoc/>
    public override string Name => Settings.Name;

    /// <summary>The kind of closure.</summary>
    public ClosureKind Closure => Settings.Closure;

    /// <summary>The noise that the closure adds.</summary>
    public NoiseKind Noise => Settings.Noise;

    /// <summary>The system that is reduced.</summary>
    public TwoScaleSystem System { get; }

    /// <summary>The settings that made the closure.</summary>
    public ClosureSettings Settings { get; }

    /// <summary>One line on what was made, such as the stencil and degree that validation chose.</summary>
    public string Summary => Terms.Summary;

    /// <summary>For Polynomial: the fit of each set of interchangeable slow variables.</summary>
    public IReadOnlyList<PolynomialFit> Fits => Array.AsReadOnly(Terms.Fits);

    /// <summary>
    /// For Polynomial with a single fit: its coefficients, constant first, of the term added to the tendency.
    /// </summary>
    public double[]? Coefficients => OnlyFit?.Coefficients;

    /// <summary>For Polynomial with a single fit: σ, the standard deviation of the residual.</summary>
    public double? ResidualDeviation => OnlyFit?.ResidualDeviation;

    /// <summary>
    /// For Polynomial with a single fit: φ, the correlation of the residual over one sample interval.
    /// </summary>
    public double? ResidualCorrelation => OnlyFit?.ResidualCorrelation;

    /// <summary>Warnings about the closure, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The version of ClosureCore that made the model.</summary>
    public string Version { get; internal init; } = Product.Version;

    RunSettings? IReducedModel.Reference => Reference?.Settings;

    internal ClosureTerms Terms { get; }

    /// <summary>The full run that the model was made from, if there was one.</summary>
    internal ReferenceClimate? Reference { get; }

    /// <summary>Slow states near which runs start when there is no reference.</summary>
    internal double[][]? OwnStates { get; init; }

    internal override TwoScaleSystem FullSystem => System;

    internal override VectorField Dynamics { get; }

    private PolynomialFit? OnlyFit => Terms.Fits is [var only] ? only : null;

    /// <summary>The closure term alone at a state, without noise.</summary>
    /// <param name="state">The slow variables.</param>
    public double[] GetClosureTerm(IReadOnlyList<double> state)
    {
        _ = GetTendency(state);
        return _drift.Value.Evaluate([
            [.. state],
        ])[0];
    }

    IEnumerable<string> IReducedModel.Inspect(Trajectory slow)
    {
        if (RestsAlone(slow))
        {
            yield return $"{Name} comes to rest, but the full model does not. If the fluctuations of the fast variables keep it moving, use -Noise White with Fdt, Regression or Averaged.";
        }

        if (Terms is { Variances: [], TrainingRange: null })
        {
            yield break;
        }

        double[][] states = slow.Thin(InspectedStates);
        double negative = Terms.Variances is []
            ? 0
            : _variances.Value.Evaluate(states).Average(values => Share(values, (value, _) => value < 0));
        if (negative > NotableShare)
        {
            yield return Message.Of(
                $"In {Name}, a closed variance of the fast variables is negative at {100 * negative:0.#}% of the samples, so the closure is being pushed past where it holds. {(Closure == ClosureKind.Fdt ? "Compare with -Closure Regression or Averaged" : "Fit it again with another -Degree or more data")}."
            );
        }

        double outside = Terms.TrainingRange is var (least, most)
            ? states.Average(state => Share(state, (value, i) => value < least[i] || value > most[i]))
            : 0;
        if (outside > NotableShare)
        {
            yield return Message.Of(
                $"{Name} spent {100 * outside:0.#}% of this run outside the range that it was trained on. {(Closure == ClosureKind.Averaged ? "Compare it with a full run" : "Train it on a longer run, or on one that covers these states")}."
            );
        }
    }

    /// <summary>Whether a run of this model has come to rest although the full model keeps moving.</summary>
    internal bool RestsAlone(Trajectory slow) =>
        slow.SampleCount > 1
        && Reference is { } reference
        && reference.Slow.Variance.Where((_, i) => !reference.Slow.IsConstant(i)).Any()
        && slow.GetState(slow.SampleCount - 1)
            .Zip(slow.GetState(slow.SampleCount - 2), reference.Slow.Variance)
            .All(x => Math.Abs(x.First - x.Second) <= 1e-9 * Math.Sqrt(x.Third));

    /// <summary>The same closure term beside the resolved part of another system with the same variables.</summary>
    internal ReducedModel For(TwoScaleSystem system) =>
        new(system, Settings, Terms, Reference, Warnings) { OwnStates = OwnStates };

    /// <summary>
    /// A reduced model may be unstable far from its attractor, so members start near states known to be on it.
    /// </summary>
    internal override double[] DrawStart(int member, RandomStream random)
    {
        if ((Reference?.States ?? OwnStates) is not { } states)
        {
            return System.DrawStart(member, random)[..System.SlowCount];
        }

        double[] state = [.. states[member % states.Length]];
        for (int i = 0; i < state.Length; i++)
        {
            state[i] +=
                StartSpread
                * (
                    Reference is null
                        ? Math.Max(Math.Abs(state[i]), StartSpread)
                        : Math.Sqrt(Reference.Slow.Variance[i])
                )
                * random.NextNormal();
        }

        return state;
    }

    private static double Share(double[] values, Func<double, int, bool> test)
    {
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            count += test(values[i], i) ? 1 : 0;
        }

        return (double)count / values.Length;
    }

    private Expr[] Assemble(int ownSources)
    {
        Func<Expr, Expr> renumber = ExprWalks.Substitution(Spaces.Input, source =>
            Expr.Variable(Spaces.Input, ownSources + source)
        );
        Expr[] resolved = TwoScaleSystem.AddNoise(
            Rearranger.Tidy(System.Coupling.Resolved, System.SlowCount),
            System.Expanded.Noise
        );
        return
        [
            .. resolved.Select(
                (part, i) => Expr.Sum([part, Terms.Drift[i], Terms.Noise is [] ? 0 : renumber(Terms.Noise[i])])
            ),
        ];
    }
}
