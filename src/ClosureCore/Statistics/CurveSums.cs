using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>
/// The sums behind the four curves, over part of a trajectory. Values enter shifted and scaled, so fourth powers cannot
/// overflow.
/// </summary>
internal sealed unsafe class CurveSums(Grid grid)
{
    private const int Count = 0,
        Sum = 1,
        PartnerSquares = 2,
        Scalars = 3;

    // One array, so that parts are added and taken away in one loop.
    private readonly double[] _all = new double[Scalars + grid.Bins + (5 * grid.Lags)];

    public double Samples => _all[Count];

    public double InRange => _all.Skip(Scalars).Take(grid.Bins).Sum();

    /// <summary>The number of scaled values, their sum and the sum of their squares.</summary>
    public double[] Powers => [Samples, _all[Sum], Products[0]];

    private Span<double> Histogram => _all.AsSpan(Scalars, grid.Bins);

    private Span<double> Pairs => Lagged(0);

    private Span<double> Products => Lagged(1);

    private Span<double> CrossProducts => Lagged(2);

    private Span<double> SquareProducts => Lagged(3);

    /// <summary>Lagged products of <c>u + u²</c>, from which the third moments follow.</summary>
    private Span<double> MixedProducts => Lagged(4);

    /// <summary>Adds the pairs that start in the first <paramref name="count"/> of <paramref name="values"/>.</summary>
    /// <param name="values">A stretch of one variable, with what follows it as far as the longest lag reaches.</param>
    /// <param name="partner">The same stretch of its partner.</param>
    /// <param name="count">The length of the stretch.</param>
    /// <param name="stride">The samples between lags.</param>
    /// <param name="scaling">The shift and factor of the variable and of its partner.</param>
    /// <param name="work">Three rows, each with room for the values and their padding.</param>
    [MethodImpl(Lanes.Hot)]
    public void Add(
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> partner,
        int count,
        int stride,
        (Scaling Own, Scaling Partner) scaling,
        MatrixView work
    )
    {
        double* now = work[0],
            later = work[1],
            other = work[2];
        Span<double> histogram = Histogram;
        (double least, double most, double perBin) = (grid.Least, grid.Most, 1 / grid.BinWidth);
        double sum = 0,
            partnerSquares = 0;
        for (int t = 0; t < values.Length; t++)
        {
            (later[t], other[t]) = (scaling.Own.Apply(values[t]), scaling.Partner.Apply(partner[t]));
        }

        for (int t = 0; t < count; t++)
        {
            (sum, partnerSquares) = (sum + later[t], partnerSquares + (other[t] * other[t]));
            if (values[t] >= least && values[t] <= most)
            {
                histogram[
                    Math.Min(histogram.Length - 1, double.ConvertToIntegerNative<int>((values[t] - least) * perBin))
                ]++;
            }
        }

        (_all[Count], _all[Sum], _all[PartnerSquares]) = (
            _all[Count] + count,
            _all[Sum] + sum,
            _all[PartnerSquares] + partnerSquares
        );
        Span<double> pairs = Pairs;
        for (int lag = 0; lag < pairs.Length; lag++)
        {
            pairs[lag] += Math.Clamp(values.Length - (lag * stride), 0, count);
        }

        work.Row(1)[values.Length..].Clear();
        work.Row(2)[values.Length..].Clear();
        Correlate(later, other, now, count, stride, CrossProducts);
        Correlate(later, later, now, count, stride, Products);
        for (int t = 0; t < values.Length; t++)
        {
            other[t] = later[t] * later[t];
            later[t] += other[t];
        }

        Correlate(other, other, now, count, stride, SquareProducts);
        if (grid.Center)
        {
            Correlate(later, later, now, count, stride, MixedProducts);
        }
    }

    /// <summary>These sums plus a multiple of others.</summary>
    public CurveSums Plus(CurveSums other, double factor = 1)
    {
        var result = new CurveSums(grid);
        for (int i = 0; i < _all.Length; i++)
        {
            result._all[i] = _all[i] + (factor * other._all[i]);
        }

        return result;
    }

    /// <summary>The four curves. Correlations of a variable that does not vary are zero.</summary>
    public double[][] ToCurves()
    {
        double[] pdf = new double[grid.Bins],
            auto = new double[grid.Lags],
            cross = new double[grid.Lags],
            energy = new double[grid.Lags];
        double square = Products[0] / Samples,
            both = Math.Sqrt(square * _all[PartnerSquares] / Samples);
        for (int bin = 0; bin < pdf.Length; bin++)
        {
            pdf[bin] = Histogram[bin] / (Samples * grid.BinWidth);
        }

        // With a part left out the mean is no longer zero, which moves the fourth moment at first order.
        double mean = grid.Center ? _all[Sum] / Samples : 0;
        for (int lag = 0; lag < auto.Length && square > 1e-30 && Pairs[lag] > 0; lag++)
        {
            double product = Products[lag] / Pairs[lag],
                third = MixedProducts[lag] - Products[lag] - SquareProducts[lag];
            auto[lag] = product / square;
            cross[lag] = both > 1e-30 ? CrossProducts[lag] / Pairs[lag] / both : 0;
            energy[lag] =
                (SquareProducts[lag] - (2 * mean * third)) / Pairs[lag] / ((square * square) + (2 * product * product));
        }

        return [pdf, auto, cross, energy];
    }

    private static void Correlate(double* first, double* second, double* copy, int count, int stride, Span<double> sums)
    {
        new Span<double>(first, count).CopyTo(new Span<double>(copy, count));
        new Span<double>(copy + count, LagProducts.Padding).Clear();
        LagProducts.Add(copy, second, count, stride, sums);
    }

    private Span<double> Lagged(int kind) => _all.AsSpan(Scalars + grid.Bins + (kind * grid.Lags), grid.Lags);
}

/// <summary>A shift and a factor.</summary>
internal readonly record struct Scaling(double Shift, double Factor)
{
    public double Apply(double value) => (value - Shift) * Factor;
}
