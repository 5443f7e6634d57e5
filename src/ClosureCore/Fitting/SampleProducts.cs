using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>
/// Samples to fit to: slow states, and beside each a companion row of values that expressions read as inputs.
/// </summary>
/// <param name="Slow">The slow variables.</param>
/// <param name="SlowOrbits">Their symmetry.</param>
/// <param name="Companion">The forms, or the slow variables again.</param>
/// <param name="CompanionOrbits">The companion's symmetry.</param>
/// <param name="CompanionLead">How many samples later the companion is read.</param>
internal sealed record TrainingData(
    Trajectory Slow,
    Orbits SlowOrbits,
    Trajectory Companion,
    Orbits CompanionOrbits,
    int CompanionLead = 0
)
{
    public int SampleCount => Math.Min(Slow.SampleCount, Companion.SampleCount - CompanionLead);
}

/// <summary>
/// Sums of products of some expressions over samples and over shifts of the symmetry: all that least squares needs.
/// </summary>
/// <param name="Same">Σ r(t) r(t)ᵀ.</param>
/// <param name="Lagged">Σ r(t) r(t + 1)ᵀ; zero unless it was asked for.</param>
internal sealed unsafe record SampleProducts(Matrix<double> Same, Matrix<double> Lagged)
{
    private const int Length = 504;
    private const int MostRows = 4_000_000;
    private const int WorkPieces = 16;

    public static SampleProducts operator +(SampleProducts a, SampleProducts b) =>
        new(a.Same + b.Same, a.Lagged + b.Lagged);

    /// <summary>The products over each of some independent folds of the data.</summary>
    public static SampleProducts[] Collect(
        TrainingData data,
        IReadOnlyList<Expr> rows,
        int shifts,
        int folds,
        bool lagged,
        int? threads,
        WorkMonitor monitor
    )
    {
        int lag = lagged ? 1 : 0,
            samples = Math.Min(data.SampleCount - lag, Math.Max(1, MostRows / shifts / data.Slow.Members));
        if ((long)samples * data.Slow.Members < WorkPieces)
        {
            throw Failure.Data(
                "RunTooShort",
                $"{data.Slow.Name} has too few samples to fit a closure to. Give a longer run."
            );
        }

        // The kernel sees only the variables that the rows read; a shift changes which ones are copied in.
        Expr[] read = [.. ExprWalks.Parts(rows).Where(part => part.Kind == ExprKind.Variable)];
        var kernel = new RowKernel(
            [
                .. rows.Select(
                    ExprWalks.Substitution(variable => Expr.Variable(Spaces.Slow, Array.IndexOf(read, variable)))
                ),
            ],
            Length + 1
        );
        Stretch[][] pieces = Stretch.Deal([.. Enumerable.Range(0, data.Slow.Members)], samples, WorkPieces, WorkPieces);
        var products = new SampleProducts[pieces.Length];
        monitor.Begin("Fitting", (long)samples * data.Slow.Members);
        Workers.For(pieces.Length, threads, monitor, (index, _) =>
        {
            using var arena = new Arena();
            MatrixView Take(int count) => MatrixView.Padded(arena, count, Length + 1);
            MatrixView slow = Take(data.Slow.VariableCount),
                companion = Take(data.Companion.VariableCount),
                inputs = Take(read.Length),
                values = Take(rows.Count);
            MatrixView same = MatrixView.Padded(arena, rows.Count, rows.Count),
                later = MatrixView.Padded(arena, rows.Count, rows.Count);
            double* scratch = kernel.TakeScratch(arena);
            foreach ((int member, int start, int count) in pieces[index].SelectMany(stretch => stretch.Pieces(Length)))
            {
                data.Slow.ReadColumns(member, start, slow.Left(count + lag));
                data.Companion.ReadColumns(member, start + data.CompanionLead, companion.Left(count + lag));
                for (int shift = 0; shift < shifts; shift++)
                {
                    foreach ((int row, Expr variable) in read.Index())
                    {
                        if (variable.Uses == Spaces.Time)
                        {
                            for (int sample = 0; sample < count + lag; sample++)
                            {
                                inputs.Row(row)[sample] = data.Slow.TimeOf(start + sample);
                            }

                            continue;
                        }

                        (MatrixView source, Orbits orbits) =
                            variable.Uses == Spaces.Slow ? (slow, data.SlowOrbits) : (companion, data.CompanionOrbits);
                        source.Row(orbits.Shift(variable.Index, shift)).CopyTo(inputs.Row(row));
                    }

                    kernel.Run(inputs, inputs, scratch, values.Left(count + lag));
                    LinearAlgebra.For(rows.Count, rows.Count).AddOuter(values.Left(count), values.Left(count), same);
                    if (lagged)
                    {
                        LinearAlgebra
                            .For(rows.Count, rows.Count)
                            .AddOuter(
                                values.Left(count),
                                new MatrixView(values.Values + 1, values.Rows, count, values.Stride),
                                later
                            );
                    }
                }

                monitor.Advance(count);
            }

            products[index] = new SampleProducts(ToMatrix(same), ToMatrix(later));
        });

        return products.All(product => product.Same.Enumerate().All(double.IsFinite))
            ?
            [
                .. products
                    .Index()
                    .GroupBy(entry => entry.Index * folds / products.Length, entry => entry.Item)
                    .Select(fold => fold.Aggregate((a, b) => a + b)),
            ]
            : throw Failure.Data(
                "CouplingNotFinite",
                $"The equations are not finite at some samples of {data.Slow.Name}. Check that the samples lie where they are defined."
            );
    }

