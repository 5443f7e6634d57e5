using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Closures;

/// <summary>Notices a run in which a reduced model does what its closure was not made for.</summary>
internal static class RunInspection
{
    // With this many states, a share of NotableShare is five states and not one stray.
    private const int InspectedStates = 1024;
    private const double NotableShare = 0.005;

    // A change between samples, in standard deviations of the full model, that is only rounding.
    private const double Stillness = 1e-9;

    public static IEnumerable<string> Warnings(ReducedModel model, Trajectory slow)
    {
        (ClosureTerms terms, Closure closure) = (model.Terms, model.Settings.Method);
        if (RestsAlone(model, slow))
        {
            yield return model.System is null
                ? $"{model.Name} comes to rest, but its data do not. Leave out -Noise None."
                : $"{model.Name} comes to rest, but the full model does not. If the fluctuations of the fast variables keep it moving, {(model.Settings.Method.Takes(NoiseKind.White) ? "use -Noise White" : "use -Noise White with another closure, or write a noise into your own equations")}.";
        }

        var states = new Lazy<double[][]>(() => slow.Thin(InspectedStates));
        double negative = terms.Variances is []
            ? 0
            : Share(new RowKernel(terms.Variances, Lanes.Widest).Evaluate(states.Value), (value, _) => value < 0);
        if (negative > NotableShare)
        {
            yield return Message.Of(
                $"In {model.Name}, a closed variance of the fast variables is negative at {100 * negative:0.#}% of the samples, so the closure is being pushed past where it holds. {closure.NegativeVarianceAdvice}."
            );
        }

        double outside = terms.TrainingRange is { } range ? Share(states.Value, range.Excludes) : 0;
        if (outside > NotableShare)
        {
            yield return Message.Of(
                $"{model.Name} spent {100 * outside:0.#}% of this run outside the range that it was trained on. {closure.OutOfRangeAdvice}."
            );
        }
    }

    /// <summary>A warning for each variable that lies outside its data by more than half their range, as no new extreme does.</summary>
    public static IEnumerable<string> FarFromData(ReducedModel model, double[] state) =>
        from climate in model.Reference is { Slow: var known } ? [known] : Array.Empty<Moments>()
        from entry in state.Index()
        let least = climate.Least[entry.Index]
        let most = climate.Most[entry.Index]
        where Math.Abs(entry.Item - ((least + most) / 2)) > most - least
        select Message.Of(
            $"The forecast starts with {model.SlowNames[entry.Index]} at {entry.Item:G4}, but {model.Name} was made for values from {least:G4} to {most:G4}. Check the units, and whether both are anomalies."
        );

    /// <summary>Whether a run of a model has come to rest although the full model keeps moving.</summary>
    public static bool RestsAlone(ReducedModel model, Trajectory slow) =>
        slow.SampleCount > 1
        && model.Reference is { } reference
        && reference.Slow.Variance.Where((_, i) => !reference.Slow.IsConstant(i)).Any()
        && slow.GetState(slow.SampleCount - 1)
            .Zip(slow.GetState(slow.SampleCount - 2), reference.Slow.Variance)
            .All(x => Math.Abs(x.First - x.Second) <= Stillness * Math.Sqrt(x.Third));

    private static double Share(double[][] rows, Func<double, int, bool> test) =>
        rows.Average(row => (double)row.Where(test).Count() / row.Length);
}
