using System.Runtime.CompilerServices;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Fitting.Empirical;

/// <summary>
/// Advances paths of a model by whole intervals, by Strang splitting: Runge-Kutta steps of the drift alternate with
/// two-point increments of the noise (Kloeden and Platen 1992, chapter 14). Those are read in Itô's sense, and each has a
/// mirror image for antithetic sampling.
/// </summary>
internal sealed unsafe class Paths : IDisposable
{
    /// <summary>The most paths in one call: one for each bit of a random number.</summary>
    public const int Length = 64;

    // For each byte, its bits as signs.
    private static readonly double[] Signs =
    [
        .. from bits in Enumerable.Range(0, 256)
        from lane in Enumerable.Range(0, Lanes.Widest)
        select (2.0 * ((bits >> lane) & 1)) - 1,
    ];

    private readonly double[] _signs = Signs;
    private readonly Stepper _stepper;
    private readonly Kernel? _noise;
    private readonly double* _inputs,
        _scratch,
        _next;

    public Paths(Sde model, DriftKernel drift, NoiseKernel? noise)
    {
        (Model, Drift, _noise) = (model, drift, noise?.Kernel);
        double step = 1.0 / model.Steps;
        _stepper = SmallStepper.Suits(drift.Field, step)
            ? new SmallStepper(drift.Field, step, new RandomStream[2 * Lanes.Width], Arena)
            : new StagedStepper(drift.Field, step, [], Arena);
        double Weight((int Row, int Term) at) =>
            Array.BinarySearch(model.Drift[at.Row].Terms, at.Term) is >= 0 and var k
                ? model.Drift[at.Row].Weights[k]
                : 0;
        foreach (BatchInputs batch in _stepper.Inputs)
        {
            Hold([.. Array.ConvertAll(drift.Weighted, Weight), .. model.Basis.Rates], batch.Values);
        }

        if (noise is not null)
        {
            _inputs = Arena.Take((model.Basis.Width + noise.Inputs.Length) * Lanes.Width);
            _next = Arena.Take(model.Basis.Width * Lanes.Width);
            _scratch = noise.Kernel.TakeScratch(Arena);
            Hold(Array.ConvertAll(noise.Inputs, read => read(model)), _inputs + (model.Basis.Width * Lanes.Width));
        }
    }

    public Sde Model { get; }

    public DriftKernel Drift { get; }

    public bool HasNoise => _noise is not null;

    public Arena Arena { get; } = new();

    public void Dispose() => Arena.Dispose();

    /// <summary>Room for some rows of values, with a column for each path.</summary>
    public MatrixView Take(int rows) => MatrixView.Padded(Arena, rows, Length);

    /// <summary>Starts the paths at some pairs of a block, and leaves their integrals as they are.</summary>
    public static void Start(MatrixView states, PairBlock block, int first)
    {
        for (int i = 0; i < block.States.Length; i++)
        {
            block.States[i].AsSpan(first, states.Columns).CopyTo(states.Row(i));
        }
    }

    /// <summary>Advances each column by one interval. Paths 2k and 2k + 1 of one stream are mirror images.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Advance(MatrixView states, RandomStream random, int path)
    {
        (int batches, ulong mirror) = (_stepper.Inputs.Length, path % 2 == 0 ? 0 : ulong.MaxValue);
        (random, double whole, double half) = (
            random.Branch(path / 2),
            Math.Sqrt(1.0 / Model.Steps),
            Math.Sqrt(0.5 / Model.Steps)
        );
        for (int column = 0; column < states.Columns; column += batches * Lanes.Width)
        {
            for (int batch = 0; batch < batches; batch++)
            {
                Copy(
                    states.Values + column + (batch * Lanes.Width),
                    states.Stride,
                    _stepper.StateOf(batch),
                    Lanes.Width,
                    states.Rows
                );
            }

            AddNoise(half, random.Branch(0), mirror, column);
            for (int step = 1; step <= Model.Steps; step++)
            {
                _stepper.Advance(1);
                AddNoise(step < Model.Steps ? whole : half, random.Branch(step), mirror, column);
            }

            for (int batch = 0; batch < batches; batch++)
            {
                Copy(
                    _stepper.StateOf(batch),
                    Lanes.Width,
                    states.Values + column + (batch * Lanes.Width),
                    states.Stride,
                    states.Rows
                );
            }
        }
    }

    private static void Hold(double[] values, double* inputs)
    {
        for (int k = 0; k < values.Length; k++)
        {
            new Span<double>(inputs + (k * Lanes.Width), Lanes.Width).Fill(values[k]);
        }
    }

    /// <summary>Copies one vector of lanes from each of some rows.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void Copy(double* from, int fromStride, double* to, int toStride, int rows)
    {
        for (; rows > 0; rows--, from += fromStride, to += toStride)
        {
            Unsafe.CopyBlockUnaligned(to, from, (uint)Lanes.Width * sizeof(double));
        }
    }

    /// <summary>Adds the noise of a time whose root is the size. Column k takes its signs from bit k of the random numbers.</summary>
    [MethodImpl(Lanes.Inline)]
    private void AddNoise(double size, RandomStream random, ulong mirror, int column)
    {
        for (int batch = 0; _noise is not null && batch < _stepper.Inputs.Length; batch++, column += Lanes.Width)
        {
            RandomStream draws = random;
            double* state = _stepper.StateOf(batch);
            fixed (double* signs = _signs)
            {
                for (int i = 0; i < Model.Noise.Length; i++)
                {
                    Copy(
                        signs + (Lanes.Widest * (byte)((draws.NextBits() ^ mirror) >> column)),
                        0,
                        _inputs + (i * Lanes.Width),
                        0,
                        1
                    );
                }
            }

            _noise.Run(state, _inputs, _scratch, _next, state, null, size);
            Copy(_next, Lanes.Width, state, Lanes.Width, Model.Noise.Length);
        }
    }
}
