using ClosureCore.Foundation;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>
/// Forecasts each block of time with a model that was fitted without it, and without the samples that its forecasts
/// reach (Roberts et al. 2017, Ecography 40).
/// </summary>
internal static class HeldOutForecasts
{
    /// <summary>
    /// With 16 members, their own scatter would take 0.03 from a correlation of 0.6. With these, it takes 0.002.
    /// </summary>
    public const int DefaultMembers = 256;

    // A block is scored in parts if there are fewer than this, so that the error bars have some degrees of freedom.
    private const int LeastReplicates = 8;

    /// <summary>The sums of each replicate, as <see cref="Forecaster.Run"/> gives them.</summary>
    /// <param name="model">The model, whose settings make the others.</param>
    /// <param name="reference">The truth.</param>
    /// <param name="whole">The plan for the model itself, whose starts and leads are kept.</param>
    /// <param name="settings">The settings as given.</param>
    /// <param name="converted">The reference before its conversion, if each fold is to make its own.</param>
    /// <param name="scorer">Gives the scorer for the state of a fold that has done so, or else for the model's own.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static double[][][] Run(
        DynamicalModel model,
        ModelRun reference,
        ForecastPlan whole,
        ForecastSettings settings,
        ConvertedReference? converted,
        Func<StateMap?, IForecastScorer> scorer,
        WorkMonitor monitor
    )
    {
        (int folds, int samples, int reach) = (
            settings.Folds!.Value,
            reference.Slow.SampleCount,
            whole.Leads * whole.Stride
        );
        if (model is not IReducedModel reduced)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"-Folds refits a reduced model, and {model.Name} is a full one. Leave it out."
            );
        }

        if (samples / folds < 2 * reach)
        {
            throw Failure.Argument(
                "LeadTooLong",
                $"{folds} folds cut {reference.Name} into blocks of {samples / folds} samples, and a block must be twice as long as a forecast, which has {reach}. Lower -Folds or -MaxLead."
            );
        }

        ForecastSettings alike = whole.Fill(settings) with { TimeStep = settings.TimeStep, Scheme = settings.Scheme };
        int[] members = CurveMeter.DistinctMembers(reference.Slow);
        List<double[][]> sums = [];
        for (int fold = 0; fold < folds; fold++)
        {
            (int first, int end) = ((int)((long)fold * samples / folds), (int)((fold + 1L) * samples / folds));
            Stretch[] kept =
            [
                .. members
                    .SelectMany(member =>
                        (Stretch[])[new(member, 0, first), new(member, end + reach, samples - end - reach)]
                    )
                    .Where(part => part.Count > 1),
            ];
            (ModelRun own, StateMap? map) = converted is null
                ? (reference, null)
                : converted.Fold(model, kept, monitor);
            DynamicalModel refitted = Refit(reduced, own, kept, fold, settings, monitor);
            ForecastPlan plan = ForecastPlan.Of(refitted, own, alike, [], monitor);
            (int Member, int Sample)[] starts =
            [
                .. whole
                    .Replicates.SelectMany(some => some)
                    .Where(start => start.Sample >= Math.Max(first, plan.History?.Length ?? 0) && start.Sample < end),
            ];
            int parts = (LeastReplicates + folds - 1) / folds;
            plan = plan with { Replicates = [.. starts.Chunk(Math.Max(1, (starts.Length + parts - 1) / parts))] };
            sums.AddRange(
                new Forecaster(refitted, own, plan, settings.Perturbation, scorer(map)).Run(
                    settings.ThreadCount,
                    monitor
                )
            );
        }

        return sums.Count > 1
            ? [.. sums]
            : throw Failure.Argument(
                "InvalidSetting",
                $"The starts all lie in one of the {folds} blocks. Raise -Starts or -Folds."
            );
    }

    private static DynamicalModel Refit(
        IReducedModel model,
        ModelRun reference,
        Stretch[] kept,
        int fold,
        ForecastSettings settings,
        WorkMonitor monitor
    )
    {
        try
        {
            return model.Refit(reference, kept, settings.ThreadCount, monitor);
        }
        catch (ClosureException error) when (error.Kind != FailureKind.InvalidArgument)
        {
            throw Failure.Data(
                error.ErrorId,
                $"The model cannot be fitted without block {fold + 1} of {settings.Folds}; more -Folds leave it more data. {error.Message}"
            );
        }
    }
}
