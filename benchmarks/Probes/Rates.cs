using System.Diagnostics;
using System.Runtime.CompilerServices;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureBenchmarks;

/// <summary>Rates of the inner loops, on one thread.</summary>
internal sealed unsafe class Rates(int repeats)
{
    /// <summary>
    /// GFLOP/s of the streamed product: the dense operators of the paper's model, and a larger system's.
    /// </summary>
    public object[] Products() =>
        [
            .. from name in (string[])["OpenBLAS", "MKL"]
            let native = Installed(name)
            where native is not null
            from rows in (int[])[200, 1000]
            select Product(native, rows, 512),
        ];

    /// <summary>
    /// Nanoseconds per member-step, and what the processor's peak arithmetic and its stores alone would take.
    /// </summary>
    public object[] Kernels() => [Kernel(20, 4), Kernel(8, 32)];

    private static LinearAlgebra? Installed(string name)
    {
        try
        {
            return LinearAlgebra.Choose(name).Backend;
        }
        catch (ClosureException)
        {
            return null;
        }
    }

    private object Product(LinearAlgebra native, int rows, int length)
    {
        using var arena = new Arena();
        MatrixView a = MatrixView.Padded(arena, rows, length),
            b = MatrixView.Padded(arena, rows, length),
            sum = new(arena.Take(rows * rows), rows, rows);
        for (int row = 0; row < rows; row++)
        {
            a.Row(row).Fill(0.5 + row);
            b.Row(row).Fill(1.5 - row);
        }

        double flops = 2.0 * rows * rows * length;
        int calls = (int)(5e9 / flops);
        Action Repeat(LinearAlgebra algebra) =>
            () => Enumerable.Range(0, calls).ToList().ForEach(_ => algebra.AddOuter(a, b, sum));
        double[] seconds = Medians(Repeat(new EmbeddedAlgebra()), Repeat(native));
        return new
        {
            Shape = $"{rows} x {length}",
            Embedded = calls * flops / seconds[0] / 1e9,
            Library = native.Name,
            Native = calls * flops / seconds[1] / 1e9,
        };
    }

    private object Kernel(int cells, int cellSize)
    {
        const int Steps = 100_000;
        var system = SystemBuilder.BuiltIn(
            parameters: new Dictionary<string, double>
            {
                ["Nx"] = cells,
                ["J"] = cellSize,
                ["b"] = -0.8,
                ["c"] = -0.3,
                ["d"] = -0.3,
            }
        );
        using var arena = new Arena();
        var stepper = new StagedStepper(system.Dynamics, 0.001, [], arena);
        int variables = system.Dynamics.Count;
        for (int lane = 0; lane < Lanes.Width; lane++)
        {
            LaneLayout.Write(
                system.DrawStart(lane, RandomStream.For(lane, "probe")),
                stepper.StateOf(0),
                Lanes.Width,
                lane
            );
        }

        // Counted from LorenzStages: the multiplications, fused or not, and the stores of one step.
        long multiplications = (4 * ((4 * cells * cellSize) + (11 * cells))) + (3 * variables),
            stores = 4 * variables;
        double* memory = arena.Take(stores * Lanes.Width);
        double[] seconds = Medians(
            () => stepper.Advance(Steps),
            () => Peak(multiplications * Steps, memory, 0),
            () => Peak(Steps, memory, stores)
        );
        double unit = 1e9 / Steps / Lanes.Width;
        return new
        {
            Shape = $"({cells}, {cellSize})",
            Time = seconds[0] * unit,
            Arithmetic = seconds[1] * unit,
            Stores = seconds[2] * unit,
        };
    }

    private static void Peak(long count, double* memory, long stores)
    {
        switch (Lanes.Width)
        {
            case 8:
                Peak<Lanes512>(count, memory, stores);
                break;
            case 4:
                Peak<Lanes256>(count, memory, stores);
                break;
            default:
                Peak<Lanes128>(count, memory, stores);
                break;
        }
    }

    /// <summary>
    /// Either that many independent fused multiply-adds, or that many sweeps of stores over as much memory as the
    /// integrator uses.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static void Peak<T>(long count, double* memory, long stores)
        where T : unmanaged, ILanes<T>
    {
        // Distinct starting values keep the compiler from merging the chains.
        T* start = (T*)memory;
        T x = start[0],
            a = start[1],
            b = start[2],
            c = start[3],
            d = start[4],
            e = start[5],
            f = start[6],
            g = start[7],
            h = start[8],
            i = start[9],
            j = start[10];
        for (long done = 0; done < count && stores == 0; done += 10)
        {
            (a, b, c, d, e) = (
                T.MultiplyAdd(x, x, a),
                T.MultiplyAdd(x, x, b),
                T.MultiplyAdd(x, x, c),
                T.MultiplyAdd(x, x, d),
                T.MultiplyAdd(x, x, e)
            );
            (f, g, h, i, j) = (
                T.MultiplyAdd(x, x, f),
                T.MultiplyAdd(x, x, g),
                T.MultiplyAdd(x, x, h),
                T.MultiplyAdd(x, x, i),
                T.MultiplyAdd(x, x, j)
            );
        }

        *(T*)memory = a + b + c + d + e + f + g + h + i + j;
        for (long done = 0; done < count && stores > 0; done++)
        {
            for (T* target = (T*)memory, end = target + stores; target < end; target += 4)
            {
                (target[0], target[1], target[2], target[3]) = (x, x, x, x);
            }
        }
    }

    private double[] Medians(params Action[] work)
    {
        double[][] rounds =
        [
            .. Enumerable
                .Range(0, repeats + 1)
                .Select(_ => Array.ConvertAll(work, action =>
                    {
                        long start = Stopwatch.GetTimestamp();
                        action();
                        return Stopwatch.GetElapsedTime(start).TotalSeconds;
                    })),
        ];
        return [.. work.Select((_, i) => rounds.Skip(1).Select(round => round[i]).Order().ElementAt(repeats / 2))];
    }
}
