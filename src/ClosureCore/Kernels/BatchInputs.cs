using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>The inputs of one batch from step to step: its noise, its held values and its clocks.</summary>
internal sealed unsafe class BatchInputs
{
    private readonly int _length;
    private readonly bool _holds;
    private readonly double _step;
    private readonly (double Steps, double Remainder)[] _clocks;
    private readonly double* _first,
        _last,
        _copies;

    /// <param name="dynamics">What is advanced.</param>
    /// <param name="stepping">How.</param>
    /// <param name="streams">The noise stream of each lane; none to leave the noise out.</param>
    /// <param name="arena">Holds the arrays.</param>
    public BatchInputs(VectorField dynamics, Stepping stepping, ArraySegment<RandomStream> streams, Arena arena)
    {
        (_length, _step) = (dynamics.InputCount * Lanes.Width, stepping.Step);
        Noise = streams.Count > 0 && dynamics.NoiseTimes is not [] ? new(dynamics.NoiseTimes, stepping, streams) : null;
        _clocks = new (double, double)[dynamics.HasClock ? Lanes.Width : 0];
        Vary = Noise is not null || dynamics.HasClock;
        _holds = Vary && dynamics.InputCount > (Noise is null ? 0 : dynamics.NoiseTimes.Length);
        Values = arena.Take(_length);
        _first = Vary ? arena.Take(_length) : Values;
        _last = Vary ? arena.Take(_length) : Values;
        _copies = dynamics.HasClock ? arena.Take(2L * _length) : null;
    }

    /// <summary>The inputs between steps, <c>[input][lane]</c>.</summary>
    public double* Values { get; }

    public NoisePath? Noise { get; }

    /// <summary>Whether any input changes from one stage to another.</summary>
    public bool Vary { get; }

    /// <summary>Takes up <see cref="Values"/>, which may have been changed since the last step.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Begin(long position)
    {
        if (_holds)
        {
            Copy(Values, _first);
            Copy(Values, _last);
        }

        // Times are counted in whole steps, so that rounding does not add up over a run or its continuation.
        for (int lane = 0; lane < _clocks.Length; lane++)
        {
            double time = Values[_length - Lanes.Width + lane];
            double steps = Math.Round(time / _step);
            _clocks[lane] = (steps - position, time - (steps * _step));
        }
    }

    /// <summary>The inputs of a whole step.</summary>
    [MethodImpl(Lanes.Inline)]
    public StageInputs Whole(long position)
    {
        var stages = new StageInputs(_first, Values, _last);
        Noise?.Draw(position, 1, Values, stages);
        return Timed(stages, position, 1);
    }

    /// <summary>Those of its first half, or then of its second. The stages differ only in their times.</summary>
    [MethodImpl(Lanes.Inline)]
    public StageInputs Half(long position, int half)
    {
        if (half == 0)
        {
            Noise?.Draw(position, 1, Values, new StageInputs(_first, Values, _last));
        }

        double* own = half == 0 ? _first : _last;
        if (_clocks.Length == 0)
        {
            return new StageInputs(own, own, own);
        }

        Copy(own, _copies);
        Copy(own, _copies + _length);
        return Timed(new StageInputs(own, _copies, _copies + _length), position + (0.5 * half), 0.5);
    }

    [MethodImpl(Lanes.Inline)]
    public void End(long position) => SetClocks(Values, position);

    [MethodImpl(Lanes.Inline)]
    private StageInputs Timed(StageInputs stages, double position, double share)
    {
        if (_clocks.Length > 0)
        {
            SetClocks(stages.First, position);
            SetClocks(stages.Middle, position + (0.5 * share));
            SetClocks(stages.Last, position + share);
        }

        return stages;
    }

    [MethodImpl(Lanes.Inline)]
    private void SetClocks(double* inputs, double position)
    {
        for (int lane = 0; lane < _clocks.Length; lane++)
        {
            inputs[_length - Lanes.Width + lane] = ((_clocks[lane].Steps + position) * _step) + _clocks[lane].Remainder;
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void Copy(double* from, double* to) =>
        new Span<double>(from, _length).CopyTo(new Span<double>(to, _length));
}
