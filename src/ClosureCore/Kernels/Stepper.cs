using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>Advances one batch of members, one to a lane, by fourth-order Runge-Kutta steps.</summary>
/// <remarks>
/// White noise enters every stage as ΔW/h. That alone is a straight path, which lacks the variance of the Brownian
/// bridge and so biases any square that another equation reads, at first order. The first stage therefore adds ±√(2/h),
/// with a random sign, and the last takes it back. For additive noise this has weak order two and strong order one;
/// noise with a factor that depends on the state is read in Stratonovich's sense. Red noise is held constant through
/// each step.
/// </remarks>
internal sealed unsafe class Stepper
{
    // Fourth powers of anything below the root of this still fit a double, so statistics stay finite.
    private const double LargestSquaredNorm = 1e100;

    private readonly int _width = Lanes.Width;
    private readonly int _count;
    private readonly double _step;
    private readonly IStages _stages;
    private readonly RandomStream[] _streams;
    private readonly (double Memory, double Gain, double Bridge)[] _noise;
    private readonly int _inputLength;
    private readonly double* _s1,
        _s2,
        _s3,
        _scratch,
        _firstInputs,
        _lastInputs;

    /// <param name="dynamics">What to advance.</param>
    /// <param name="step">The time step.</param>
    /// <param name="streams">The noise stream of each lane; none to leave the noise out.</param>
    /// <param name="arena">Holds the working arrays.</param>
    public Stepper(VectorField dynamics, double step, RandomStream[] streams, Arena arena)
    {
        (_count, _step, _stages, _streams) = (dynamics.Count, step, dynamics.Stages, streams);
        _noise = Array.ConvertAll(streams.Length == 0 ? [] : dynamics.NoiseTimes, time =>
            time == 0
                ? (0.0, 1 / Math.Sqrt(step), Math.Sqrt(2 / step))
                : (Math.Exp(-step / time), Math.Sqrt(1 - Math.Exp(-2 * step / time)), 0.0)
        );

        // The arrays start a quarter of a page apart, so that a load is not mistaken for a pending store to another
        // one.
        const int Page = 512;
        long length = ((((long)_count * _width) + Page - 1) / Page * Page) + (Page / 4);
        State = arena.Take(4 * length);
        _s1 = State + length;
        _s2 = _s1 + length;
        _s3 = _s2 + length;
        _inputLength = dynamics.InputCount * _width;
        Inputs = arena.Take(_inputLength);
        _firstInputs = _noise.Length > 0 ? arena.Take(_inputLength) : Inputs;
        _lastInputs = _noise.Length > 0 ? arena.Take(_inputLength) : Inputs;
        _scratch = _stages.TakeScratch(arena);
    }

    public double* State { get; }

    public double* Inputs { get; }

    /// <summary>The number of the next step, which selects its random numbers.</summary>
    public long Position { get; set; }

    [MethodImpl(Lanes.Hot)]
    public void Advance(long steps)
    {
        double* u = State,
            inputs = Inputs;
        if (_noise.Length > 0 && _inputLength > _noise.Length * _width)
        {
            // The held values follow the noise, and every stage reads them.
            new Span<double>(inputs, _inputLength).CopyTo(new Span<double>(_firstInputs, _inputLength));
            new Span<double>(inputs, _inputLength).CopyTo(new Span<double>(_lastInputs, _inputLength));
        }

        for (long end = Position + steps; Position < end; Position++)
        {
            if (_noise.Length > 0)
            {
                DrawNoise();
            }

            _stages.Advance(u, _firstInputs, _scratch, _s1, u, 0.5 * _step);
            _stages.Advance(_s1, inputs, _scratch, _s2, u, 0.5 * _step);
            _stages.Advance(_s2, inputs, _scratch, _s3, u, _step);
            _stages.Finish(_s3, _lastInputs, _scratch, u, _s1, _s2, _step / 6);
        }
    }

    /// <summary>The first lane that has blown up, or −1.</summary>
    public int FindBlowUp() =>
        _width switch
        {
            8 => FindBlowUp<Lanes512>(),
            4 => FindBlowUp<Lanes256>(),
            _ => FindBlowUp<Lanes128>(),
        };

    [MethodImpl(Lanes.Hot)]
    private int FindBlowUp<T>()
        where T : unmanaged, ILanes<T>
    {
        T total = default;
        for (T* value = (T*)State, end = value + _count; value < end; value++)
        {
            total = T.MultiplyAdd(*value, *value, total);
        }

        T norms = total;
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (!(((double*)&norms)[lane] < LargestSquaredNorm))
            {
                return lane;
            }
        }

        return -1;
    }

    [MethodImpl(Lanes.Hot)]
    private void DrawNoise()
    {
        for (int lane = 0; lane < _width; lane++)
        {
            RandomStream random = _streams[lane].Branch(Position);
            ulong signs = 0;
            for (int source = 0, place = lane; source < _noise.Length; source++, place += _width)
            {
                (double memory, double gain, double bridge) = _noise[source];
                signs = source % 64 == 0 ? random.NextBits() : signs << 1;
                double value = (memory * Inputs[place]) + (gain * random.NextNormal()),
                    detour = Math.CopySign(bridge, (long)signs);
                (Inputs[place], _firstInputs[place], _lastInputs[place]) = (value, value + detour, value - detour);
            }
        }
    }
}
