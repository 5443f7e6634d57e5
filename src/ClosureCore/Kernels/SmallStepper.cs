using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>
/// Advances a system of a few variables, whose costs are its random numbers, calls and latency. The noise of many steps
/// is drawn at once, and one call then takes those steps. The bits are those of <see cref="StagedStepper"/>.
/// </summary>
internal sealed unsafe class SmallStepper : Stepper
{
    private readonly SmallKernel _kernel;
    private readonly bool _isSingle;
    private readonly int _sources,
        _inputCount,
        _stepsAtOnce;
    private readonly double* _paths,
        _joinedInputs,
        _work;

    /// <param name="dynamics">What to advance. <see cref="Suits"/> must hold.</param>
    /// <param name="stepping">How.</param>
    /// <param name="streams">The noise stream of each lane, of one batch or two. Single precision needs two.</param>
    /// <param name="arena">Holds the working arrays.</param>
    public SmallStepper(VectorField dynamics, Stepping stepping, RandomStream[] streams, Arena arena)
        : base(dynamics, stepping, streams, arena, streams.Length / Lanes.Width, 1)
    {
        _isSingle = stepping.IsSingle;
        (_sources, _inputCount) = (dynamics.NoiseTimes.Length, dynamics.InputCount);
        _kernel = ((CompiledStages)dynamics.Stages).Small(dynamics, _isSingle ? 1 : Inputs.Length, _isSingle);
        _work = _kernel.TakeWork(arena, stepping.Step);
        _stepsAtOnce = _sources == 0 ? int.MaxValue : Math.Max(1, SmallKernel.MostDraws / _sources);
        _paths = arena.Take(3L * Inputs.Length * SmallKernel.PathLength);
        _joinedInputs = _isSingle ? arena.Take(_inputCount * Lanes.Width) : null;
    }

    public static bool Suits(VectorField dynamics, Stepping stepping) =>
        !stepping.IsExponential
        && !dynamics.HasClock
        && Array.TrueForAll(dynamics.Domain.Held, gap => gap.IsHalfLine)
        && dynamics.NoiseTimes.Length <= SmallKernel.MostDraws
        && dynamics.Stages is CompiledStages stages
        && SmallKernel.Fits(stages.Plan, dynamics);

    [MethodImpl(Lanes.Hot)]
    public override void Advance(long steps)
    {
        double* state = StateOf(_isSingle ? 2 : 0),
            held = _isSingle ? _joinedInputs : Inputs[0].Values;
        if (_isSingle)
        {
            Singles.Narrow(StateOf(0), StateOf(1), state, Count);
            Singles.Narrow(Inputs[0].Values, Inputs[1].Values, held, _inputCount);
        }

        double* otherPath = _paths + (3 * SmallKernel.PathLength);
        for (int count; steps > 0; steps -= count, Position += count)
        {
            count = (int)Math.Min(steps, _stepsAtOnce);
            for (int batch = 0; batch < Inputs.Length; batch++)
            {
                double* path = batch == 0 ? _paths : otherPath;
                Inputs[batch]
                    .Noise?.Draw(
                        Position,
                        count,
                        Inputs[batch].Values,
                        new(path, path + SmallKernel.PathLength, path + (2 * SmallKernel.PathLength))
                    );
            }

            for (int stage = 0; stage < 3 && _isSingle && _sources > 0; stage++)
            {
                double* path = _paths + (stage * SmallKernel.PathLength);
                Singles.Narrow(path, otherPath + (stage * SmallKernel.PathLength), path, count * _sources);
            }

            _kernel.Run(state, StateOf(1), held, Inputs[^1].Values, _paths, _work, count);
        }

        if (_isSingle)
        {
            Singles.Widen(state, StateOf(0), StateOf(1), Count);
        }
    }
}
