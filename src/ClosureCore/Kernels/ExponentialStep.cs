using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>
/// One step of <c>du = (A u + N(u)) dt + σ dW</c> by the fourth-order exponential Runge-Kutta scheme (Cox and Matthews
/// 2002, J. Comput. Phys. 176). It is exact where N is constant, however stiff A is.
/// </summary>
/// <remarks>
/// The noise's part z, with <c>dz = A z dt + σ dW</c> from zero, is drawn exactly at the middle and the end of the step.
/// The scheme advances u − z, whose N reads z at those times. That has weak order two.
/// </remarks>
internal sealed unsafe class ExponentialStep
{
    private const int Arrays = 10;

    // Adding this and taking it away rounds values under 1e-100 to zero. Modes that die would otherwise pass through the
    // subnormal numbers, on which a processor is a hundred times slower.
    private const double Flush = 1e-84;

    // Likewise under 1e-19, whose square single precision can just hold.
    private const double SingleFlush = 1e-12;

    private readonly ExponentialWeights _weights;
    private readonly IStages _stages;
    private readonly DomainGuard? _guard;
    private readonly RandomStream[] _streams;
    private readonly int _count;
    private readonly bool _isSingle;
    private readonly double* _work,
        _scratch;

    /// <param name="dynamics">What to advance.</param>
    /// <param name="stepping">The step and its precision.</param>
    /// <param name="streams">The noise stream of each lane; none to leave the noise out.</param>
    /// <param name="arena">Holds the working arrays.</param>
    /// <param name="guard">Keeps the state in its domain, if it has one.</param>
    public ExponentialStep(
        VectorField dynamics,
        Stepping stepping,
        RandomStream[] streams,
        Arena arena,
        DomainGuard? guard
    )
    {
        _guard = guard;
        (_weights, _isSingle, _count) = (
            dynamics.RequireLinear().WeightsAt(stepping.Step),
            stepping.IsSingle,
            dynamics.Count
        );
        _stages = _isSingle ? dynamics.Stages.InSingle : dynamics.Stages;
        _streams = _weights.Noisy is [] ? [] : streams;
        _work = arena.Take((long)Arrays * _count * Lanes.Width);
        _scratch = _stages.TakeScratch(arena);
    }

    /// <summary>Advances a state, with the inputs of the first, middle and last stages. Their white noise must be zero.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Advance(double* state, StageInputs inputs, long position)
    {
        switch (Lanes.Width)
        {
            case 8:
                Advance<Lanes512, Singles512>(state, inputs, position);
                break;
            case 4:
                Advance<Lanes256, Singles256>(state, inputs, position);
                break;
            default:
                Advance<Lanes128, Singles128>(state, inputs, position);
                break;
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void Advance<TDouble, TSingle>(double* state, StageInputs inputs, long position)
        where TDouble : unmanaged, ILanes<TDouble>
        where TSingle : unmanaged, ILanes<TSingle>
    {
        if (_isSingle)
        {
            Advance((TSingle*)state, inputs.First, inputs.Middle, inputs.Last, position);
        }
        else
        {
            Advance((TDouble*)state, inputs.First, inputs.Middle, inputs.Last, position);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Advance<T>(T* u, double* first, double* middle, double* last, long position)
        where T : unmanaged, ILanes<T>
    {
        T* decayed = (T*)_work,
            a = decayed + _count,
            stage = a + _count,
            atU = stage + _count,
            atA = atU + _count,
            atB = atA + _count,
            atC = atB + _count,
            linear = atC + _count,
            halfway = linear + _count,
            noise = halfway + _count;
        if (_streams.Length > 0)
        {
            DrawNormals((double*)a, (double*)stage, position);
            _weights.HalfNoise.Apply(a, null, halfway);
            _weights.HalfNoise.Apply(stage, null, noise);
            _weights.HalfDecay.Apply(halfway, noise, noise);
        }

        Remainder(u, first, linear, atU);
        _weights.HalfDecay.Apply(u, null, decayed);
        _weights.HalfReach.Apply(atU, decayed, a);
        for (int i = 0; i < _count; i++)
        {
            (stage[i], decayed[i]) = (a[i] + halfway[i], decayed[i] + halfway[i]);
        }

        Remainder(stage, middle, linear, atA);
        _weights.HalfReach.Apply(atA, decayed, stage);
        Remainder(stage, middle, linear, atB);
        for (int i = 0; i < _count; i++)
        {
            (decayed[i], atA[i]) = (atB[i] + atB[i] - atU[i], atA[i] + atB[i]);
        }

        _weights.HalfDecay.Apply(a, noise, stage);
        _weights.HalfReach.Apply(decayed, stage, stage);
        Remainder(stage, last, linear, atC);
        _weights.Decay.Apply(u, noise, stage);
        _weights.First.Apply(atU, stage, stage);
        _weights.Middle.Apply(atA, stage, stage);
        _weights.Last.Apply(atC, stage, u);
        _guard?.Project((double*)u);
    }

    /// <summary>N, as the right-hand side less its linear part. That needs no second kernel.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Remainder<T>(T* state, double* inputs, T* linear, T* result)
        where T : unmanaged, ILanes<T>
    {
        T flush = T.Of(_isSingle ? SingleFlush : Flush);
        for (int i = 0; i < _count; i++)
        {
            state[i] = state[i] + flush - flush;
        }

        _guard?.Project((double*)state);
        _guard?.Watch((double*)state, inputs);
        _weights.Negated.Apply(state, null, linear);
        _stages.Advance((double*)state, inputs, _scratch, (double*)result, (double*)linear, 1);
    }

    [MethodImpl(Lanes.Hot)]
    private void DrawNormals(double* early, double* late, long position)
    {
        for (int lane = 0; lane < _streams.Length; lane++)
        {
            // Red noise draws from the step's own stream.
            RandomStream random = _streams[lane].Branch(position).Branch(0);
            foreach (int variable in _weights.Noisy)
            {
                int place = (variable * _streams.Length) + lane;
                (double first, double second) = (random.NextNormal(), random.NextNormal());
                if (_isSingle)
                {
                    (((float*)early)[place], ((float*)late)[place]) = ((float)first, (float)second);
                }
                else
                {
                    (early[place], late[place]) = (first, second);
                }
            }
        }
    }
}
