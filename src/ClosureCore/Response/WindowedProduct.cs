using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Response;

/// <summary>
/// Quantities computed from the fast fluctuation z′ (as fast variables) and Σ⁻¹z′ (as inputs), and how the symmetry
/// moves them.
/// </summary>
internal sealed record Channels(Expr[] Values, Orbits Orbits)
{
    public int Count => Values.Length;

    public static Channels Join(params Channels[] families) =>
        new(
            [.. families.SelectMany(family => family.Values)],
            Orbits.Join([.. families.Select(family => family.Orbits)])
        );
}

/// <summary>
/// Estimates <c>∫₀^W ⟨a(t + s) b(t)ᵀ⟩ ds</c>. With the two integrals exchanged this is <c>⟨A bᵀ⟩</c>, where A is a
/// sliding trapezoid sum of a: one streamed matrix product, whose cost does not depend on the window nor its memory on
/// the duration.
/// </summary>
internal sealed unsafe class WindowedProduct
{
    private readonly SampleStream _stream;
    private readonly double[] _centre;
    private readonly Channels _later,
        _earlier;
    private readonly int _stride,
        _lag,
        _length;
    private readonly Kernel _accumulate;
    private readonly RowKernel _conjugate;
    private readonly (BlockForm Form, double[][] Blocks)? _precision;

    private WindowedProduct(
        SampleStream stream,
        LimitingMoments? moments,
        Channels later,
        Channels earlier,
        int window,
        int stride
    )
    {
        (_stream, _centre, _later, _earlier, _stride, _lag) = (
            stream,
            moments?.Mean ?? new double[stream.Names.Count],
            later,
            earlier,
            stride,
            window / stride
        );
        _length = Chunk.LengthFor(BlockForm.For(later.Orbits, earlier.Orbits));
        if (moments?.Precision is { } precision)
        {
            var form = BlockForm.For(precision.Rows, precision.Columns);
            _precision = (form, form.Split(precision));
        }

        Func<Expr, Expr> centre = ExprWalks.Substitution(Spaces.Fast, k => Expr.Variable(Spaces.Fast, k) - _centre[k]);
        _accumulate = new Kernel(
            new KernelPlan([.. later.Values.Select(centre)], 0, Systems.Symmetry.Cells(later.Orbits)),
            StoreMode.Advance,
            stream.Width
        );
        _conjugate = new RowKernel(earlier.Values, _length, Systems.Symmetry.Cells(earlier.Orbits));
    }

