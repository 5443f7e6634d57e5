using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>Projects the states of a step onto their <see cref="Domain"/>, and on request notes the first that is outside it.</summary>
/// <param name="dynamics">What is advanced.</param>
/// <param name="single">Whether the arrays hold numbers of single precision.</param>
internal sealed unsafe class DomainGuard(VectorField dynamics, bool single)
{
    private readonly (int Variable, Interval Span)[] _gaps = Array.ConvertAll(dynamics.Domain.Held, gap =>
        (gap.Variable, gap.Widened(single))
    );

    /// <summary>Whether to examine the first lane at every stage, which is slow.</summary>
    public bool IsWatching { get; set; }

    /// <summary>What was first found to be undefined.</summary>
    public string? Violation { get; private set; }

    /// <summary>Moves each value that lies in a gap to the nearer edge. NaN stays as it is.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Project(double* state)
    {
        if (single)
        {
            Project<float>(state);
        }
        else
        {
            Project<double>(state);
        }
    }

    /// <summary>Call it with each state at which the right-hand side is about to be evaluated.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Watch(double* state, double* inputs)
    {
        if (IsWatching)
        {
            Violation ??= dynamics.Domain.Violation(
                FirstLane(state, dynamics.Count),
                FirstLane(inputs, dynamics.InputCount)
            );
        }
    }

    private double[] FirstLane(double* lanes, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => single ? *(float*)(lanes + (i * Lanes.Width)) : lanes[i * Lanes.Width]),
        ];

    [MethodImpl(Lanes.Hot)]
    private void Project<T>(double* state)
        where T : unmanaged, IFloatingPoint<T>
    {
        static Vector128<T> Of(double value) => Vector128.Create(T.CreateSaturating(value));
        foreach ((int variable, (double least, double most)) in _gaps)
        {
            (Vector128<T> low, Vector128<T> high, Vector128<T> middle) = (Of(least), Of(most), Of((least + most) / 2));
            for (int lane = 0; lane < Lanes.Width; lane += 2)
            {
                var place = (Vector128<T>*)(state + ((long)variable * Lanes.Width) + lane);
                Vector128<T> value = *place;
                *place = Vector128.ConditionalSelect(
                    Vector128.GreaterThanOrEqual(value, low) & Vector128.LessThanOrEqual(value, high),
                    Vector128.ConditionalSelect(
                        double.IsPositiveInfinity(most) ? Vector128<T>.AllBitsSet : Vector128.LessThan(value, middle),
                        low,
                        high
                    ),
                    value
                );
            }
        }
    }
}
