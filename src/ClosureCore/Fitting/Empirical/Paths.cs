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

    // For each byte, its bits as signs. An instance reads them through a field, which needs no check of initialisation.
    private static readonly double[] Signs =
    [
        .. from bits in Enumerable.Range(0, 256)
        from lane in Enumerable.Range(0, Lanes.Widest)
        select (2.0 * ((bits >> lane) & 1)) - 1,
    ];

    private readonly double[] _signs = Signs;
    private readonly CancellationToken _cancellation;
    private readonly Stepper _stepper;
    private readonly Kernel? _noise;
    private readonly double* _inputs,
        _scratch,
        _next;

    public Paths(Sde model, DriftKernel drift, NoiseKernel? noise, CancellationToken cancellation)
    {
        (Model, Drift, _noise, _cancellation) = (model, drift, noise?.Kernel, cancellation);
        double step = 1.0 / model.Steps;
        _stepper = SmallStepper.Suits(drift.Field, step)
            ? new SmallStepper(drift.Field, step, new RandomStream[2 * Lanes.Width], Arena)
            : new StagedStepper(drift.Field, step, [], Arena);
        double[] weights = Array.ConvertAll(drift.Weighted, at => model.Drift[at.Row].WeightOf(at.Term));
        foreach (BatchInputs batch in _stepper.Inputs)
        {
            Hold([.. weights, .. model.Basis.Rates], batch.Values);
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

    /// <summary>Room for some rows of values, by default a whole state, with a column for each path.</summary>
    public MatrixView Take(int? rows = null) => MatrixView.Padded(Arena, rows ?? Drift.Field.Count, Length);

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
        _cancellation.ThrowIfCancellationRequested();
        (int lanes, int steps, RandomStream pair) = (Lanes.Width, Model.Steps, random.Branch(path / 2));
        (double whole, double half) = (Math.Sqrt(1.0 / steps), Math.Sqrt(0.5 / steps));
        ulong mirror = path % 2 == 0 ? 0 : ulong.MaxValue;
        for (int first = 0; first < states.Columns; first += _stepper.Inputs.Length * lanes)
        {
            for (int batch = 0, at = first; batch < _stepper.Inputs.Length; batch++, at += lanes)
            {
                Copy(states.Values + at, states.Stride, _stepper.StateOf(batch), lanes, states.Rows);
            }

            AddNoise(half, pair.Branch(0), mirror, first);
            for (int step = 1; step <= steps; step++)
            {
                _stepper.Advance(1);
                AddNoise(step < steps ? whole : half, pair.Branch(step), mirror, first);
            }

            for (int batch = 0, at = first; batch < _stepper.Inputs.Length; batch++, at += lanes)
            {
                Copy(_stepper.StateOf(batch), lanes, states.Values + at, states.Stride, states.Rows);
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

    /// <summary>Adds the noise of a time size². Column k takes its signs from bit k of the random numbers.</summary>
    [MethodImpl(Lanes.Inline)]
    private void AddNoise(double size, RandomStream random, ulong mirror, int column)
    {
        for (int batch = 0; _noise is not null && batch < _stepper.Inputs.Length; batch++, column += Lanes.Width)
        {
            RandomStream draws = random;
            double* state = _stepper.StateOf(batch);
            for (int i = 0; i < Model.Noise.Length; i++)
            {
                int pattern = Lanes.Widest * (byte)((draws.NextBits() ^ mirror) >> column);
                _signs.AsSpan(pattern, Lanes.Width).CopyTo(new Span<double>(_inputs + (i * Lanes.Width), Lanes.Width));
            }

            _noise.Run(state, _inputs, _scratch, _next, state, null, size);
            Copy(_next, Lanes.Width, state, Lanes.Width, Model.Noise.Length);
        }
    }
}
