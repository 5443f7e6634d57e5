using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Response;

/// <summary>
/// The mean and covariance of a stream of fast variables, averaged over the symmetry, with the inverse that whitens it.
/// </summary>
internal sealed unsafe class LimitingMoments
{
    /// <summary>Directions whose share of the largest variance is below this are left out of the inverse.</summary>
    public const double SmallestEigenvalue = 1e-10;

    public LimitingMoments(SampleStream stream, Orbits orbits, int stride, WorkMonitor monitor)
    {
        // Products are taken about a typical value, so that a large mean costs the covariance no digits.
        double[] origin = orbits.Average(
            stream
                .Excerpt("Starting the fast variables", [.. Enumerable.Range(0, orbits.Count)], 1, 1, monitor)
                .GetState(0)
        );
        (InvariantMatrix Products, Moments[] Members)[] batches = stream.Play(
            "Measuring the fast covariance",
            stream.SampleCount,
            monitor,
            batch => new Observer(orbits, origin, stride, stream.Width, batch)
        );
        Members = [.. batches.SelectMany(batch => batch.Members)];
        Pooled = Moments.Merge(Members).Pooled(orbits);
        double samples = (double)(stream.SampleCount / stride) * stream.Members;
        Covariance = InvariantMatrix.Build(orbits, orbits, (i, j) =>
            Pooled.IsConstant(i) || Pooled.IsConstant(j)
                ? 0
                : (batches.Sum(batch => batch.Products[i, j]) / samples)
                    - ((Mean[i] - origin[i]) * (Mean[j] - origin[j]))
        );

        // The rank is judged on the correlation matrix, so that variables in different units are not mistaken for a
        // singularity.
        double[] scale =
        [
            .. Enumerable
                .Range(0, orbits.Count)
                .Select(i => Pooled.IsConstant(i) ? 0 : 1 / Math.Sqrt(Pooled.Variance[i])),
        ];
        var spectrum = new Spectrum(
            InvariantMatrix.Build(orbits, orbits, (i, j) => scale[i] * Covariance[i, j] * scale[j])
        );
        double floor = SmallestEigenvalue * spectrum.Largest;
        InvariantMatrix inverse = spectrum.Map(value => value > floor ? 1 / value : 0),
            kept = spectrum.Map(value => value > floor ? 1 : 0);
        Rank = spectrum.CountAbove(floor);
        Precision = InvariantMatrix.Build(orbits, orbits, (i, j) => scale[i] * inverse[i, j] * scale[j]);
        Identity = InvariantMatrix.Build(orbits, orbits, (i, j) => Rank == orbits.Count ? (i == j ? 1 : 0)
            : scale[j] == 0 ? 0
            : scale[i] * kept[i, j] / scale[j]);
    }

    public Moments[] Members { get; }

    public Moments Pooled { get; }

    public double[] Mean => Pooled.Mean;

    public InvariantMatrix Covariance { get; }

    /// <summary>Σ⁻¹, or a generalised inverse when Σ is singular.</summary>
    public InvariantMatrix Precision { get; }

    /// <summary>Σ⁻¹ Σ, which is the paper's δ unless Σ is singular.</summary>
    public InvariantMatrix Identity { get; }

    public int Rank { get; }

    /// <summary>Repeats each value in every lane.</summary>
    public static double* InLanes(double[] values, int width, Arena arena)
    {
        double* lanes = arena.Take((long)values.Length * width);
        for (int lane = 0; lane < width; lane++)
        {
            LaneLayout.Write(values, lanes, width, lane);
        }

        return lanes;
    }

    private sealed class Observer(Orbits orbits, double[] origin, int stride, int width, Batch batch)
        : ISampleObserver<(InvariantMatrix, Moments[])>
    {
        private readonly double* _origin = InLanes(origin, width, batch.Arena);
        private readonly LaneMoments _moments = new(orbits.Count, width, batch.Arena);
        private readonly Chunk _chunk = new(orbits.Count, Chunk.LengthFor(BlockForm.For(orbits, orbits)), width, batch);
        private readonly ProductSum _products = new(
            BlockForm.For(orbits, orbits),
            Chunk.LengthFor(BlockForm.For(orbits, orbits)),
            batch.Arena
        );
        private int _skipped;

        [System.Runtime.CompilerServices.MethodImpl(Lanes.Hot)]
        public void Observe(double* state)
        {
            if (++_skipped < stride)
            {
                return;
            }

            _skipped = 0;
            _moments.Add(state);
            _chunk.Append(state, _origin);
            if (_chunk.IsFull)
            {
                Flush();
            }
        }

        public (InvariantMatrix, Moments[]) Finish()
        {
            Flush();
            return (_products.Take(1), [.. Enumerable.Range(0, batch.Count).Select(_moments.Of)]);
        }

        private void Flush()
        {
            batch.Cancellation.ThrowIfCancellationRequested();
            _products.Add(_chunk.Close(), _chunk.Values);
        }
    }
}
