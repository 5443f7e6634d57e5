using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Fitting;

/// <summary>
/// Gives each member's own <c>∫ ⟨δφₘ(s) δφₙ(0)⟩ ds</c>. Lags count fully up to half the window and then fade linearly:
/// the flat-top window of Politis and Romano (1995, J. Time Ser. Anal. 16).
/// </summary>
/// <remarks>
/// A member's row holds the forms' means, then the integrals for m = n over half the window, then those over the whole
/// window: for m = n, or for all pairs, by rows.
/// </remarks>
internal sealed unsafe class CorrelationIntegrals : ISampleObserver<double[][]>
{
    private readonly Kernel _kernel;
    private readonly Batch _batch;
    private readonly int _forms,
        _length,
        _window;
    private readonly bool _pairs;
    private readonly double _interval;
    private readonly double* _record,
        _zeros,
        _scratch,
        _inputs;
    private int _samples;

    /// <param name="runs">What makes the samples.</param>
    /// <param name="window">The window, in fast time.</param>
    /// <param name="pairs">Whether to correlate different forms too.</param>
    /// <param name="batch">The members.</param>
    /// <param name="held">Each member's slow state.</param>
    /// <param name="schedule">Their samples, which span several windows.</param>
    public CorrelationIntegrals(
        FrozenRuns runs,
        double window,
        bool pairs,
        Batch batch,
        Func<int, double[]> held,
        Schedule schedule
    )
    {
        (_kernel, _forms, _pairs, _batch) = (runs.Forms, runs.System.Coupling.Forms.Length, pairs, batch);
        (_length, _interval) = ((int)schedule.SampleCount, schedule.SampleInterval);
        _window = 4 * (int)Math.Ceiling(window / _interval / 4);
        _record = batch.Arena.Take((long)_length * _forms * Lanes.Width);
        _zeros = batch.Arena.Take((long)_forms * Lanes.Width);
        _scratch = _kernel.TakeScratch(batch.Arena);
        _inputs = Averager.Hold(held, batch);
    }

    [MethodImpl(Lanes.Hot)]
    public void Observe(double* state) =>
        _kernel.Run(state, _inputs, _scratch, _record + ((long)_samples++ * _forms * Lanes.Width), _zeros);

    public double[][] Finish()
    {
        double[][] series = [.. Enumerable.Range(0, _forms).Select(_ => new double[_length])];
        (double[] once, double[] twice, double[] ahead) = (
            new double[_length],
            new double[_length],
            new double[_length]
        );
        return [.. Enumerable.Range(0, _batch.Count).Select(lane => RowOf(lane, series, once, twice, ahead))];
    }

    [MethodImpl(Lanes.Hot)]
    private static double MeanProduct(double[] a, double[] b, int count)
    {
        double sum = 0;
        for (int t = 0; t < count; t++)
        {
            sum += a[t] * b[t];
        }

        return sum / count;
    }

    /// <summary>
    /// The weighted sum of a series over the window ahead of each sample. Gregory's end correction makes it exact to
    /// third order in the interval, although a noisy variable's correlation has a kink at zero.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static void SumAhead(double[] z, double[] once, double[] twice, int window, double[] ahead)
    {
        double share = 2.0 / window;
        for (int t = 0; t + window < z.Length; t++)
        {
            ahead[t] =
                (share * (twice[t + window] - twice[t + (window / 2)]))
                - once[t]
                + (((4 * z[t + 1]) - (3 * z[t]) - z[t + 2]) / 24);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private double[] RowOf(int lane, double[][] series, double[] once, double[] twice, double[] ahead)
    {
        int width = _pairs ? _forms : 1;
        var row = new double[(2 + width) * _forms];
        // The record is too long for the cache, so it is read in its own order.
        for (int t = 0; t < _length; t++)
        {
            for (int m = 0; m < _forms; m++)
            {
                row[m] += (series[m][t] = _record[((((long)t * _forms) + m) * Lanes.Width) + lane]) / _length;
            }
        }

        for (int m = 0; m < _forms; m++)
        {
            for (int t = 0; t < _length; t++)
            {
                series[m][t] -= row[m];
            }
        }

        for (int m = 0; m < _forms; m++)
        {
            (double[] z, double sum, double sumOfSums) = (series[m], 0, 0);
            for (int t = 0; t < _length; sum += z[t++])
            {
                once[t] = sum + (0.5 * z[t]);
                twice[t] = sumOfSums += once[t];
            }

            SumAhead(z, once, twice, _window / 2, ahead);
            row[_forms + m] = (1 + Lost(_window / 2)) * _interval * MeanProduct(ahead, z, _length - _window);
            SumAhead(z, once, twice, _window, ahead);
            for (int n = 0; n < width; n++)
            {
                row[(2 * _forms) + (m * width) + n] =
                    _interval * MeanProduct(ahead, series[_pairs ? n : m], _length - _window);
            }
        }

        double[] raw = row[(2 * _forms)..];
        for (int place = 0; place < raw.Length; place++)
        {
            double mirror = raw[_pairs ? (place % _forms * _forms) + (place / _forms) : place];
            row[(2 * _forms) + place] += Lost(_window) * (raw[place] + mirror) / 2;
        }

        return row;
    }

    /// <summary>
    /// Taking out a member's own mean lowers the symmetric part of the integral by the window's share of the record. This
    /// is the loss over what is left.
    /// </summary>
    private double Lost(int window) => 1.5 * window / (_length - (1.5 * window));
}
