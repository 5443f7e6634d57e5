using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Closures.Empirical;

/// <summary>The samples of a run with errors of measurement added, so that they compare with a record that has those.</summary>
internal sealed class MeasuredSamples(Trajectory exact, double[] errors) : ISampleSource
{
    /// <summary>A run of a model from data alone as its record would show it; the run itself if the model found no errors.</summary>
    public static ModelRun Of(ModelRun run)
    {
        if (run.Model is not ReducedModel { System: null, MeasurementErrors: { Count: > 0 } known })
        {
            return run;
        }

        double[] errors =
        [
            .. run.Slow.Names.Select(name => known.FirstOrDefault(one => one.Variable == name)?.Value ?? 0),
        ];
        Moments moments = run.SlowMoments;
        return new(
            run.Model,
            run.Settings,
            run.Slow.WithValues(run.Slow.Names, new MeasuredSamples(run.Slow, errors), run.Slow.Metadata),
            null,
            moments with
            {
                Variance = [.. moments.Variance.Zip(errors, (variance, error) => variance + (error * error))],
            },
            null,
            run.End,
            run.Warnings
        );
    }

    public void Read(int member, int start, Span<double> destination)
    {
        exact.Read(member, start, destination);
        RandomStream random = RandomStream.For(0, "measurement").Branch(member);
        for (int k = 0; k < destination.Length; k++)
        {
            destination[k] += errors[k % errors.Length] * random.Branch(((long)start * errors.Length) + k).NextNormal();
        }
    }
}
