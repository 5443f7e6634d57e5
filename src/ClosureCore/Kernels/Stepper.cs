using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>Advances one batch of members, one to a lane, by fourth-order Runge-Kutta steps.</summary>
/// <remarks>
/// <para>White noise enters as ΔW/h. That alone is a straight path, which lacks the variance of the Brownian bridge,
/// and so errs at first order. The path therefore takes a detour b = ±√(2/h), with a random sign, and comes
/// back.</para>
/// <para>For additive noise it is enough that the first stage adds b and the last takes it away. Noise that depends on
/// the state needs two half steps, with ΔW/h + b and ΔW/h − b (Ninomiya and Ninomiya 2009, Finance Stoch. 13), and is
/// read in Stratonovich's sense. Both have weak order two. Red noise is held constant through each step.</para>
/// <para>An <see cref="ExponentialStep"/> may take the place of the Runge-Kutta step and its white noise.</para>
/// </remarks>
internal sealed unsafe class Stepper
{
    // Fourth powers of anything below the root of this still fit a double, so statistics stay finite.
    private const double LargestSquaredNorm = 1e100;

    private readonly int _width = Lanes.Width;
    private readonly int _count;
    private readonly double _step;
    private readonly IStages _stages;
    private readonly ExponentialStep? _exponential;
    private readonly RandomStream[] _streams;
    private readonly (double Memory, double Gain, double Bridge)[] _noise;
    private readonly int _inputLength;
    private readonly bool _halves;
    private readonly (double Steps, double Remainder)[] _clocks;
    private readonly double* _s1,
        _s2,
        _s3,
        _scratch,
        _firstInputs,
        _lastInputs,
        _halfInputs;

    /// <param name="dynamics">What to advance.</param>
    /// <param name="step">The time step.</param>
    /// <param name="streams">The noise stream of each lane; none to leave the noise out.</param>
    /// <param name="arena">Holds the working arrays.</param>
    /// <param name="exponential">Whether to treat the linear part exactly.</param>
    public Stepper(VectorField dynamics, double step, RandomStream[] streams, Arena arena, bool exponential = false)
    {
        (_count, _step, _stages, _streams) = (dynamics.Count, step, dynamics.Stages, streams);
        _noise = Array.ConvertAll(streams.Length == 0 ? [] : dynamics.NoiseTimes, time => time > 0
                ? (Math.Exp(-step / time), Math.Sqrt(1 - Math.Exp(-2 * step / time)), 0.0)
            : exponential ? (0.0, 0.0, 0.0)
            : (0.0, 1 / Math.Sqrt(step), Math.Sqrt(2 / step)));
        _exponential = exponential ? new ExponentialStep(dynamics, step, streams, arena) : null;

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
        _clocks = new (double, double)[dynamics.HasClock ? _width : 0];
        bool inputsVary = _noise.Length + _clocks.Length > 0;
        _firstInputs = inputsVary ? arena.Take(_inputLength) : Inputs;
        _lastInputs = inputsVary ? arena.Take(_inputLength) : Inputs;
        _halves = _noise.Length > 0 && !dynamics.IsNoiseAdditive;
        _halfInputs = _halves ? arena.Take(2L * _inputLength) : null;
        _scratch = _stages.TakeScratch(arena);
    }

    public double* State { get; }

    public double* Inputs { get; }

    /// <summary>The number of the next step, which selects its random numbers.</summary>
    public long Position { get; set; }

    [MethodImpl(Lanes.Hot)]
    public void Advance(long steps)
    {
        double* inputs = Inputs;
        if (_firstInputs != inputs && _inputLength > _noise.Length * _width)
        {
            // The held values follow the noise, and every stage reads them.
            new Span<double>(inputs, _inputLength).CopyTo(new Span<double>(_firstInputs, _inputLength));
            new Span<double>(inputs, _inputLength).CopyTo(new Span<double>(_lastInputs, _inputLength));
        }

        ReadClocks();
        for (long end = Position + steps; Position < end; Position++)
        {
            if (_noise.Length > 0)
            {
                DrawNoise();
            }

            if (_halves)
            {
                HalfStep(_firstInputs, Position);
                HalfStep(_lastInputs, Position + 0.5);
            }
            else
            {
                Step(_firstInputs, inputs, _lastInputs, Position, 1);
            }
        }

        SetClocks(inputs, Position);
    }

    /// <summary>
    /// One Runge-Kutta step over a share of the whole, with the inputs of its first, middle and last stages.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void Step(double* first, double* middle, double* last, double position, double share)
    {
        if (_clocks.Length > 0)
        {
            SetClocks(first, position);
            SetClocks(middle, position + (0.5 * share));
            SetClocks(last, position + share);
        }

        if (_exponential is not null)
        {
            _exponential.Advance(State, first, middle, last, Position);
            return;
        }

        double* u = State;
        double step = share * _step;
        _stages.Advance(u, first, _scratch, _s1, u, 0.5 * step);
        _stages.Advance(_s1, middle, _scratch, _s2, u, 0.5 * step);
        _stages.Advance(_s2, middle, _scratch, _s3, u, step);
        _stages.Finish(_s3, last, _scratch, u, _s1, _s2, step / 6);
    }

    /// <summary>All stages see the same noise, and need copies of it only to see different times.</summary>
    [MethodImpl(Lanes.Hot)]
    private void HalfStep(double* inputs, double position)
    {
        double* middle = _clocks.Length > 0 ? _halfInputs : inputs,
            last = _clocks.Length > 0 ? _halfInputs + _inputLength : inputs;
        if (_clocks.Length > 0)
        {
            new Span<double>(inputs, _inputLength).CopyTo(new Span<double>(middle, _inputLength));
            new Span<double>(inputs, _inputLength).CopyTo(new Span<double>(last, _inputLength));
        }

        Step(inputs, middle, last, position, 0.5);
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

    /// <summary>
    /// Times are counted in whole steps, so that rounding does not add up over a run or its continuation.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void ReadClocks()
    {
        for (int lane = 0; lane < _clocks.Length; lane++)
        {
            double time = Inputs[_inputLength - _width + lane];
            double steps = Math.Round(time / _step);
            _clocks[lane] = (steps - Position, time - (steps * _step));
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void SetClocks(double* inputs, double position)
    {
        for (int lane = 0; lane < _clocks.Length; lane++)
        {
            inputs[_inputLength - _width + lane] = ((_clocks[lane].Steps + position) * _step) + _clocks[lane].Remainder;
        }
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
