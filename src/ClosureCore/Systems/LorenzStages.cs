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
        /// <summary>Stores one variable's update; <paramref name="at"/> is its place in each array, in bytes.</summary>
        static abstract void Store(byte* output, byte* first, byte* second, nint at, T here, T reach, T rate);
    }

    public double* TakeScratch(Arena arena) => null;

    [MethodImpl(Lanes.Hot)]
    public void Advance(double* state, double* input, double* scratch, double* next, double* start, double reach) =>
        Run<Advancing>((byte*)state, (byte*)next, (byte*)start, null, reach);

    [MethodImpl(Lanes.Hot)]
    public void Finish(double* s3, double* input, double* scratch, double* u, double* s1, double* s2, double reach) =>
        Run<Finishing>((byte*)s3, (byte*)u, (byte*)s1, (byte*)s2, reach);

    [MethodImpl(Lanes.Inline)]
    private static T Rate(T back, T here, T ahead, T far, T shift, T multiplier, T forcing) => T.MultiplyAdd(ahead + shift, back - far, T.MultiplyAdd(multiplier, here, forcing));

    /// <summary>Places are counted in bytes, because a vector is too long for the processor to scale an index by.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Run<TStore>(byte* state, byte* output, byte* first, byte* second, double reach)
        where TStore : struct, IStore
    {
        nint ring = form.Cells * sizeof(T), cell = form.CellSize * sizeof(T), end = ring * (form.CellSize + 1), k = ring;
        (double a, double b, double c, double d) = form.Coupling;
        double drive = form.Drive, feedback = -form.Feedback;
        T slowReach = T.Of(reach), fastReach = T.Of(reach * form.Speed), slowShift = T.Of(form.Slow.Shift), shift = T.Of(form.Fast.Shift);
        T h0 = T.Of(form.Fast.Forcing - (drive * b)), h1 = T.Of(drive * a), h2 = T.Of(drive * b);
        T m0 = T.Of(-form.Fast.Damping - (drive * d)), m1 = T.Of(drive * c), m2 = T.Of(drive * d);
        T f0 = T.Of(form.Slow.Forcing - (feedback * c * form.CellSize)), f1 = T.Of(-form.Slow.Damping - (feedback * d * form.CellSize));
        T l0 = T.Of(feedback * a), l1 = T.Of(feedback * b), q0 = T.Of(feedback * c), q1 = T.Of(feedback * d);
        T back = *(T*)(state + end - sizeof(T)), here = *(T*)(state + k), ahead = *(T*)(state + k + sizeof(T));
        for (nint i = 0; i < ring; i += sizeof(T))
        {
            T x = *(T*)(state + i), sum = default, squares = default;
            T forcing = T.MultiplyAdd(T.MultiplyAdd(h2, x, h1), x, h0), multiplier = T.MultiplyAdd(T.MultiplyAdd(m2, x, m1), x, m0);
            nint stop = k + cell;

            // Four at a time while no neighbour wraps round the ring, then one at a time.
            for (nint last = Math.Min(stop, end - (2 * sizeof(T))) - (4 * sizeof(T)); k <= last; k += 4 * sizeof(T))
            {
                // Each value is loaded as late and summed as early as it can be, which fits the loop into sixteen registers.
                T y2 = *(T*)(state + k + (2 * sizeof(T)));
                TStore.Store(output, first, second, k, here, fastReach, Rate(back, here, ahead, y2, shift, multiplier, forcing));
                sum += here + ahead;
                squares = T.MultiplyAdd(ahead, ahead, T.MultiplyAdd(here, here, squares));
                back = *(T*)(state + k + (3 * sizeof(T)));
                TStore.Store(output, first, second, k + sizeof(T), ahead, fastReach, Rate(here, ahead, y2, back, shift, multiplier, forcing));
                here = *(T*)(state + k + (4 * sizeof(T)));
                TStore.Store(output, first, second, k + (2 * sizeof(T)), y2, fastReach, Rate(ahead, y2, back, here, shift, multiplier, forcing));
                sum += y2 + back;
                squares = T.MultiplyAdd(back, back, T.MultiplyAdd(y2, y2, squares));
                ahead = *(T*)(state + k + (5 * sizeof(T)));
                TStore.Store(output, first, second, k + (3 * sizeof(T)), back, fastReach, Rate(y2, back, here, ahead, shift, multiplier, forcing));
            }

            for (; k < stop; k += sizeof(T))
            {
                T far = *(T*)(state + k + (2 * sizeof(T)) - (k + (2 * sizeof(T)) < end ? 0 : end - ring));
                TStore.Store(output, first, second, k, here, fastReach, Rate(back, here, ahead, far, shift, multiplier, forcing));
                sum += here;
                squares = T.MultiplyAdd(here, here, squares);
                back = here;
                here = ahead;
                ahead = far;
            }

            T left = *(T*)(state + (i > 0 ? i : ring) - sizeof(T)), farLeft = *(T*)(state + (i > sizeof(T) ? i : i + ring) - (2 * sizeof(T)));
            T rate = Rate(*(T*)(state + (i + sizeof(T) < ring ? i + sizeof(T) : 0)), x, left, farLeft, slowShift, f1, f0);
            TStore.Store(output, first, second, i, x, slowReach, T.MultiplyAdd(T.MultiplyAdd(q1, x, q0), squares, T.MultiplyAdd(T.MultiplyAdd(l1, x, l0), sum, rate)));
        }
    }

    private readonly struct Advancing : IStore
    {
        [MethodImpl(Lanes.Inline)]
        public static void Store(byte* output, byte* first, byte* second, nint at, T here, T reach, T rate) => *(T*)(output + at) = T.MultiplyAdd(rate, reach, *(T*)(first + at));
    }

    private readonly struct Finishing : IStore
    {
        [MethodImpl(Lanes.Inline)]
        public static void Store(byte* output, byte* first, byte* second, nint at, T here, T reach, T rate)
        {
            T start = *(T*)(output + at), moves = T.MultiplyAdd(T.Of(-4), start, T.MultiplyAdd(T.Of(2), *(T*)(second + at), here + *(T*)(first + at)));
            *(T*)(output + at) = T.MultiplyAdd(rate, reach, T.MultiplyAdd(T.Of(1.0 / 3), moves, start));
        }
    }
}
