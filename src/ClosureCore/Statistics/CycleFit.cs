using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Statistics;

/// <summary>
/// The mean, a cycle and a trend that all members share. They are fitted together, because a trend adds to the mean of
/// late phases.
/// </summary>
internal sealed class CycleFit
{
    /// <summary>Fewer cycles would leave nothing but the cycle.</summary>
    public const int LeastCycles = 2;

    // A cycle of few whole samples loses its mean at each phase. Any other loses this many harmonics, because the mean of
    // each day of the year would be mostly weather (Narapusetty et al. 2009, J. Climate 22).
    private const int Harmonics = 4;

    // Another period is named if it leaves less than this share of the variance. Chance hardly does so much.
    private const double Notable = 0.9;

    private readonly Trajectory _data;
    private readonly double[][] _members;
    private readonly double? _period;
    private readonly bool _hasTrend;
    private readonly WorkMonitor _monitor;

    // Orthonormal regressors [sample][term], and their weights [term][variable].
    private readonly double[][] _basis,
        _weights;

    /// <param name="data">The record.</param>
    /// <param name="members">Its samples, laid out <c>[sample][variable]</c>.</param>
    /// <param name="period">The period of the cycle, if there is one.</param>
    /// <param name="hasTrend">Whether there is a trend.</param>
    /// <param name="monitor">Cancels the work.</param>
    public CycleFit(Trajectory data, double[][] members, double? period, bool hasTrend, WorkMonitor monitor)
    {
        (_data, _members, _period, _hasTrend, _monitor) = (data, members, period, hasTrend, monitor);

        // The members have the same regressors, so the fit to all of them is the fit to their mean, in which each time
        // weighs as much as the share of the members that reach it.
        var roots = new double[data.SampleCounts.Max()];
        foreach (int length in data.SampleCounts)
        {
            roots[length - 1]++;
        }

        for (int k = roots.Length - 1, reaching = 0; k >= 0; k--)
        {
            reaching += (int)roots[k];
            roots[k] = Math.Sqrt((double)reaching / members.Length);
        }

        _basis = Regressors(roots.Length)
            .MapIndexed((k, _, value) => value * roots[k], Zeros.Include)
            .QR()
            .Q.MapIndexed((k, _, value) => value / roots[k], Zeros.Include)
            .ToRowArrays();
        _weights = Array.ConvertAll(_basis[0], _ => new double[data.VariableCount]);
        foreach ((double[] terms, ArraySegment<double> sample) in Samples())
        {
            for (int term = 0; term < terms.Length; term++)
            {
                Vectors.AddMultiple(terms[term] / members.Length, sample, _weights[term]);
            }
        }
    }

    /// <summary>The fit at the first sample, which is the mean if there is no cycle and no trend.</summary>
    public double[] First =>
        [.. _data.Names.Select((_, i) => _basis[0].Zip(_weights).Sum(term => term.First * term.Second[i]))];

    /// <summary>Takes the fit from the samples.</summary>
    public void Subtract()
    {
        foreach ((double[] terms, ArraySegment<double> sample) in Samples())
        {
            Subtract(terms, sample);
        }
    }

    /// <summary>
    /// A warning, if a period that may have been meant fits much better: the same number of samples, the year of the
    /// dates, or a year of 365.25 days where 365 days or 52 weeks were given.
    /// </summary>
    public IEnumerable<string> Warnings()
    {
        if (_period is not { } period)
        {
            return [];
        }

        double every = _data.SampleInterval;
        double? year = RecordClock.Year(_data);
        bool isDay = Math.Abs((year / period / _data.Dates?.Calendar.Year ?? 0) - 1) < 1e-3;
        double?[] others =
        [
            isDay ? null : year,
            period * every,
            .. from count in (double[])[period, period / every]
            select year is not null
                ? null
                : Math.Round(count, 6) switch
                {
                    365 or 366 or 360 => period * 365.25 / count,
                    52 or 53 => period * 365.25 / 7 / count,
                    _ => (double?)null,
                },
        ];
        double[]? own = null;
        return (
            from other in others.OfType<double>().Distinct()
            where !Round.Same(other, period) && other >= 2 * every && LeastCycles * other <= _basis.Length * every
            let share = new CycleFit(_data, _members, other, _hasTrend, _monitor)
                .Variances()
                .Zip(own ??= Variances(), (theirs, ours) => ours > 0 ? Math.Min(1, theirs / ours) : 1)
                .Average()
            where share < Notable
            orderby share
            select Message.Of(
                $"A cycle of period {other:G7} remains in {_data.Name}, and makes {100 * (1 - share):0}% of the variance. -RemoveCycle is in the unit of time, in which samples are {$"{Message.Of($"{every:G7}")} {_data.TimeUnit}".TrimEnd()} apart. If that cycle was meant, give -RemoveCycle {other:G7}."
            )
        ).Take(1);
    }

    private IEnumerable<(double[] Terms, ArraySegment<double> Sample)> Samples()
    {
        int width = _data.VariableCount;
        foreach (double[] values in _members)
        {
            for (int k = 0; k < values.Length / width; k++)
            {
                _monitor.Cancellation.ThrowIfCancellationRequested();
                yield return (_basis[k], new(values, k * width, width));
            }
        }
    }

    private void Subtract(double[] terms, Span<double> sample)
    {
        for (int term = 0; term < terms.Length; term++)
        {
            Vectors.AddMultiple(-terms[term], _weights[term], sample);
        }
    }

    /// <summary>The variance that the fit leaves in each variable, for each degree of freedom. Rounding errors count as none.</summary>
    private double[] Variances()
    {
        double[] sums = new double[_data.VariableCount],
            rest = new double[sums.Length];
        foreach ((double[] terms, ArraySegment<double> sample) in Samples())
        {
            sample.CopyTo(rest);
            Subtract(terms, rest);
            for (int i = 0; i < rest.Length; i++)
            {
                sums[i] += Math.Abs(rest[i]) > 1e-10 * Math.Abs(sample[i]) ? rest[i] * rest[i] : 0;
            }
        }

        double freedom = Math.Max(1, _data.SampleCounts.Sum(count => (double)count) - _weights.Length);
        return Array.ConvertAll(sums, sum => sum / freedom);
    }

    private Matrix<double> Regressors(int count)
    {
        // A year of 365.25 days is twelve mean months.
        double period = _period / _data.SampleInterval ?? 0;
        int phases = Cycle.Of(period, 1e-3) is { HasPhaseForEachSample: true } cycle ? cycle.Phases : 0;
        IEnumerable<int> harmonics = Enumerable.Range(1, Harmonics).Where(k => phases == 0 && 2.1 * k < period);
        Func<int, double>[] columns =
        [
            _ => 1,
            .. _hasTrend ? [sample => ((double)sample / count) - 0.5] : Array.Empty<Func<int, double>>(),
            .. Enumerable
                .Range(1, Math.Max(0, phases - 1))
                .Select(phase => (Func<int, double>)(sample => sample % phases == phase ? 1 : 0)),
            .. harmonics.SelectMany(k =>
                (Func<int, double>[])
                    [
                        sample => double.CosPi(2 * k * (sample / period)),
                        sample => double.SinPi(2 * k * (sample / period)),
                    ]
            ),
        ];
        return Matrix<double>.Build.Dense(count, columns.Length, (sample, column) => columns[column](sample));
    }
}
