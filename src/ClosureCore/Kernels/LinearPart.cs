using System.Collections.Concurrent;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Kernels;

/// <summary>
/// The terms of a right-hand side that are a number times a variable, or times a white noise: <c>A u + σ dW/dt</c>.
/// They fall into blocks of variables that such terms link.
/// </summary>
internal sealed class LinearPart
{
    /// <summary>A step costs the square of a block's size, and preparing one the cube: here, a tenth of a second.</summary>
    public const int LargestBlock = 256;

    // Up to this size a block costs less than the nonlinear terms usually do.
    private const int CheapBlock = 16;

    // Such a link changes the two rates by under 1 %.
    private const double WeakLink = 0.01;

    // The fourth-order scheme is unstable past this rate times step: 2.79 for a decay, and 2.83 for an oscillation.
    private const double ExplicitLimit = 2.83;

    private readonly ConcurrentDictionary<double, ExponentialWeights> _weights = [];
    private readonly Lazy<double> _fastest;

    private LinearPart(int[][] blocks, Matrix<double>[] rates, Matrix<double>?[] intensities) =>
        (Blocks, Rates, Intensities, _fastest) = (blocks, rates, intensities, new(() => rates.Max(LinearFlow.Radius)));

    /// <summary>The variables of each block.</summary>
    public int[][] Blocks { get; }

    /// <summary>A, for each block.</summary>
    public Matrix<double>[] Rates { get; }

    /// <summary>σ σᵀ, for each block that has noise.</summary>
    public Matrix<double>?[] Intensities { get; }

    /// <summary>The size of A's largest eigenvalue.</summary>
    public double Fastest => _fastest.Value;

    /// <summary>The linear part, or else why the exponential scheme cannot use one.</summary>
    public static (LinearPart? Part, string? Obstacle) Of(VectorField field)
    {
        string tooLarge = $"its linear terms and noises link more than {LargestBlock} variables";
        int count = field.Count;
        string? obstacle = null;

        // Sources of white noise are numbered after the variables.
        int? Place(Expr variable) =>
            variable.Uses != Spaces.Input ? variable.Index + (variable.Uses == Spaces.Fast ? field.FastOffset : 0)
            : variable.Index < field.NoiseTimes.Length && field.NoiseTimes[variable.Index] == 0 ? count + variable.Index
            : null;
        Func<Expr, Affine> affine = ExprWalks.Remember<Affine>(
            (expr, self) =>
            {
                if (obstacle is not null || expr.Kind is ExprKind.Constant or ExprKind.Variable)
                {
                    int? place = expr.Kind == ExprKind.Variable ? Place(expr) : null;
                    return new(expr.Value, place is null ? [] : [(place.Value, 1)], place >= count);
                }

                Affine[] parts = Array.ConvertAll(expr.Operands, operand => self(operand));
                bool isNoisy = Array.Exists(parts, part => part.IsNoisy);
                Affine whole = expr.Kind switch
                {
                    ExprKind.Sum => Affine.Sum(
                        expr.Value + parts.Zip(expr.Weights, (part, weight) => weight * part.Constant).Sum(),
                        parts,
                        expr.Weights,
                        isNoisy
                    ),
                    ExprKind.Product => Affine.Sum(
                        parts[0].Constant * parts[1].Constant,
                        parts,
                        [parts[1].Constant, parts[0].Constant],
                        isNoisy
                    ),
                    _ => new(0, [], isNoisy),
                };
                obstacle ??=
                    isNoisy && expr.Kind != ExprKind.Sum ? "its white noise is not additive, with a constant size"
                    : whole.Terms.Length > 2 * LargestBlock ? tooLarge
                    : null;
                return whole;
            }
        );
        (int Place, double Weight)[][] rows = Array.ConvertAll(field.Tendency, rate => affine(rate).Terms);
        rows = obstacle is null && !field.NoiseTimes.Contains(0) ? WithoutWeakLinks(rows) : rows;
        int[][] blocks = obstacle is null ? Linked(rows) : [];
        obstacle ??= Array.Exists(blocks, block => block.Length > LargestBlock) ? tooLarge : null;
        if (obstacle is not null)
        {
            return (null, obstacle);
        }

        Matrix<double> Entries(int[] block, int[] columns)
        {
            Matrix<double> matrix = Matrix<double>.Build.Dense(block.Length, columns.Length);
            foreach ((int row, int variable) in block.Index())
            {
                foreach ((int place, double weight) in rows[variable])
                {
                    if (Array.BinarySearch(columns, place) is >= 0 and var column)
                    {
                        matrix[row, column] = weight;
                    }
                }
            }

            return matrix;
        }

        Matrix<double>? Intensity(int[] block)
        {
            int[] sources =
            [
                .. block
                    .SelectMany(i => rows[i])
                    .Select(term => term.Place)
                    .Where(place => place >= count)
                    .Distinct()
                    .Order(),
            ];
            Matrix<double>? factors = sources is [] ? null : Entries(block, sources);
            return factors?.TransposeAndMultiply(factors);
        }

        return (
            new(blocks, Array.ConvertAll(blocks, block => Entries(block, block)), Array.ConvertAll(blocks, Intensity)),
            null
        );
    }

