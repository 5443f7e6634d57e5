using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Experiments;

/// <summary>Suggests which variables to call slow, for equations that do not say.</summary>
internal static class SplitAdvice
{
    // An error must come quickly, so the run is short: some stretches, each with a step of its own.
    private const int Stretches = 8;
    private const double Operations = 2e9;
    private const int LeastSamples = 64;
    private const int MostSamples = 2048;
    private const int StepsPerSample = 4;
    private const int MostListed = 12;

    /// <summary>Builds a recipe. If it has no fast variable, the error suggests a split.</summary>
    public static TwoScaleSystem Build(
        SystemRecipe recipe,
        IReadOnlyDictionary<string, double> changes,
        string origin,
        WorkMonitor monitor
    )
    {
        try
        {
            return SystemBuilder.Build(recipe, changes, monitor, origin);
        }
        catch (ClosureException error) when (error.ErrorId == "MissingVariables")
        {
            string? advice = Advise(SystemBuilder.WithChanges(recipe, changes, origin), monitor);
            throw advice is null
                ? error
                : new ClosureException(
                    error.Kind,
                    error.ErrorId,
                    $"{origin} has no fast variable. Choose the slow ones with -Slow, or declare 'fast y'. A model of slow variables alone goes to New-ReducedModel. {advice}"
                );
        }
    }

    /// <summary>Splits at the widest gap between the variables' time scales; null if the equations cannot be run.</summary>
    private static string? Advise(SystemRecipe recipe, WorkMonitor monitor)
    {
        try
        {
            SystemEquations equations = ReducedEquations
                .Read(recipe.Name, recipe.Text, null, monitor, recipe.Overrides)
                .Written;
            if (equations.SlowCount < 2)
            {
                return null;
            }

            (string Name, double Time)[] times =
            [
                .. equations.Names.Zip(Times(recipe.Name, equations, monitor)).OrderByDescending(entry => entry.Second),
            ];
            int cut = Enumerable.Range(1, times.Length - 1).MaxBy(k => times[k - 1].Time / times[k].Time);
            string[] slow =
            [
                .. Split
                    .Listed(equations.Arrays, times[..cut].Select(entry => entry.Name).ToHashSet().Contains)
                    .Select(name => $"'{name}'"),
            ];
            return Message.Of(
                $"In a short run, the widest gap between time scales, from {times[cut].Time:G2} to {times[cut - 1].Time:G2}, suggests -Slow {string.Join(", ", slow.Take(MostListed))}{(slow.Length > MostListed ? " and more" : "")}."
            );
        }
        catch (ClosureException)
        {
            return null;
        }
    }

    /// <summary>
    /// Each variable's standard deviation over the size of its rate of change, in the last stretch. That needs no
    /// correlation to have decayed, and has no unit but time.
    /// </summary>
    private static double[] Times(string name, SystemEquations equations, WorkMonitor monitor)
    {
        Kernels.VectorField field = equations.Compile(() => equations.Tendency, null);
        RandomStream random = RandomStream.For(0, "split");
        double[][] states =
        [
            .. Enumerable
                .Range(0, Lanes.Widest)
                .Select(member => equations.DrawStart(equations.SlowCount, random.Branch(member))),
        ];
        int samples = (int)
            Math.Clamp(
                Operations / (RunCost.OfStep(field) * states.Length * Stretches * StepsPerSample),
                LeastSamples,
                MostSamples
            );
        Trajectory? last = null;
        for (int stretch = 0; stretch < Stretches; stretch++)
        {
            double[][] from = states;
            (last, states) = StepRetry.Run(new StepFinder(name, field, states).Explicit() / 2, monitor, step =>
            {
                var schedule = new Schedule(
                    step,
                    StepsPerSample,
                    0,
                    (long)samples * StepsPerSample,
                    from.Length,
                    stretch
                );
                var ensemble = new Ensemble(name, field, schedule, (member, _) => from[member], 1)
                {
                    Purpose = "split",
                };
                Trajectory record = ensemble.Excerpt(
                    "Measuring time scales",
                    [.. Enumerable.Range(0, field.Count)],
                    samples,
                    1,
                    monitor
                );
                return (record, Array.ConvertAll(ensemble.Final, end => end[..field.Count]));
            });
        }

        return
        [
            .. equations.Names.Select(
                (_, i) =>
                {
                    double[][] series =
                    [
                        .. Enumerable.Range(0, last!.Members).Select(member => last.GetSeries(i, member)),
                    ];
                    double variance = series.Average(MathNet.Numerics.Statistics.Statistics.Variance),
                        change = series.Average(x => x.Zip(x.Skip(1), (a, b) => (b - a) * (b - a)).Average());

                    // A variable that has come to rest follows the others.
                    return last.SampleInterval
                        * (Moments.IsConstant(series[0][0], change) ? 1 : Math.Sqrt(variance / change));
                }
            ),
        ];
    }
}