    /// <param name="stream">The fast variables.</param>
    /// <param name="moments">Their moments; null to give the channels the variables as they are.</param>
    /// <param name="later">The responding quantities a, each with zero mean.</param>
    /// <param name="earlier">The conjugate quantities b.</param>
    /// <param name="window">W, in samples.</param>
    /// <param name="stride">
    /// The samples between products, which divides the window. Products closer than a correlation time add little.
    /// </param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static Estimate Of(
        SampleStream stream,
        LimitingMoments? moments,
        Channels later,
        Channels earlier,
        int window,
        int stride,
        WorkMonitor monitor
    )
    {
        var product = new WindowedProduct(stream, moments, later, earlier, window, stride);
        var all = new Replicates(later.Orbits, earlier.Orbits);
        Array.ForEach(
            stream.Play("Integrating correlations", stream.SampleCount, monitor, batch => new Observer(product, batch)),
            all.Add
        );
        return all.ToEstimate();
    }

    /// <summary>The memory that <see cref="Of"/> needs.</summary>
    public static double Bytes(SampleStream stream, Orbits later, Orbits earlier, int window, int stride)
    {
        BlockForm form = BlockForm.For(later, earlier);
        double ring = (1.0 + (window / stride)) * (later.Count + stream.Names.Count) * stream.Width,
            sums = (double)form.Count * form.Height * form.Width;
        return sizeof(double)
            * (
                (stream.BatchesAtOnce * (ring + sums))
                + (3.0 * (stream.BatchCount + 1) * later.Members.Length * earlier.Count)
            );
    }

    private sealed class Observer : ISampleObserver<Replicates>
    {
        private readonly WindowedProduct _job;
        private readonly Batch _batch;
        private readonly int _sumLength,
            _stateLength,
            _blocks;
        private readonly long _pairs;
        private readonly double* _sum,
            _sums,
            _states,
            _mean,
            _scratch,
            _conjugateScratch;
        private readonly Chunk _integrals,
            _fluctuations;
        private readonly MatrixView _whitened,
            _conjugates;
        private readonly MatrixAction? _whiten;
        private readonly ProductSum _products;
        private readonly Replicates _replicates;
        private long _marks,
            _inBlock;
        private int _skipped,
            _block;

        public Observer(WindowedProduct job, Batch batch)
        {
            (_job, _batch) = (job, batch);
            (Arena arena, int width, int count) = (batch.Arena, job._stream.Width, job._stream.Names.Count);
            (_sumLength, _stateLength) = (job._later.Count * width, count * width);
            _pairs = (job._stream.SampleCount / job._stride) - job._lag;

            // Each stretch of time is a replicate. Stretches several windows long are as good as independent.
            int wanted = (Replicates.Wanted + job._stream.BatchCount - 1) / job._stream.BatchCount;
            _blocks = (int)Math.Clamp(_pairs / (4L * job._lag), job._stream.BatchCount == 1 ? 2 : 1, wanted);
            _sum = arena.Take(_sumLength);
            _sums = arena.Take((job._lag + 1L) * _sumLength);
            _states = arena.Take((job._lag + 1L) * _stateLength);
            _mean = LimitingMoments.InLanes(job._centre, width, arena);
            _scratch = job._accumulate.TakeScratch(arena);
            _conjugateScratch = job._conjugate.TakeScratch(arena);
            (_integrals, _fluctuations) = (
                new Chunk(job._later.Count, job._length, width, batch),
                new Chunk(count, job._length, width, batch)
            );
            (_whitened, _conjugates) = (
                MatrixView.Padded(arena, count, job._length),
                MatrixView.Padded(arena, job._earlier.Count, job._length)
            );
            _whiten = job._precision is (var form, var blocks)
                ? new MatrixAction(form, blocks, job._length, arena)
                : null;
            _products = new ProductSum(BlockForm.For(job._later.Orbits, job._earlier.Orbits), job._length, arena);
            _replicates = new Replicates(job._later.Orbits, job._earlier.Orbits);
        }

        [MethodImpl(Lanes.Hot)]
        public void Observe(double* state)
        {
            WindowedProduct job = _job;
            if (++_skipped < job._stride)
            {
                job._accumulate.Run(state, null, _scratch, _sum, _sum);
                return;
            }

            // A mark holds the running sum with half of this sample, so that two marks differ by a trapezoid sum.
            long now = _marks % (job._lag + 1),
                then = (_marks + 1) % (job._lag + 1);
            double* mark = _sums + (now * _sumLength);
            job._accumulate.Run(state, null, _scratch, mark, _sum, reach: 0.5);
            job._accumulate.Run(state, null, _scratch, _sum, _sum);
            new Span<double>(state, _stateLength).CopyTo(
                new Span<double>(_states + (now * _stateLength), _stateLength)
            );
            _skipped = 0;
            if (_marks++ < job._lag)
            {
                return;
            }

            _integrals.Append(mark, _sums + (then * _sumLength));
            _fluctuations.Append(_states + (then * _stateLength), _mean);
            _inBlock++;
            bool endsBlock = _marks - job._lag == _pairs * (_block + 1) / _blocks;
            if (endsBlock || _integrals.IsFull)
            {
                Multiply();
            }

            if (endsBlock)
            {
                double weight = (double)_inBlock * _batch.Count;
                _replicates.Add(_products.Take(job._stream.Interval / weight), weight);
                (_block, _inBlock) = (_block + 1, 0);
            }
        }

        public Replicates Finish() => _replicates;

        [MethodImpl(Lanes.Hot)]
        private void Multiply()
        {
            _batch.Cancellation.ThrowIfCancellationRequested();
            MatrixView fluctuations = _fluctuations.Close();
            _whiten?.Apply(fluctuations, _whitened);
            _job._conjugate.Run(fluctuations, _whitened, _conjugateScratch, _conjugates);
            _products.Add(_integrals.Close(), _conjugates);
        }
    }
}
