using System.Runtime.CompilerServices;
using ClosureCore.Fitting;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// The linear and quadratic functions of x alone that a full system conserves. A closure that would change one is
/// projected onto its level surfaces, with each variable weighted by its variance, so that units do not matter.
/// </summary>
internal sealed class SlowInvariants
{
    // Relative to the terms of a rate of change. The invariants themselves are known to about 1e-10.
    private const double Rounding = 1e-7;
    private const int TestStates = 16;

    // Keeps a quotient finite where an invariant has no gradient, as at the centre of a sphere.
    private const double Tiny = 1e-200;

    private static readonly ConditionalWeakTable<TwoScaleSystem, Expr[]> Known = [];

    private readonly double[] _weights;
    private readonly double[][] _tests;
    private readonly List<Expr[]> _normals = [];

    public SlowInvariants(TwoScaleSystem system, Moments climate)
    {
        _weights = [.. climate.Variance.Select((variance, i) => climate.IsConstant(i) ? 1 : variance)];
        var random = RandomStream.For(0, "slow invariants");

        _tests =
        [
            .. Enumerable
                .Range(0, TestStates)
                .Select(_ =>
                    climate.Mean.Select((mean, i) => mean + (Math.Sqrt(_weights[i]) * random.NextNormal())).ToArray()
                ),
        ];

        foreach (Expr invariant in Of(system))
        {
            Expr[] gradient = Gradient(invariant, system.SlowCount),
                rest = _normals.Aggregate(gradient, (vector, normal) =>
                    Minus(vector, Dot(Weighted(normal), vector) / Length(normal), normal)
                );
            if (
                StateSample.Means([Length(rest), Length(gradient)], _tests) is [var left, var whole]
                && left > Rounding * whole
            )
            {
                _normals.Add(rest);
            }
        }
    }

    /// <summary>The invariants of a system. One that is known to be forced and damped is not searched.</summary>
    public static Expr[] Of(TwoScaleSystem system) => Known.GetValue(system, _ =>
        {
            var random = RandomStream.For(0, "slow invariants");
            double[][] Starts() =>
                [.. Enumerable.Range(0, TestStates).Select(member => system.DrawStart(member, random.Branch(member)))];
            return !system.Defaults.IsForcedAndDamped
                ? Invariants.AmongFirst(system.MovingCount, system.Dynamics, system.Coupling.Symmetry.State, Starts())
                : [];
        });

    /// <summary>A closure whose drift and noise keep the invariants.</summary>
    /// <param name="terms">The terms of the slow variables, as they were fitted.</param>
    /// <param name="weights">The values of the parameters that the terms read, if they read any.</param>
    public ClosureTerms Kept(ClosureTerms terms, WeightTable? weights = null)
    {
        Expr[] drift = Kept(terms.Drift, weights?.Fitted);
        return terms with
        {
            Drift = drift,
            Noise = terms.Noise is { } noise ? noise with { Terms = Kept(noise.Terms) } : null,
            Summary = terms.Summary + (drift == terms.Drift ? "" : "; projected to keep the system's invariants"),
        };
    }

    /// <summary>Terms of the slow equations, without whatever part of them would change an invariant.</summary>
    public Expr[] Projected(Expr[] terms) =>
        _normals.Aggregate(terms, (vector, normal) =>
            Minus(vector, Dot(normal, terms) / Length(normal), Weighted(normal))
        );

    /// <summary>The same, but terms that keep the invariants at typical states stay as they are written.</summary>
    /// <param name="terms">The terms.</param>
    /// <param name="bind">Gives their parameters values, if they have any.</param>
    public Expr[] Kept(Expr[] terms, Func<Expr, Expr>? bind = null) =>
        _normals.TrueForAll(normal => IsTangent(bind is null ? terms : [.. terms.Select(bind)], normal))
            ? terms
            : Projected(terms);

    private static Expr Dot(Expr[] a, Expr[] b) => Expr.Sum(a.Zip(b, (x, y) => x * y));

    private static Expr[] Minus(Expr[] vector, Expr amount, Expr[] direction) =>
        [.. vector.Zip(direction, (x, y) => x - (amount * y))];

    /// <summary>Term by term, because differentiating a long sum for each variable would take quadratic time.</summary>
    private static Expr[] Gradient(Expr invariant, int count)
    {
        ILookup<int, (double, Expr)> parts = (
            from term in invariant.Terms()
            from i in ExprWalks.IndicesIn(term.Term, Spaces.Slow)
            select (i, Part: (term.Weight, ExprWalks.Derivative(variable => variable.Index == i ? 1 : 0)(term.Term)))
        ).ToLookup(entry => entry.i, entry => entry.Part);
        return [.. Enumerable.Range(0, count).Select(i => Expr.Sum(parts[i]))];
    }

    private Expr[] Weighted(Expr[] normal) => [.. normal.Select((part, i) => _weights[i] * part)];

    private Expr Length(Expr[] normal) => Dot(normal, Weighted(normal)) + Tiny;

    private bool IsTangent(Expr[] terms, Expr[] normal)
    {
        Func<Expr, Expr> someNoise = ExprWalks.Substitution(Spaces.Input, source => Math.Cos(source * source));
        return StateSample
            .Evaluate([.. terms.Zip(normal, (term, part) => someNoise(term) * part)], _tests)
            .All(row => !(Math.Abs(row.Sum()) > Rounding * row.Sum(Math.Abs)));
    }
}
