using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>
/// Takes fourth-order Runge-Kutta steps, or <see cref="ExponentialStep"/>s, with a pass over memory for each stage. It
/// holds one batch, or two that share vectors of single precision.
/// </summary>
internal sealed unsafe class StagedStepper : Stepper
{
    private readonly double _step;
    private readonly bool _isSingle,
        _halves;
    private readonly int _inputCount;
    private readonly IStages _stages;
    private readonly ExponentialStep? _exponential;
    private readonly StageInputs _joined;
    private readonly double* _u,
        _scratch;

    /// <param name="dynamics">What to advance.</param>
    /// <param name="stepping">How.</param>
    /// <param name="streams">The noise stream of each lane; none to leave the noise out.</param>
    /// <param name="arena">Holds the working arrays.</param>
    public StagedStepper(VectorField dynamics, Stepping stepping, RandomStream[] streams, Arena arena)
        : base(dynamics, stepping, streams, arena, stepping.IsSingle ? 2 : 1, stepping.IsSingle ? 4 : 3)
    {
        (_step, _isSingle, _inputCount) = (stepping.Step, stepping.IsSingle, dynamics.InputCount);
        _stages = _isSingle ? dynamics.Stages.InSingle : dynamics.Stages;
        Guard = dynamics.Domain.IsRestricted ? new(dynamics, _isSingle) : null;
        _exponential = stepping.IsExponential ? new ExponentialStep(dynamics, stepping, streams, arena, Guard) : null;
        _halves = Inputs[0].Noise is not null && !dynamics.IsNoiseAdditive;
        _u = StateOf(_isSingle ? 2 : 0);
        _scratch = _stages.TakeScratch(arena);
        double* Take() => arena.Take(_inputCount * Lanes.Width);
        _joined = _isSingle ? new StageInputs(Take(), Take(), Take()) : default;
    }

    /// <summary>Null where the equations are defined everywhere.</summary>
    public DomainGuard? Guard { get; }

    [MethodImpl(Lanes.Hot)]
    public override void Advance(long steps)
    {
        (BatchInputs own, BatchInputs other) = (Inputs[0], Inputs[^1]);
        own.Begin(Position);
        if (_isSingle)
        {
            other.Begin(Position);
            Singles.Narrow(StateOf(0), StateOf(1), _u, Count);
        }

        StageInputs inputs = default;
        for (long start = Position; Position < start + steps; Position++)
        {
            for (int half = 0; half < (_halves ? 2 : 1); half++)
            {
                if (own.Vary || Position == start)
                {
                    inputs = _isSingle ? Joined(Next(own, half), Next(other, half)) : Next(own, half);
                }

                Step(inputs);
            }
        }

        own.End(Position);
        if (_isSingle)
        {
            other.End(Position);
            Singles.Widen(_u, StateOf(0), StateOf(1), Count);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private StageInputs Next(BatchInputs batch, int half) =>
        _halves ? batch.Half(Position, half) : batch.Whole(Position);

    [MethodImpl(Lanes.Hot)]
    private StageInputs Joined(StageInputs first, StageInputs second)
    {
        Singles.Narrow(first.First, second.First, _joined.First, _inputCount);
        if (first.Middle == first.First)
        {
            return new StageInputs(_joined.First, _joined.First, _joined.First);
        }

        Singles.Narrow(first.Middle, second.Middle, _joined.Middle, _inputCount);
        Singles.Narrow(first.Last, second.Last, _joined.Last, _inputCount);
        return _joined;
    }

    [MethodImpl(Lanes.Inline)]
    private void Step(StageInputs inputs)
    {
        if (_exponential is not null)
        {
            _exponential.Advance(_u, inputs, Position);
            return;
        }

        double* u = _u,
            s1 = u + Spacing,
            s2 = s1 + Spacing,
            s3 = s2 + Spacing;
        double step = _halves ? 0.5 * _step : _step;
        Guard?.Watch(u, inputs.First);
        _stages.Advance(u, inputs.First, _scratch, s1, u, 0.5 * step);
        _stages.Advance(Guarded(s1, inputs.Middle), inputs.Middle, _scratch, s2, u, 0.5 * step);
        _stages.Advance(Guarded(s2, inputs.Middle), inputs.Middle, _scratch, s3, u, step);
        _stages.Finish(Guarded(s3, inputs.Last), inputs.Last, _scratch, u, s1, s2, step / 6);
        Guard?.Project(u);
    }

    [MethodImpl(Lanes.Inline)]
    private double* Guarded(double* state, double* inputs)
    {
        Guard?.Project(state);
        Guard?.Watch(state, inputs);
        return state;
    }
}
