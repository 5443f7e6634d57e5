using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Dynamics;

/// <summary>
/// Advances members that are held as a mean and a row of anomalies for each variable. The caller chooses the value of each
/// white noise, which is held through a step, so that the limit is Stratonovich's (Wong and Zakai 1965, Ann. Math. Stat. 36).
/// </summary>
internal sealed unsafe class MemberStepper(VectorField field, double[] parameters) : IDisposable
{
    private readonly Arena _arena = new();
    private StagedStepper? _stepper;
    private double _step;

    /// <summary>Takes some steps with one value of each noise.</summary>
    /// <param name="mean">The mean of each variable.</param>
    /// <param name="anomalies">Its anomaly in each member.</param>
    /// <param name="noises">For each source, a number of unit variance in each member.</param>
    /// <param name="time">The time before the steps.</param>
    /// <param name="step">Their length.</param>
    /// <param name="count">Their number.</param>
    [MethodImpl(Lanes.Hot)]
    public void Advance(double[] mean, double[][] anomalies, double[][] noises, double time, double step, long count)
    {
        if (_stepper is null || !Round.Same(step, _step))
        {
            _arena.Dispose();
            (_stepper, _step) = (new StagedStepper(field, step, [], _arena), step);
        }

        (int width, int members, double gain) = (Lanes.Width, anomalies[0].Length, 1 / Math.Sqrt(step * count));
        double* state = _stepper.StateOf(0),
            inputs = _stepper.Inputs[0].Values;
        for (int k = 0; k < parameters.Length; k++)
        {
            new Span<double>(inputs + ((noises.Length + k) * width), width).Fill(parameters[k]);
        }

        for (int first = 0; first < members; first += width)
        {
            for (int i = 0; i < mean.Length; i++)
            {
                Load(anomalies[i], first, 1, mean[i], state + (i * width));
            }

            for (int source = 0; source < noises.Length; source++)
            {
                Load(noises[source], first, gain, 0, inputs + (source * width));
            }

            new Span<double>(inputs + (field.HeldCount * width), field.HasClock ? width : 0).Fill(time);
            _stepper.Guard?.Project(state);
            _stepper.Position = 0;
            _stepper.Advance(count);
            for (int i = 0, lanes = Math.Min(width, members - first); i < mean.Length; i++)
            {
                new Span<double>(state + (i * width), lanes).CopyTo(anomalies[i].AsSpan(first));
            }
        }

        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] = EnsembleBasis.Centre(anomalies[i]);
        }
    }

    public void Dispose() => _arena.Dispose();

    /// <summary>Spare lanes repeat the last member.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void Load(double[] row, int first, double factor, double offset, double* lanes)
    {
        for (int lane = 0; lane < Lanes.Width; lane++)
        {
            lanes[lane] = offset + (factor * row[Math.Min(first + lane, row.Length - 1)]);
        }
    }
}
