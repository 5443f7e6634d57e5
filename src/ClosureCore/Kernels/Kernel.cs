using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>What a kernel does with each value <c>f</c> that it computes.</summary>
internal enum StoreMode
{
    /// <summary><c>output = f</c>.</summary>
    Assign,

    /// <summary><c>output = first + reach f</c>.</summary>
    Advance,

    /// <summary>
    /// The last Runge-Kutta stage: <c>output += (first + 2 second + state − 4 output) / 3 + reach f</c>.
    /// </summary>
    Finish,
}

/// <summary>A plan compiled to machine code for one vector width. It holds no state, so threads may share it.</summary>
internal sealed unsafe class Kernel
{
    // Past a few thousand operations in one method the JIT stops keeping values in registers.
    private const int LargestMethod = 900;

    // The code reads these by their addresses.
    private readonly List<InputSeries> _series = [];
    private readonly Part[] _parts;
    private readonly int[] _offsets;
    private readonly double[] _constants,
        _spread;
    private readonly int _scratchCount,
        _width;

    /// <param name="plan">What to compute.</param>
    /// <param name="mode">How to store it.</param>
    /// <param name="width">The number of lanes: 1, 2, 4 or 8.</param>
    /// <param name="stride">The distance between the slots of every array but scratch; by default the width.</param>
    /// <param name="single">Whether each slot holds twice as many lanes, of single precision.</param>
    public Kernel(KernelPlan plan, StoreMode mode, int width, int? stride = null, bool single = false)
    {
        var tables = new KernelTables(plan.ScratchCount);
        var parts = new List<Part>();
        for (int next = 0; next < plan.Loops.Length; )
        {
            var method = new DynamicMethod(
                "Kernel",
                null,
                [
                    typeof(object),
                    .. Enumerable.Repeat(typeof(double*), 6),
                    typeof(double),
                    typeof(int*),
                    typeof(double*),
                ],
                typeof(Kernel),
                skipVisibility: true
            )
            {
                InitLocals = false,
            };
            var code = new VectorCode(method.GetILGenerator(), width, single);
            for (
                int size = 0;
                next < plan.Loops.Length && (size == 0 || size + plan.Loops[next][0].Operations.Count <= LargestMethod);
                next++
            )
            {
                new LoopEmitter(code, plan.Loops[next], mode, stride ?? width).Emit(tables);
                size += plan.Loops[next][0].Operations.Count;
            }

            code.IL.Emit(OpCodes.Ret);
            _series.AddRange(code.Series);
            parts.Add(method.CreateDelegate<Part>(this));
        }

        double Entry(double value) => single ? Singles.Pair(value) : value;
        (_parts, _offsets, _constants, _spread) = (
            [.. parts],
            [.. tables.Offsets],
            [.. tables.Constants.Select(Entry)],
            [.. tables.Spread.Select(Entry)]
        );
        (_scratchCount, _width) = (plan.ScratchCount, width);
    }

    private delegate void Part(
        double* state,
        double* input,
        double* scratch,
        double* output,
        double* first,
        double* second,
        double reach,
        int* offsets,
        double* constants
    );

    /// <summary>Working memory for one thread. Kernels of the same plan and width can share it.</summary>
    public double* TakeScratch(Arena arena)
    {
        double* scratch = arena.Take((long)(_scratchCount + _spread.Length) * _width);
        for (int i = 0; i < _spread.Length; i++)
        {
            new Span<double>(scratch + ((long)(_scratchCount + i) * _width), _width).Fill(_spread[i]);
        }

        return scratch;
    }

    [MethodImpl(Lanes.Inline | MethodImplOptions.AggressiveOptimization)]
    public void Run(
        double* state,
        double* input,
        double* scratch,
        double* output,
        double* first = null,
        double* second = null,
        double reach = 1
    )
    {
        fixed (int* offsets = _offsets)
        fixed (double* constants = _constants)
        {
            foreach (Part part in _parts)
            {
                part(state, input, scratch, output, first, second, reach, offsets, constants);
            }
        }
    }
}
