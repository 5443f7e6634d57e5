using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Systems;

/// <summary>
/// Both two-scale Lorenz 96 models in one form. With q = x² − 1:
/// <code>
/// x' = (x[−1] + SlowShift)(x[+1] − x[−2]) − SlowDamping x + SlowForcing − Feedback ((A + B x) Σy + (C + D x) Σ(y² − 1))
/// y' = Speed ((y[+1] + FastShift)(y[−1] − y[+2]) − FastDamping y + FastForcing + Drive ((A + C y) x + (B + D y) q))
/// </code>
/// </summary>
internal sealed record LorenzForm(int Cells, int CellSize)
{
    public (double Shift, double Damping, double Forcing) Slow { get; init; }

    public (double Shift, double Damping, double Forcing) Fast { get; init; }

    public (double A, double B, double C, double D) Coupling { get; init; }

    public double Feedback { get; init; }

    public double Drive { get; init; }

    public double Speed { get; init; }

    public IStages ToStages() => Lanes.Width switch
    {
        8 => new LorenzStages<Lanes512>(this),
        4 => new LorenzStages<Lanes256>(this),
        _ => new LorenzStages<Lanes128>(this),
    };
}

/// <summary>The hand-tuned kernel of <see cref="LorenzForm"/>. Neighbours slide through registers, so each value is loaded once.</summary>
internal sealed unsafe class LorenzStages<T>(LorenzForm form) : IStages
    where T : unmanaged, ILanes<T>
{
    private interface IStore
    {
        static abstract void Store(T* target, T here, T* first, T* second, T reach, T rate);
    }

    public double* TakeScratch(Arena arena) => null;

    [MethodImpl(Lanes.Hot)]
    public void Advance(double* state, double* input, double* scratch, double* next, double* start, double reach) =>
        Run<Advancing>((T*)state, (T*)next, (T*)start, null, reach);

    [MethodImpl(Lanes.Hot)]
    public void Finish(double* s3, double* input, double* scratch, double* u, double* s1, double* s2, double reach) =>
        Run<Finishing>((T*)s3, (T*)u, (T*)s1, (T*)s2, reach);

    [MethodImpl(Lanes.Hot)]
    private void Run<TStore>(T* state, T* output, T* first, T* second, double reach)
        where TStore : struct, IStore
    {
        nint cells = form.Cells, size = form.CellSize, end = cells * (size + 1), k = cells;
        (double a, double b, double c, double d) = form.Coupling;
        double drive = form.Drive, feedback = -form.Feedback;
        T slowReach = T.Of(reach), fastReach = T.Of(reach * form.Speed), slowShift = T.Of(form.Slow.Shift), fastShift = T.Of(form.Fast.Shift);
        T h0 = T.Of(form.Fast.Forcing - (drive * b)), h1 = T.Of(drive * a), h2 = T.Of(drive * b);
        T m0 = T.Of(-form.Fast.Damping - (drive * d)), m1 = T.Of(drive * c), m2 = T.Of(drive * d);
        T f0 = T.Of(form.Slow.Forcing - (feedback * c * size)), f1 = T.Of(-form.Slow.Damping - (feedback * d * size));
        T l0 = T.Of(feedback * a), l1 = T.Of(feedback * b), q0 = T.Of(feedback * c), q1 = T.Of(feedback * d);
        T back = state[end - 1], here = state[k], ahead = state[k + 1];
        for (nint i = 0; i < cells; i++)
        {
            T x = state[i], sum = default, squares = default;
            T forcing = T.MultiplyAdd(T.MultiplyAdd(h2, x, h1), x, h0), multiplier = T.MultiplyAdd(T.MultiplyAdd(m2, x, m1), x, m0);
            nint stop = k + size;
            for (; k + 1 < stop; k += 2)
            {
                T far = state[k + 2 < end ? k + 2 : k + 2 - end + cells], farther = state[k + 3 < end ? k + 3 : k + 3 - end + cells];
                TStore.Store(output + k, here, first + k, second + k, fastReach, T.MultiplyAdd(ahead + fastShift, back - far, T.MultiplyAdd(multiplier, here, forcing)));
                TStore.Store(output + k + 1, ahead, first + k + 1, second + k + 1, fastReach, T.MultiplyAdd(far + fastShift, here - farther, T.MultiplyAdd(multiplier, ahead, forcing)));
                sum += here + ahead;
                squares += T.MultiplyAdd(here, here, ahead * ahead);
                back = ahead;
                here = far;
                ahead = farther;
            }

            if (k < stop)
            {
                T far = state[k + 2 < end ? k + 2 : k + 2 - end + cells];
                TStore.Store(output + k, here, first + k, second + k, fastReach, T.MultiplyAdd(ahead + fastShift, back - far, T.MultiplyAdd(multiplier, here, forcing)));
                sum += here;
                squares = T.MultiplyAdd(here, here, squares);
                (back, here, ahead) = (here, ahead, far);
                k++;
            }

            T left = state[i > 0 ? i - 1 : cells - 1], farLeft = state[i > 1 ? i - 2 : cells + i - 2], right = state[i + 1 < cells ? i + 1 : 0];
            T rate = T.MultiplyAdd(left + slowShift, right - farLeft, T.MultiplyAdd(f1, x, f0));
            rate = T.MultiplyAdd(T.MultiplyAdd(q1, x, q0), squares, T.MultiplyAdd(T.MultiplyAdd(l1, x, l0), sum, rate));
            TStore.Store(output + i, x, first + i, second + i, slowReach, rate);
        }
    }

    private readonly struct Advancing : IStore
    {
        [MethodImpl(Lanes.Inline)]
        public static void Store(T* target, T here, T* first, T* second, T reach, T rate) => *target = T.MultiplyAdd(rate, reach, *first);
    }

    private readonly struct Finishing : IStore
    {
        [MethodImpl(Lanes.Inline)]
        public static void Store(T* target, T here, T* first, T* second, T reach, T rate)
        {
            T start = *target, moves = T.MultiplyAdd(T.Of(-4), start, T.MultiplyAdd(T.Of(2), *second, here + *first));
            *target = T.MultiplyAdd(rate, reach, T.MultiplyAdd(T.Of(1.0 / 3), moves, start));
        }
    }
}
