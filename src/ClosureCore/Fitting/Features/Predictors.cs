using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>A slow variable or a drive, ready for a fit.</summary>
/// <param name="Value">The quantity itself.</param>
/// <param name="Ring">The ring that it lies in, from 1.</param>
/// <param name="Score">Its standard score, clamped to the training range.</param>
/// <param name="Linear">
/// Its score with only the variables clamped. A mean of many variables varies little in a run, and its slope can be
/// trusted further than its curvature.
/// </param>
internal sealed record Predictor(Expr Value, int Ring, Expr Score, Expr Linear)
{
    /// <summary>The most close neighbours that are multiplied by each other's powers.</summary>
    public const int MostClose = 4;

    /// <summary>Whether it lies in the first two rings, where products matter most.</summary>
    public bool IsClose => Ring <= 2;

    public Expr Power(int power) => power == 1 ? Linear : Expr.Power(Score, power);
}

/// <summary>
/// Standardises and clamps what a fit reads. What a symmetry flips is centred on zero, so that it stays odd.
/// </summary>
/// <param name="slow">The moments of the slow variables.</param>
/// <param name="core">The range in which a fit may be curved.</param>
/// <param name="states">Some of their states.</param>
/// <param name="signs">The symmetries.</param>
internal sealed class Predictors(Moments slow, TrainingRange core, Lazy<double[][]> states, SignSymmetry signs)
{
    private readonly Func<Expr, Expr> _widely = ClampTo(TrainingRange.Of(slow), signs);

    /// <summary>Clamps every slow variable in an expression to the range in which a fit may be curved.</summary>
    public Func<Expr, Expr> Clamp { get; } = ClampTo(core, signs);

    public SignSymmetry Signs => signs;

    /// <summary>The predictors of those quantities that vary.</summary>
    public Predictor[] Of(IReadOnlyList<(Expr Value, int Ring)> quantities)
    {
        Expr[] drives = [.. quantities.Select(entry => entry.Value).Where(value => value.Kind != ExprKind.Variable)];
        Moments? ofDrives = drives is [] ? null : Moments.Of(StateSample.Evaluate(drives, states.Value));
        var predictors = new List<Predictor>();
        int next = 0;
        foreach ((Expr value, int ring) in quantities)
        {
            bool isVariable = value.Kind == ExprKind.Variable;
            (Moments moments, int i) = isVariable ? (slow, value.Index) : (ofDrives!, next++);
            if (!moments.IsConstant(i) && double.IsFinite(moments.Variance[i]))
            {
                bool flips = signs.Flips(value);
                Expr Standard(Expr x) => (x - (flips ? 0 : moments.Mean[i])) / Math.Sqrt(moments.Variance[i]);
                Expr inside = Clamp(value);
                predictors.Add(
                    new(
                        value,
                        ring,
                        Standard(isVariable ? inside : TrainingRange.Of(moments).Clamp(inside, i, flips)),
                        Standard(_widely(value))
                    )
                );
            }
        }

        return [.. predictors];
    }

    /// <summary>One standard score for several drives, so that it treats them alike.</summary>
    public Func<Expr, Expr> CommonScore(Expr[] drives)
    {
        Moments all = Moments.Of(
            StateSample
                .Evaluate(drives, states.Value[..Math.Min(states.Value.Length, 32)])
                .SelectMany(row => row)
                .Select(value => (double[])[value])
        );
        double centre = signs.Flips(drives[0]) ? 0 : all.Mean[0];
        return drive => all.IsConstant(0) ? 0 : (Clamp(drive) - centre) / Math.Sqrt(all.Variance[0]);
    }

    private static Func<Expr, Expr> ClampTo(TrainingRange range, SignSymmetry signs) =>
        ExprWalks.Substitution(variable =>
            variable.Uses == Spaces.Slow ? range.Clamp(variable, variable.Index, signs.Flips(variable)) : variable
        );
}