    /// <summary>
    /// The least-squares weights of some rows for a target row, with a ridge relative to each row's own size. Row 0 is
    /// the constant.
    /// </summary>
    public Vector<double> Solve(int[] features, int target, double ridge)
    {
        (Matrix<double> normal, double[] scale) = Normal(features, ridge);
        return normal
            .Cholesky()
            .Solve(Vector<double>.Build.Dense(features.Length, i => scale[i] * Same[features[i], target]))
            .MapIndexed((i, weight) => weight * scale[i]);
    }

    /// <summary>
    /// The products without the part of each leading row's mean product with the target that something else accounts
    /// for.
    /// </summary>
    public SampleProducts Without(double[] explained, int target) =>
        this with
        {
            Same = Same.MapIndexed(
                (i, j, sum) =>
                    Math.Max(i, j) == target && Math.Min(i, j) < explained.Length
                        ? sum - (Same[0, 0] * explained[Math.Min(i, j)])
                        : sum,
                Zeros.Include
            ),
        };

    /// <summary>
    /// Drops, one at a time, the features that the data cannot tell from noise (Schwarz's criterion), and those that
    /// lower the residual by less than the share <paramref name="tolerance"/>.
    /// </summary>
    public int[] Prune(int[] features, int target, double ridge, double tolerance)
    {
        (Matrix<double> normal, double[] scale) = Normal(features, ridge);
        Vector<double> weights = Solve(features, target, ridge);
        double noise = Math.Max(Residual(features, target, weights), 1e-14 * Same[target, target]) / Same[0, 0],
            least = Math.Max(Math.Log(Same[0, 0]), tolerance * Same[0, 0]) * noise;
        Matrix<double> inverse = normal.Cholesky().Solve(Matrix<double>.Build.DenseIdentity(features.Length));
        weights = weights.MapIndexed((i, weight) => scale[i] > 0 ? weight / scale[i] : 0);
        List<int> kept = [.. Enumerable.Range(1, features.Length - 1)];
        double Loss(int i) => weights[i] * weights[i] / inverse[i, i];
        while (kept.Count > 0 && kept.MinBy(Loss) is var weakest && Loss(weakest) < least)
        {
            Vector<double> column = inverse.Column(weakest);
            weights -= weights[weakest] / column[weakest] * column;
            inverse -= column.OuterProduct(column / column[weakest]);
            kept.Remove(weakest);
        }

        return [0, .. kept.Select(i => features[i])];
    }

    /// <summary>The sum of products of the residuals of a fit, at the same time or one sample apart.</summary>
    public double Residual(int[] features, int target, Vector<double> weights, bool lagged = false)
    {
        Vector<double> combination = Vector<double>.Build.Dense(Same.RowCount);
        combination[target] = 1;
        foreach ((int place, int feature) in features.Index())
        {
            combination[feature] -= weights[place];
        }

        return combination * ((lagged ? Lagged : Same) * combination);
    }

    private (Matrix<double> Normal, double[] Scale) Normal(int[] features, double ridge)
    {
        double[] scale = Array.ConvertAll(features, i => Same[i, i] > 0 ? 1 / Math.Sqrt(Same[i, i]) : 0);
        return (
            Matrix<double>.Build.Dense(features.Length, features.Length, (i, j) =>
                i == j ? 1 + (features[i] == 0 ? 0 : ridge) : scale[i] * Same[features[i], features[j]] * scale[j]
            ),
            scale
        );
    }

    private static Matrix<double> ToMatrix(MatrixView view) =>
        Matrix<double>.Build.DenseOfRowMajor(view.Rows, view.Columns, view.ToArray());
}
