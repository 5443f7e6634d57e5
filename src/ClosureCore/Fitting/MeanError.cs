using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Fitting;

/// <summary>The sampling error in a run's mean of a form.</summary>
internal static class MeanError
{
    private const int BlockLength = 64;

    /// <summary>The standard error of the mean of interchangeable forms, from independent pieces of the run.</summary>
    public static FormError Of(ModelRun run, int[] orbit)
    {
        Trajectory forms = run.FastSummary!.Forms!;
        Stretch[][] pieces = Stretch.Deal(
            [.. Enumerable.Range(0, forms.Members)],
            forms.SampleCount,
            Folds.Blocks,
            Folds.Blocks
        );
        double[] values = new double[BlockLength * forms.VariableCount],
            weights = new double[values.Length];
        for (int first = 0; first < weights.Length; first += forms.VariableCount)
        {
            Array.ForEach(orbit, form => weights[first + form] = 1.0 / orbit.Length);
        }

        double Sum(Stretch block)
        {
            Span<double> read = values.AsSpan(0, block.Count * forms.VariableCount);
            forms.Read(block.Member, block.Start, read);
            return Vectors.Dot(read, weights);
        }

        double Mean(Stretch stretch) => stretch.Pieces(BlockLength).Sum(Sum) / stretch.Count;

        // A long run stores its forms only at the leading samples, and its mean is over all.
        FormError stored = FormError.OfMean(Array.ConvertAll(pieces, piece => piece.Average(Mean)));
        return stored with { Size = stored.Size * Math.Sqrt((double)forms.SampleCount / run.Slow.SampleCount) };
    }
}
