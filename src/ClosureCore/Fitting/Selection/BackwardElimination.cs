using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>How well the data support each term of a least-squares fit, as terms are taken out of it.</summary>
internal sealed class BackwardElimination
{
    private readonly int[] _features;
    private readonly List<int> _kept;
    private readonly Matrix<double> _inverse;
    private Vector<double> _weights;

    /// <param name="pieces">Independent pieces of the data.</param>
    /// <param name="all">Their sum.</param>
    /// <param name="features">The rows of the fit; at least one.</param>
    /// <param name="target">The row that is fitted.</param>
    /// <param name="ridge">The ridge.</param>
    public BackwardElimination(NormalEquations[] pieces, NormalEquations all, int[] features, int target, double ridge)
    {
        (_features, _kept) = (features, [.. Enumerable.Range(0, features.Length)]);
        (_inverse, double[] scale) = all.InverseNormal(features, ridge);
        Vector<double> weights = all.Solve(features, target, ridge);
        _weights = weights.MapIndexed((i, weight) => scale[i] > 0 ? weight / scale[i] : 0);
        double rounding = 1e-14 * all.Gram[target, target];
        Residual = Math.Max(all.Residual(features, target, weights), rounding);

        Vector<double> Gradient(NormalEquations part) =>
            Vector<double>.Build.Dense([
                .. part.WithResidual(features, features, target, weights)
                    .Zip(scale, (gradient, unit) => gradient * unit),
            ]);
        Vector<double> total = Gradient(all);
        double scatter = pieces
            .Select(piece => Gradient(piece) - (piece.Count / all.Count * total))
            .Sum(gradient =>
                Vectors.Dot(
                    gradient.AsArray(),
                    Array.ConvertAll([.. _kept], row => Vectors.Dot(gradient.AsArray(), Column(row)))
                )
            );
        Freedom = Math.Max(1, features.Length - (ridge * _inverse.Trace()));
        Noise = Math.Max(scatter * pieces.Length / (pieces.Length - 1) / Freedom, rounding / all.Count);
    }

    /// <summary>The sum of squared residuals of the whole fit.</summary>
    public double Residual { get; }

    /// <summary>
    /// The variance that independent samples would need for the pieces to disagree as they do: the sandwich estimate
    /// for clustered data (Liang and Zeger 1986, Biometrika 73), averaged over the terms.
    /// </summary>
    public double Noise { get; }

    /// <summary>The effective number of parameters of the whole fit.</summary>
    public double Freedom { get; }

    public int[] Kept => [.. _kept.Select(place => _features[place])];

    /// <summary>How much the sum of squares would rise without a feature.</summary>
    public double Contribution(int feature) => Loss(Array.IndexOf(_features, feature));

    /// <summary>Drops the features that are worth less than a bound, the most elaborate first.</summary>
    public void Prune(double least, Func<int, int> complexity)
    {
        while (_kept.FindAll(place => Loss(place) <= least) is { Count: > 0 } weak)
        {
            Drop(weak.MinBy(place => (-complexity(_features[place]), Loss(place))));
        }
    }

    /// <summary>Drops the feature that is worth least, while their losses stay within a budget, or too many are left.</summary>
    public void Shorten(double budget, int mostKept)
    {
        while (
            _kept.Count > 0 && _kept.MinBy(Loss) is var weakest && (Loss(weakest) <= budget || _kept.Count > mostKept)
        )
        {
            budget -= Loss(weakest);
            Drop(weakest);
        }
    }

    private void Drop(int place)
    {
        Vector<double> column = _inverse.Column(place);
        _weights -= _weights[place] / column[place] * column;
        _kept.Remove(place);
        Downdate(column.AsArray(), (column / column[place]).AsArray());
    }

    /// <summary>Takes an outer product from the part of the inverse that is still read.</summary>
    private void Downdate(double[] left, double[] right)
    {
        foreach (int column in _kept)
        {
            Vectors.AddMultiple(-right[column], left, Column(column));
        }
    }

    private Span<double> Column(int place) =>
        _inverse.AsColumnMajorArray().AsSpan(place * _features.Length, _features.Length);

    private double Loss(int place) => _weights[place] * _weights[place] / _inverse[place, place];
}
