using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>Moves one member's values into and out of an array laid out <c>[variable][lane]</c>.</summary>
internal static unsafe class LaneLayout
{
    [MethodImpl(Lanes.Hot)]
    public static void Write(ReadOnlySpan<double> values, double* lanes, int width, int lane)
    {
        for (int i = 0; i < values.Length; i++)
        {
            lanes[((long)i * width) + lane] = values[i];
        }
    }

    [MethodImpl(Lanes.Hot)]
    public static void Read(double* lanes, int width, int lane, Span<double> values)
    {
        lanes += lane;
        for (int i = 0; i < values.Length; i++, lanes += width)
        {
            values[i] = *lanes;
        }
    }

    public static double[] Read(double* lanes, int count, int width, int lane)
    {
        var values = new double[count];
        Read(lanes, width, lane, values);
        return values;
    }
}
