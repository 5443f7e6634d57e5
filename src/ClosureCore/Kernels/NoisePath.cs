using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>The values that the noise sources of one batch take in the stages of each step.</summary>
/// <remarks>
/// <para>White noise enters as ΔW/h. That alone is a straight path, which lacks the variance of the Brownian bridge,
/// and so errs at first order. The path therefore takes a detour b = ±√(2/h), with a random sign, and comes
/// back.</para>
/// <para>For additive noise it is enough that the first stage adds b and the last takes it away. Noise that depends on
/// the state needs two half steps, with ΔW/h + b and ΔW/h − b (Ninomiya and Ninomiya 2009, Finance Stoch. 13), and is
/// read in Stratonovich's sense. Both have weak order two. Red noise is held constant through each step.</para>
/// </remarks>
/// <param name="times">The correlation time of each source.</param>
/// <param name="stepping">The step. An exponential one brings its own white noise.</param>
/// <param name="streams">The stream of each lane.</param>
internal sealed unsafe class NoisePath(double[] times, Stepping stepping, ArraySegment<RandomStream> streams)
{
    private readonly (double Memory, double Gain, double Bridge)[] _sources = Array.ConvertAll(times, time => time > 0
            ? (Math.Exp(-stepping.Step / time), Math.Sqrt(1 - Math.Exp(-2 * stepping.Step / time)), 0.0)
        : stepping.IsExponential ? (0.0, 0.0, 0.0)
        : (0.0, 1 / Math.Sqrt(stepping.Step), Math.Sqrt(2 / stepping.Step)));

    /// <summary>Draws some steps into arrays laid out <c>[step][source][lane]</c>.</summary>
    /// <param name="position">The number of the first.</param>
    /// <param name="steps">How many.</param>
    /// <param name="values">The values of the step before, which become those of the last.</param>
    /// <param name="path">Receives the values of each stage.</param>
    [MethodImpl(Lanes.Hot)]
    public void Draw(long position, int steps, double* values, StageInputs path)
    {
        switch (Lanes.Width)
        {
            case 8:
                Draw(position, steps, (Lanes512*)values, path);
                break;
            case 4:
                Draw(position, steps, (Lanes256*)values, path);
                break;
            default:
                Draw(position, steps, (Lanes128*)values, path);
                break;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Draw<T>(long position, int steps, T* values, StageInputs path)
        where T : unmanaged, IDoubleLanes<T>
    {
        fixed (RandomStream* keys = streams.AsSpan())
        {
            LaneDraws<T>.Fill(keys, position, steps, _sources.Length, (T*)path.First, (T*)path.Last);
        }

        nint count = _sources.Length,
            stride = count * sizeof(T),
            end = steps * stride;
        byte* first = (byte*)path.First,
            middle = (byte*)path.Middle,
            last = (byte*)path.Last;
        for (nint source = 0; source < count; source++)
        {
            (double memory, double gain, double bridge) = _sources[source];
            T value = values[source],
                kept = T.Of(memory),
                scale = T.Of(gain),
                reach = T.Of(bridge);
            for (nint place = source * sizeof(T); place < end; place += stride)
            {
                T fresh = scale * *(T*)(first + place),
                    detour = reach | (*(T*)(last + place) & T.Of(-0.0));
                value = memory == 0 ? fresh : (kept * value) + fresh;
                *(T*)(first + place) = value + detour;
                *(T*)(middle + place) = value;
                *(T*)(last + place) = value - detour;
            }

            values[source] = value;
        }
    }
}
