using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Storage.Code;

/// <summary>
/// Tests whether some parameters can be variables of exported code. The terms with them open must give the model, and at
/// other values the model that -Parameter gives, whose functions must take the same arguments and the same step.
/// </summary>
internal sealed class ParameterTrial(ReducedModel model, ExportedRun? run, WorkMonitor monitor)
{
    // Large enough that a difference of high order in the change stands above rounding, and small enough to stay valid.
    private const double Change = 0.05;

    // As a share of the sizes of the terms that are added. It allows for the rounding of thousands of them.
    private const double Tolerance = 1e-12;

    // Terms that differ do so almost everywhere. More states are for those that are undefined at some.
    private const int States = 6;

    /// <summary>The model with no parameter open.</summary>
    public OpenModel Closed { get; } = new(model, [], monitor);

    /// <summary>The model with the parameters open; or else null, and why.</summary>
    public (OpenModel? Model, Fixing Reason) Of(string[] names)
    {
        if (Attempt(() => new OpenModel(model, names, monitor)) is not { } open)
        {
            return (null, Fixing.Structural);
        }

        // A value may lie at either end of those that are allowed.
        if (
            (Changed(names, Change) ?? Changed(names, -Change)) is not { } changed
            || !HasSameForm(changed)
            || !Agree(open, model, Closed)
            || !Agree(open, changed, new OpenModel(changed, [], monitor))
        )
        {
            return (null, Fixing.Form);
        }

        return (run?.Stepping.IsExponential != true || HasSameLinearPart(changed) ? open : null, Fixing.Linear);
    }

    private static T? Attempt<T>(Func<T> make)
        where T : class
    {
        try
        {
            return make();
        }
        catch (ClosureException)
        {
            return null;
        }
    }

    /// <summary>The value of each term, and the size that it would have if nothing in it cancelled.</summary>
    private static Func<Expr, (double Value, double Size)> Evaluation(Func<Expr, double> leaf) =>
        ExprWalks.Remember<(double Value, double Size)>(
            (expr, self) =>
            {
                if (expr.Operands is [] || expr.IsInput)
                {
                    double own = expr.IsConstant ? expr.Value : leaf(expr);
                    return (own, Math.Abs(own));
                }

                ((double a, double sizeA), (double b, double sizeB)) = (
                    self(expr.Operands[0]),
                    self(expr.Operands[^1])
                );
                return expr.Kind switch
                {
                    ExprKind.Sum => (
                        expr.Terms().Sum(part => part.Weight * self(part.Term).Value),
                        expr.Terms().Sum(part => Math.Abs(part.Weight) * self(part.Term).Size)
                    ),
                    ExprKind.Product => (a * b, sizeA * sizeB),
                    ExprKind.Quotient => (a / b, sizeA * sizeB / (b * b)),
                    _ => expr.Function!.Evaluate(a, b) is var value
                        ? (value, Math.Abs(value) + sizeA + sizeB)
                        : default,
                };
            }
        );

    /// <summary>The model with each parameter changed by another share, so that no two changes cancel.</summary>
    private ReducedModel? Changed(string[] names, double change)
    {
        RandomStream random = RandomStream.For(0, "parameter trial");
        var values = new Dictionary<string, double>();
        foreach (string name in names)
        {
            double value = model.Parameters[name];
            values[name] = value + (change * (1 + Math.Abs(random.NextNormal())) * (value == 0 ? 1 : value));
        }

        return Attempt(() => model.WithParameters(values, monitor));
    }

    private bool HasSameForm(ReducedModel other) =>
        ModelRoutines.SignatureOf(other) is var theirs
        && ModelRoutines.SignatureOf(model) is var own
        && (theirs.Count, theirs.TakesTime) == (own.Count, own.TakesTime)
        && theirs.NoiseTimes.SequenceEqual(own.NoiseTimes)
        && other.InputNames.SequenceEqual(model.InputNames)
        && other.Dynamics.IsNoiseAdditive == model.Dynamics.IsNoiseAdditive
        && other.Expanded.Noise.NeedsItoCorrection == model.Expanded.Noise.NeedsItoCorrection
        && (model.Dynamics.Domain.Held is [] || !Edges(model).Except(Edges(other)).Any());

    private static IEnumerable<(int, Interval)> Edges(ReducedModel of) =>
        of.Dynamics.Domain.Held.Select(gap => (gap.Variable, gap.Span));

    private bool HasSameLinearPart(ReducedModel other)
    {
        static bool Close(Matrix<double>? a, Matrix<double>? b) =>
            a is null || b is null
                ? a is null && b is null
                : a.Enumerate()
                    .Zip(b.Enumerate(), (x, y) => Math.Abs(x - y) <= Tolerance * Math.Abs(x))
                    .All(same => same);
        LinearPart own = model.Dynamics.RequireLinear();
        return other.Dynamics.Linear is { } theirs
            && theirs.Blocks.Length == own.Blocks.Length
            && theirs.Blocks.Zip(own.Blocks).All(pair => pair.First.SequenceEqual(pair.Second))
            && theirs.Rates.Zip(own.Rates).All(pair => Close(pair.First, pair.Second))
            && theirs.Intensities.Zip(own.Intensities).All(pair => Close(pair.First, pair.Second));
    }

    /// <summary>Whether the open terms, at the parameters of a model, are that model's wherever those are defined.</summary>
    private bool Agree(OpenModel open, ReducedModel at, OpenModel closed)
    {
        (Expr[] actual, Expr[] expected) = (open.Terms, closed.Terms);
        RandomStream random = RandomStream.For(0, "parameter trial");
        for (int state = 0; state < States; state++)
        {
            monitor.Advance(0);

            // Half of the states lie near a known one, in the model's own units. The others have any sign.
            double[]? near = state % 2 == 0 ? run?.State : null;
            double Draw(Expr leaf) =>
                near is not null && leaf.Uses is Spaces.Slow or Spaces.Fast
                    ? near[closed.Equations.PlaceOf(leaf)] * (1 + (Change * random.NextNormal()))
                    : random.NextNormal();
            Func<Expr, (double Value, double Size)> evaluate = Evaluation(leaf =>
                leaf.Uses == Spaces.Parameter ? at.Parameters[open.Names[leaf.Index]] : Draw(leaf)
            );
            if (
                actual
                    .Zip(expected, (a, b) => (Actual: evaluate(a), Expected: evaluate(b)))
                    .Any(pair =>
                        double.IsFinite(pair.Expected.Value)
                        && (
                            !double.IsFinite(pair.Actual.Value)
                            || Math.Abs(pair.Actual.Value - pair.Expected.Value)
                                > Tolerance * (pair.Actual.Size + pair.Expected.Size)
                        )
                    )
            )
            {
                return false;
            }
        }

        return true;
    }
}
