using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>Advances one batch of members, one to a lane, by fourth-order Runge-Kutta steps.</summary>
/// <remarks>
/// Noise is held constant through each step. For additive noise this has weak order two and strong order one;
/// noise with a factor that depends on the state is read in Stratonovich's sense.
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
    private readonly (double Memory, double Gain)[] _noise;
    private readonly double* _s1, _s2, _s3, _scratch;

    /// <param name="dynamics">What to advance.</param>
    /// <param name="step">The time step.</param>
    /// <param name="streams">The noise stream of each lane; none to leave the noise out.</param>
    /// <param name="arena">Holds the working arrays.</param>
    public Stepper(Dynamics dynamics, double step, RandomStream[] streams, Arena arena)
    {
        (_count, _step, _stages, _streams) = (dynamics.Count, step, dynamics.Stages, streams);
        _noise = Array.ConvertAll(dynamics.NoiseTimes, time => time == 0 ? (0, 1 / Math.Sqrt(step)) : (Math.Exp(-step / time), Math.Sqrt(1 - Math.Exp(-2 * step / time))));

        // The arrays start a quarter of a page apart, so that a load is not mistaken for a pending store to another one.
        const int Page = 512;
        long length = ((((long)_count * _width) + Page - 1) / Page * Page) + (Page / 4);
        State = arena.Take(4 * length);
        _s1 = State + length;
        _s2 = _s1 + length;
        _s3 = _s2 + length;
        Inputs = arena.Take((long)dynamics.InputCount * _width);
        _scratch = _stages.TakeScratch(arena);
    }

    public double* State { get; }

    public double* Inputs { get; }

    /// <summary>The number of the next step, which selects its random numbers.</summary>
    public long Position { get; set; }

    [MethodImpl(Lanes.Hot)]
    public void Advance(long steps)
    {
        double* u = State, inputs = Inputs;
        for (long end = Position + steps; Position < end; Position++)
        {
            if (_noise.Length > 0 && _streams.Length > 0)
            {
                DrawNoise();
            }

            _stages.Advance(u, inputs, _scratch, _s1, u, 0.5 * _step);
            _stages.Advance(_s1, inputs, _scratch, _s2, u, 0.5 * _step);
            _stages.Advance(_s2, inputs, _scratch, _s3, u, _step);
            _stages.Finish(_s3, inputs, _scratch, u, _s1, _s2, _step / 6);
        }
    }

    /// <summary>The first lane that has blown up, or −1.</summary>
    public int FindBlowUp() => _width switch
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
            double* value = Inputs + lane;
            foreach ((double memory, double gain) in _noise)
            {
                *value = (memory * *value) + (gain * random.NextNormal());
                value += _width;
            }
        }
    }
}
