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

    public IStages ToStages(bool single = false) =>
        Lanes.Width switch
        {
            8 => single ? new LorenzStages<Singles512>(this) : new LorenzStages<Lanes512>(this),
            4 => single ? new LorenzStages<Singles256>(this) : new LorenzStages<Lanes256>(this),
            _ => single ? new LorenzStages<Singles128>(this) : new LorenzStages<Lanes128>(this),
        };
}

/// <summary>
/// The hand-tuned kernel of <see cref="LorenzForm"/>. Neighbours slide through registers, so each value is loaded once.
/// </summary>
/// <remarks>
/// The number of instructions bounds it, so it is written to fit sixteen registers with no copies: the constants of a
/// cell stay in memory, and each value is loaded as late and summed as early as it can be.
/// </remarks>
internal sealed unsafe class LorenzStages<T>(LorenzForm form) : IStages
    where T : unmanaged, ILanes<T>
{
    private interface IStore
    {
        static abstract void Store(T* output, T* first, T* second, T here, T reach, T rate);
    }

    private interface ICell
    {
        /// <summary>Whether a cell has four fast variables, as in the paper, and so needs no inner loop.</summary>
        static abstract bool IsFour { get; }
    }

    public IStages InSingle => form.ToStages(single: true);

    public double* TakeScratch(Arena arena)
    {
        (double a, double b, double c, double d) = form.Coupling;
        double drive = form.Drive,
            feedback = -form.Feedback;
        var constants = (Constants*)arena.Take(sizeof(Constants) / sizeof(double));
        *constants = new Constants
        {
            Forcing0 = T.Of(form.Fast.Forcing - (drive * b)),
            Forcing1 = T.Of(drive * a),
            Forcing2 = T.Of(drive * b),
            Multiplier0 = T.Of(-form.Fast.Damping - (drive * d)),
            Multiplier1 = T.Of(drive * c),
            Multiplier2 = T.Of(drive * d),
            Slow0 = T.Of(form.Slow.Forcing - (feedback * c * form.CellSize)),
            Slow1 = T.Of(-form.Slow.Damping - (feedback * d * form.CellSize)),
            Sum0 = T.Of(feedback * a),
            Sum1 = T.Of(feedback * b),
            Squares0 = T.Of(feedback * c),
            Squares1 = T.Of(feedback * d),
        };
        return (double*)constants;
    }

    [MethodImpl(Lanes.Hot)]
    public void Advance(double* state, double* input, double* scratch, double* next, double* start, double reach) =>
        Run<Advancing>(state, scratch, next, start, null, reach);

    [MethodImpl(Lanes.Hot)]
    public void Finish(double* s3, double* input, double* scratch, double* u, double* s1, double* s2, double reach) =>
        Run<Finishing>(s3, scratch, u, s1, s2, reach);

    [MethodImpl(Lanes.Inline)]
    private static T Rate(T back, T here, T ahead, T far, T shift, T multiplier, T forcing) =>
        T.MultiplyAdd(multiplier, here, T.MultiplyAdd(ahead + shift, back - far, forcing));

    [MethodImpl(Lanes.Inline)]
    private void Run<TStore>(
        double* state,
        double* scratch,
        double* output,
        double* first,
        double* second,
        double reach
    )
        where TStore : struct, IStore
    {
        if (form.CellSize == 4)
        {
            Sweep<TStore, FourCell>(
                (byte*)state,
                (Constants*)scratch,
                (byte*)output,
                (byte*)first,
                (byte*)second,
                reach
            );
        }
        else
        {
            Sweep<TStore, AnyCell>(
                (byte*)state,
                (Constants*)scratch,
                (byte*)output,
                (byte*)first,
                (byte*)second,
                reach
            );
        }
    }

    /// <summary>
    /// Places are counted in bytes, because a vector is too long for the processor to scale an index by.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Sweep<TStore, TCell>(byte* state, Constants* c, byte* output, byte* first, byte* second, double reach)
        where TStore : struct, IStore
        where TCell : struct, ICell
    {
        nint ring = form.Cells * sizeof(T),
            cell = form.CellSize * sizeof(T),
            end = ring * (form.CellSize + 1),
            k = ring;
        nint farLeft = ring - (2 * sizeof(T)),
            left = ring - sizeof(T),
            i = 0;
        T slowReach = T.Of(reach),
            fastReach = T.Of(reach * form.Speed),
            slowShift = T.Of(form.Slow.Shift),
            shift = T.Of(form.Fast.Shift);
        T back = *(T*)(state + end - sizeof(T)),
            here = *(T*)(state + k),
            ahead = *(T*)(state + k + sizeof(T));
        do
        {
            T x = *(T*)(state + i),
                sum = default,
                squares = default;
            T forcing = T.MultiplyAdd(T.MultiplyAdd(c->Forcing2, x, &c->Forcing1), x, &c->Forcing0);
            T multiplier = T.MultiplyAdd(T.MultiplyAdd(c->Multiplier2, x, &c->Multiplier1), x, &c->Multiplier0);
            nint stop = k + cell;

            // One at a time until fours are left, so that no four straddles the seam of the ring.
            for (; !TCell.IsFour && ((stop - k) & (3 * sizeof(T))) != 0; k += sizeof(T))
            {
                T far = *(T*)(state + k + (2 * sizeof(T)) - (k + (2 * sizeof(T)) < end ? 0 : end - ring));
                TStore.Store(
                    (T*)(output + k),
                    (T*)(first + k),
                    (T*)(second + k),
                    here,
                    fastReach,
                    Rate(back, here, ahead, far, shift, multiplier, forcing)
                );
                sum += here;
                squares = T.MultiplyAdd(here, here, squares);
                back = here;
                here = ahead;
                ahead = far;
            }

            while (TCell.IsFour || k < stop)
            {
                T* y = (T*)(state + k),
                    to = (T*)(output + k),
                    u = (T*)(first + k),
                    v = (T*)(second + k);
                k += 4 * sizeof(T);
                T third = y[2];
                TStore.Store(to, u, v, here, fastReach, Rate(back, here, ahead, third, shift, multiplier, forcing));
                sum = TCell.IsFour ? here + ahead : sum + (here + ahead);
                squares = T.MultiplyAdd(ahead, ahead, TCell.IsFour ? here * here : T.MultiplyAdd(here, here, squares));
                back = y[3];
                TStore.Store(
                    to + 1,
                    u + 1,
                    v + 1,
                    ahead,
                    fastReach,
                    Rate(here, ahead, third, back, shift, multiplier, forcing)
                );
                if (k == end)
                {
                    y = (T*)(state + ring) - 4;
                }

                here = y[4];
                TStore.Store(
                    to + 2,
                    u + 2,
                    v + 2,
                    third,
                    fastReach,
                    Rate(ahead, third, back, here, shift, multiplier, forcing)
                );
                sum += third + back;
                squares = T.MultiplyAdd(back, back, T.MultiplyAdd(third, third, squares));
                ahead = y[5];
                TStore.Store(
                    to + 3,
                    u + 3,
                    v + 3,
                    back,
                    fastReach,
                    Rate(third, back, here, ahead, shift, multiplier, forcing)
                );
                if (TCell.IsFour)
                {
                    break;
                }
            }

            nint right = i + sizeof(T) == ring ? 0 : i + sizeof(T);
            T rate = T.MultiplyAdd(
                *(T*)(state + left) + slowShift,
                *(T*)(state + right) - *(T*)(state + farLeft),
                T.MultiplyAdd(c->Slow1, x, &c->Slow0)
            );
            rate = T.MultiplyAdd(T.MultiplyAdd(c->Sum1, x, &c->Sum0), sum, rate);
            rate = T.MultiplyAdd(T.MultiplyAdd(c->Squares1, x, &c->Squares0), squares, rate);
            TStore.Store((T*)(output + i), (T*)(first + i), (T*)(second + i), x, slowReach, rate);
            (farLeft, left, i) = (left, i, right);
        } while (i != 0);
    }

    /// <summary>
    /// The coefficients, by power of x, of the fast forcing and multiplier, of the slow terms, and of the factors of Σy
    /// and Σy².
    /// </summary>
    private struct Constants
    {
        public T Forcing0,
            Forcing1,
            Forcing2,
            Multiplier0,
            Multiplier1,
            Multiplier2,
            Slow0,
            Slow1,
            Sum0,
            Sum1,
            Squares0,
            Squares1;
    }

    private readonly struct FourCell : ICell
    {
        public static bool IsFour => true;
    }

    private readonly struct AnyCell : ICell
    {
        public static bool IsFour => false;
    }

    private readonly struct Advancing : IStore
    {
        [MethodImpl(Lanes.Inline)]
        public static void Store(T* output, T* first, T* second, T here, T reach, T rate) =>
            *output = T.MultiplyAdd(rate, reach, first);
    }

    private readonly struct Finishing : IStore
    {
        [MethodImpl(Lanes.Inline)]
        public static void Store(T* output, T* first, T* second, T here, T reach, T rate)
        {
            T start = *output,
                moves = T.MultiplyAdd(T.Of(-4), start, here + T.MultiplyAdd(*second, T.Of(2), first));
            *output = T.MultiplyAdd(rate, reach, T.MultiplyAdd(moves, T.Of(1.0 / 3), start));
        }
    }
}
