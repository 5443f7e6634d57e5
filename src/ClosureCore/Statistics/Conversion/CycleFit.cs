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

    // Another period is named if it leaves less than this share of the variance. Chance hardly does so much.
    private const double Notable = 0.9;

    private readonly SampleMatrix _values;
    private readonly Stretch[] _kept;
    private readonly Trajectory _data;
    private readonly double? _period;
    private readonly bool _hasTrend;
    private readonly WorkMonitor _monitor;

    // The regressors, laid out [sample][term].
    private readonly double[][] _terms;

    /// <param name="values">The record.</param>
    /// <param name="kept">The samples to fit.</param>
    /// <param name="period">The period of the cycle, if there is one.</param>
    /// <param name="hasTrend">Whether there is a trend.</param>
    /// <param name="monitor">Cancels the work.</param>
    public CycleFit(SampleMatrix values, Stretch[] kept, double? period, bool hasTrend, WorkMonitor monitor)
    {
        (_values, _kept, _data, _period, _hasTrend, _monitor) = (values, kept, values.Data, period, hasTrend, monitor);
        (int length, double samples) = (_data.SampleCounts.Max(), period / _data.SampleInterval ?? 0);
        // A cycle of few whole samples loses its mean at each phase. A year of 365.25 days is twelve mean months.
        int phases = Cycle.Of(samples, 1e-3) is { HasPhaseForEachSample: true } cycle ? cycle.Phases : 0;
        var terms = new CycleTerms(samples, phases, hasTrend ? length : 0);
        _terms = [.. Enumerable.Range(0, length).Select(sample => terms.At(sample))];

        // The members have the same regressors, so each time weighs as much as the number of members that have it.
        var counts = new double[length];
        foreach ((int _, int sample) in Samples(kept))
        {
            counts[sample]++;
        }

        Matrix<double> regressors = Matrix<double>.Build.DenseOfRowArrays(_terms),
            root = regressors.MapIndexed((k, _, value) => value * Math.Sqrt(counts[k]), Zeros.Include).QR().R.Inverse();
        double[][] shares = (regressors * root).TransposeAndMultiply(root).ToRowArrays(),
            weights = Array.ConvertAll(_terms[0], _ => new double[values.Width]);
        values.ForColumns(monitor, columns =>
        {
            foreach ((int member, int sample) in Samples(kept))
            {
                for (int term = 0; term < weights.Length; term++)
                {
                    Vectors.AddMultiple(
                        shares[sample][term],
                        values.Row(member, sample)[columns],
                        weights[term].AsSpan(columns)
                    );
                }
            }
        });
        Climatology = new(_data.Names, SampleClock.Of(_data), terms, weights, _data.Modes is not []);
    }

    public Climatology Climatology { get; }

    /// <summary>Takes the fit from all the samples.</summary>
    public void Subtract() => _values.ForColumns(_monitor, columns =>
        {
            foreach ((int member, int sample) in Samples(_values.All))
            {
                Subtract(sample, columns, _values.Row(member, sample)[columns]);
            }
        });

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
            where
                !Round.Same(other, period)
                && other >= 2 * every
                && LeastCycles * other <= _kept.Max(part => part.Count) * every
            let share = new CycleFit(_values, _kept, other, _hasTrend, _monitor)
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

    private IEnumerable<(int Member, int Sample)> Samples(Stretch[] parts)
    {
        foreach (Stretch part in parts)
        {
            for (int k = part.Start; k < part.Start + part.Count; k++)
            {
                _monitor.Cancellation.ThrowIfCancellationRequested();
                yield return (part.Member, k);
            }
        }
    }

    private void Subtract(int sample, Range columns, Span<double> values)
    {
        for (int term = 0; term < _terms[sample].Length; term++)
        {
            if (_terms[sample][term] is not 0 and var factor)
            {
                Vectors.AddMultiple(-factor, Climatology.Weights[term].AsSpan(columns), values);
            }
        }
    }

    /// <summary>The variance that the fit leaves in each variable, for each degree of freedom. Rounding errors count as none.</summary>
    private double[] Variances()
    {
        double[] sums = new double[_data.VariableCount],
            rest = new double[sums.Length];
        foreach ((int member, int sample) in Samples(_kept))
        {
            Span<double> values = _values.Row(member, sample);
            values.CopyTo(rest);
            Subtract(sample, .., rest);
            for (int i = 0; i < rest.Length; i++)
            {
                sums[i] += Math.Abs(rest[i]) > 1e-10 * Math.Abs(values[i]) ? rest[i] * rest[i] : 0;
            }
        }

        double freedom = Math.Max(1, _kept.Sum(part => (double)part.Count) - _terms[0].Length);
        return Array.ConvertAll(sums, sum => sum / freedom);
    }
}
