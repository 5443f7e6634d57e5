using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Fitting.Empirical;

/// <summary>A compiled drift. Its state is that of the basis, and then the integrals of some terms along the path.</summary>
/// <param name="Field">The equations.</param>
/// <param name="Weighted">The equation and the term of each held weight. The rates of the filters follow those.</param>
/// <param name="Integrated">The terms that are integrated, in rising order.</param>
internal sealed record DriftKernel(VectorField Field, (int Row, int Term)[] Weighted, int[] Integrated);

/// <summary>A compiled increment of the noise. Its inputs are a sign for each variable, and then numbers of a model.</summary>
/// <param name="Kernel">Adds the increment to the variables.</param>
/// <param name="Terms">The terms of each variance.</param>
/// <param name="Inputs">Reads each of those numbers.</param>
internal sealed record NoiseKernel(Kernel Kernel, int[][] Terms, Func<Sde, double>[] Inputs);

/// <summary>Compiles the models of one basis. Weights and rates are inputs, so only new terms need a new kernel.</summary>
internal sealed class PathCompiler(Basis basis)
{
    private readonly List<DriftKernel> _drifts = [];
    private readonly List<NoiseKernel> _noises = [];

    // Terms read each variable within its range widened by half, so that a path that diverges stays finite.
    private readonly Func<Expr, Expr> _lower = Lowering(basis, TrainingRange.Of(basis.Pairs.Climate).Widened(0.5));

    /// <summary>A kernel for all of some models. An earlier one with more terms serves, up to twice the work.</summary>
    public DriftKernel Drift(IEnumerable<Sde> models, int[] integrated)
    {
        var all =
            from model in models
            from row in model.Drift.Index()
            from term in row.Item.Terms
            select (row.Index, term);
        (int Row, int Term)[] weighted = [.. all.Distinct().Order()];
        Expr Lowered(int term) => _lower(basis.Drift.Values[term]);
        int Work(Array weights, Array integrals) => basis.State.Length + weights.Length + integrals.Length;
        DriftKernel? kernel = _drifts.FindLast(known =>
            Work(known.Weighted, known.Integrated) <= 2 * Work(weighted, integrated)
            && !integrated.Except(known.Integrated).Any()
            && !weighted.Except(known.Weighted).Any()
        );
        if (kernel is null)
        {
            Expr[] inputs = Expr.Variables(Spaces.Input, weighted.Length + basis.Rates.Length);
            var rows = weighted.Zip(inputs).ToLookup(at => at.First.Row, at => at.Second * Lowered(at.First.Term));
            Expr Tendency(Expr part, int i) =>
                i < basis.Width ? Expr.Sum(rows[i])
                : i < basis.StateCount ? inputs[weighted.Length + (i / basis.Width) - 1] * _lower(basis.Anomaly(i))
                : _lower(ExprWalks.Derivative(_ => basis.Pairs.Interval)(part));
            Expr[] tendency = [.. basis.State.Select(Tendency), .. integrated.Select(Lowered)];
            var field = new VectorField(new string[tendency.Length], 0, () => tendency, Apart(tendency))
            {
                HeldCount = inputs.Length,
            };
            _drifts.Add(kernel = new(field, weighted, integrated));
        }

        return kernel;
    }

    public NoiseKernel Noise(Sde model)
    {
        int[][] terms = Array.ConvertAll(model.Noise, row => row.Terms);
        NoiseKernel? kernel = _noises.Find(known => known.Terms.Zip(terms, Enumerable.SequenceEqual).All(same => same));
        if (kernel is null)
        {
            List<Func<Sde, double>> inputs = [];
            Expr Input(Func<Sde, double> read)
            {
                inputs.Add(read);
                return Expr.Variable(Spaces.Input, basis.Width + inputs.Count - 1);
            }

            Expr Increment(int[] row, int i)
            {
                Expr variance = Expr.Sum(
                    row.Select((term, k) => Input(one => one.Noise[i].Weights[k]) * _lower(basis.Noise[term].Value))
                );
                variance = row is [_] ? variance : Function.Max.Of(variance, Input(one => one.Noise[i].Least));
                Expr Mixed(Expr sign, int source) => Input(one => one.Mixing[i, source]) * sign;
                return Function.Sqrt.Of(variance) * Expr.Sum(Expr.Variables(Spaces.Input, i + 1).Select(Mixed));
            }

            Expr[] increments = [.. terms.Select(Increment)];
            var plan = new KernelPlan(increments, 0, Apart(increments));
            _noises.Add(kernel = new(new(plan, StoreMode.Advance, Lanes.Width), terms, [.. inputs]));
        }

        return kernel;
    }

    /// <summary>A cell for each output, so that outputs of the same shape share a loop.</summary>
    private static int[][] Apart(Expr[] outputs) => [.. outputs.Select((_, k) => new[] { k })];

    /// <summary>Clamps the variables and their filters in a term, turns its waves into variables, and reads its inputs at the time of the path.</summary>
    private static Func<Expr, Expr> Lowering(Basis basis, TrainingRange range) =>
        ExprWalks.Remember<Expr>(
            (expr, self) =>
                (Array.IndexOf(basis.State, expr), expr.Index % basis.Width) switch
                {
                    (< 0, _) when expr is { Kind: ExprKind.Variable, Uses: Spaces.Fast } => basis.InputAt(
                        expr.Index,
                        self(Expr.Time)
                    ),
                    (< 0, _) => expr.With([.. expr.Operands.Select(self)]),
                    (var wave, _) when wave >= basis.StateCount => Expr.Variable(Spaces.Slow, wave),
                    (_, var i) => Expr.Clamp(
                        expr,
                        basis.Standardised(range.Least[i], i),
                        basis.Standardised(range.Most[i], i)
                    ),
                }
        );
}
