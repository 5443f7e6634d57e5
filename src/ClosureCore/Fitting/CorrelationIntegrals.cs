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

    /// <summary>The forms with which each is correlated.</summary>
    private int Partners => _pairs ? _forms : 1;

    [MethodImpl(Lanes.Hot)]
    public void Observe(double* state) =>
        _kernel.Run(state, _inputs, _scratch, _record + ((long)_samples++ * _forms * Lanes.Width), _zeros);

    public double[][] Finish()
    {
        int count = (2 + Partners) * _forms;
        double* totals = _batch.Arena.Take((long)count * Lanes.Width);
        switch (Lanes.Width)
        {
            case 8:
                Integrate((Lanes512*)totals);
                break;
            case 4:
                Integrate((Lanes256*)totals);
                break;
            default:
                Integrate((Lanes128*)totals);
                break;
        }

        return
        [
            .. Enumerable
                .Range(0, _batch.Count)
                .Select(lane => Corrected(LaneLayout.Read(totals, count, Lanes.Width, lane))),
        ];
    }

    /// <summary>Fills the rows of all lanes at once, without their correction.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Integrate<T>(T* totals)
        where T : unmanaged, IDoubleLanes<T>
    {
        (nint forms, nint partners, nint length, nint window) = (_forms, Partners, _length, _window);
        var record = (T*)_record;
        T* once = (T*)_batch.Arena.Take(2L * length * T.Count),
            twice = once + length;

        // The record is too long for the cache, so it is read in its own order where it can be.
        for (T* sample = record; sample < record + (length * forms); sample += forms)
        {
            for (nint m = 0; m < forms; m++)
            {
                totals[m] += sample[m];
            }
        }

        for (nint m = 0; m < forms; m++)
        {
            totals[m] /= T.Of(length);
        }

        for (nint m = 0; m < forms; m++)
        {
            T sum = default,
                sumOfSums = default,
                mean = totals[m];
            for (nint t = 0; t < length; t++)
            {
                T z = record[(t * forms) + m] - mean;
                once[t] = sum + (T.Of(0.5) * z);
                twice[t] = sumOfSums += once[t];
                sum += z;
            }

            // Each sample is multiplied by the weighted sum over the window ahead of it. Gregory's end correction makes that
            // exact to third order in the interval, although a noisy variable's correlation has a kink at zero.
            T* whole = totals + (2 * forms) + (m * partners),
                means = totals + (_pairs ? 0 : m),
                others = record + (_pairs ? 0 : m),
                own = record + m;
            T half = default,
                share = T.Of(2.0 / window);
            for (nint t = 0; t + window < length; t++, own += forms, others += forms)
            {
                T near = (((T.Of(4) * (own[forms] - *own)) - (own[2 * forms] - *own)) * T.Of(1.0 / 24)) - once[t],
                    ahead = (share * (twice[t + window] - twice[t + (window / 2)])) + near;
                half +=
                    (((share + share) * (twice[t + (window / 2)] - twice[t + (window / 4)])) + near) * (*own - mean);
                for (nint n = 0; n < partners; n++)
                {
                    whole[n] += ahead * (others[n] - means[n]);
                }
            }

            totals[forms + m] = half;
        }
    }

    /// <summary>Turns a member's sums over samples into integrals, and makes up for the loss from its own mean.</summary>
    private double[] Corrected(double[] row)
    {
        double scale = _interval / (_length - _window);
        for (int m = 0; m < _forms; m++)
        {
            row[_forms + m] *= scale * (1 + Lost(_window / 2));
        }

        double[] raw = row[(2 * _forms)..];
        for (int place = 0; place < raw.Length; place++)
        {
            double mirror = raw[_pairs ? (place % _forms * _forms) + (place / _forms) : place];
            row[(2 * _forms) + place] = scale * (raw[place] + (Lost(_window) * (raw[place] + mirror) / 2));
        }

        return row;
    }

    /// <summary>
    /// Taking out a member's own mean lowers the symmetric part of the integral by the window's share of the record. This
    /// is the loss over what is left.
    /// </summary>
    private double Lost(int window) => 1.5 * window / (_length - (1.5 * window));
}
