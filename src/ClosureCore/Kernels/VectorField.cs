using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>
/// Anything that the integrator can advance: a full system, a frozen fast system or a reduced model.
/// Its inputs are its noise sources followed by the values that each member holds fixed.
/// </summary>
internal sealed unsafe class VectorField
{
    private readonly Lazy<Expr[]> _tendency;
    private readonly Lazy<IStages> _stages;

    /// <param name="names">The state variables.</param>
    /// <param name="fastOffset">Where the fast variables begin in the state.</param>
    /// <param name="tendency">Makes the right-hand side; it is called at most once, when first needed.</param>
    /// <param name="cells">Groups of equations that repeat, if any are known.</param>
    /// <param name="stages">A hand-written kernel to use instead of compiling.</param>
    public VectorField(
        IReadOnlyList<string> names,
        int fastOffset,
        Func<Expr[]> tendency,
        int[][]? cells = null,
        IStages? stages = null
    )
    {
        (Names, FastOffset) = (names, fastOffset);
        _tendency = new Lazy<Expr[]>(tendency);
        _stages = new Lazy<IStages>(() =>
            stages ?? new CompiledStages(new KernelPlan(Tendency, fastOffset, cells), Lanes.Width)
        );
    }

    public IReadOnlyList<string> Names { get; }

    public int Count => Names.Count;

    public int FastOffset { get; }

    public Expr[] Tendency => _tendency.Value;

    public IStages Stages => _stages.Value;

    /// <summary>
    /// The correlation time of each noise source. Zero means white noise of unit intensity; anything else,
    /// red noise of unit variance.
    /// </summary>
    public double[] NoiseTimes { get; init; } = [];

    public int HeldCount { get; init; }

    public int InputCount => NoiseTimes.Length + HeldCount;

    /// <summary>The right-hand side at each state, with all inputs zero.</summary>
    public double[][] Evaluate(params double[][] states)
    {
        using var arena = new Arena();
        int length = Math.Max(Count, InputCount) * Lanes.Width;
        double* state = arena.Take(length),
            result = arena.Take(length),
            zeros = arena.Take(length),
            scratch = Stages.TakeScratch(arena);
        return InBatches(states, state, result, () => Stages.Advance(state, zeros, scratch, result, zeros, 1));
    }

    /// <summary>Where each state is after some steps, without noise unless a stream is given for it.</summary>
    public double[][] Drift(double[][] states, double step, int count, RandomStream? noise = null)
    {
        using var arena = new Arena();
        var streams = new RandomStream[noise is null ? 0 : Lanes.Width];
        var stepper = new Stepper(this, step, streams, arena);
        int next = 0;
        return InBatches(states, stepper.State, stepper.State, () =>
        {
            for (int lane = 0; lane < streams.Length; lane++)
            {
                streams[lane] = noise!.Value.Branch(next++);
            }

            new Span<double>(stepper.Inputs, InputCount * Lanes.Width).Clear();
            stepper.Position = 0;
            stepper.Advance(count);
        });
    }

    private double[][] InBatches(double[][] states, double* input, double* output, Action compute) =>
        [
            .. states
                .Chunk(Lanes.Width)
                .SelectMany(batch =>
                {
                    for (int lane = 0; lane < Lanes.Width; lane++)
                    {
                        LaneLayout.Write(batch[Math.Min(lane, batch.Length - 1)], input, Lanes.Width, lane);
                    }

                    compute();
                    return batch.Select((_, lane) => LaneLayout.Read(output, Count, Lanes.Width, lane)).ToArray();
                }),
        ];
}