    /// <summary>Whether these terms alone make the explicit scheme unstable at a step.</summary>
    public bool IsStiffAt(double step) => step * Fastest > ExplicitLimit;

    public ExponentialWeights WeightsAt(double step) => _weights.GetOrAdd(step, _ => new(this, step));

    /// <summary>
    /// In large blocks, leaves out the links between two decaying variables that are weak beside their decay, in any units.
    /// The scheme then treats those with the nonlinear terms.
    /// </summary>
    private static (int Place, double Weight)[][] WithoutWeakLinks((int Place, double Weight)[][] rows)
    {
        HashSet<int> large = [.. Linked(rows).Where(block => block.Length > CheapBlock).SelectMany(block => block)];
        double At(int row, int column) => Array.Find(rows[row], term => term.Place == column).Weight;
        double[] decays = [.. rows.Select((_, i) => Math.Max(0, -At(i, i)))];
        bool IsWeak(int i, int j) => i != j && Math.Abs(At(i, j) * At(j, i)) < WeakLink * decays[i] * decays[j];
        return
        [
            .. rows.Select(
                (terms, i) => large.Contains(i) ? Array.FindAll(terms, term => !IsWeak(i, term.Place)) : terms
            ),
        ];
    }

    /// <summary>The groups of variables that read each other, or share a noise.</summary>
    private static int[][] Linked((int Place, double Weight)[][] rows)
    {
        var parents = new Dictionary<int, int>();
        int Root(int place)
        {
            while (parents.TryGetValue(place, out int parent))
            {
                place = parents[place] = parents.GetValueOrDefault(parent, parent);
            }

            return place;
        }

        foreach ((int row, int place) in rows.SelectMany((terms, row) => terms.Select(term => (row, term.Place))))
        {
            if (Root(place) != Root(row))
            {
                parents[Root(place)] = Root(row);
            }
        }

        return [.. Enumerable.Range(0, rows.Length).GroupBy(Root).Select(block => block.ToArray())];
    }

    /// <summary>An expression to first order in its variables, with every function and quotient taken as zero.</summary>
    private sealed record Affine(double Constant, (int Place, double Weight)[] Terms, bool IsNoisy)
    {
        public static Affine Sum(double constant, Affine[] parts, double[] weights, bool isNoisy) =>
            new(
                constant,
                [
                    .. from part in parts.Zip(weights)
                    where part.Second != 0
                    from term in part.First.Terms
                    group part.Second * term.Weight by term.Place into like
                    where like.Sum() != 0
                    select (like.Key, like.Sum()),
                ],
                isNoisy
            );
    }
}
