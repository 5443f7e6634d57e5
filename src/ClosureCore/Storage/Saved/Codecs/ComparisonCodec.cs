using ClosureCore.Statistics;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A comparison with the verdict that it gave, which a later release might compute otherwise.</summary>
internal static class ComparisonCodec
{
    public static void Write(EntryWriter entry, StatisticsComparison comparison)
    {
        entry.Choice("norm", comparison.Norm);
        entry.Flag("distinguishable", comparison.Distinguishable);
        entry.Number("settling_duration", comparison.SettlingDuration);
        entry.Number("sufficient_duration", comparison.SufficientDuration);
        entry.Flag("in_sample", comparison.InSample);
        entry.Number("tolerance", comparison.Tolerance);
        entry.Number("joint_p_value", comparison.Judgement.JointPValue);
        entry.Flag("within_tolerance", comparison.Judgement.IsWithinTolerance);
        entry.Choice("verdict", comparison.Verdict);
        entry.Choice("overall_verdict", comparison.OverallVerdict);
        entry.Numbers("error_bound", comparison.ErrorBound.All, "bounded");
        entry.Texts("statistic", StatisticsCodec.Keys);
        entry.Numbers("error", comparison.Errors.All, "statistic");
        entry.Numbers("noise_floor", comparison.NoiseFloor.All, "statistic");
        entry.Numbers("p_value", comparison.PValue.All, "statistic");
        CourseCodec.Write(entry, comparison);
        RateCodec.Write(entry, comparison);
        entry.Result("model", comparison.ModelStatistics);
        entry.Result("reference", comparison.ReferenceStatistics);
    }

    public static StatisticsComparison Read(EntryReader entry)
    {
        (SlowStatistics model, SlowStatistics reference) = (
            entry.Result<SlowStatistics>("model"),
            entry.Result<SlowStatistics>("reference")
        );
        entry.Check(model.Grid.Matches(reference.Grid), "model", "is not on the grid of the reference");
        ByStatistic<double> Four(string key) => new(entry.Numbers(key, StatisticsCodec.Keys.Length));
        ErrorNorm norm = entry.Choice<ErrorNorm>("norm");
        double tolerance = entry.Has("tolerance") ? entry.Positive("tolerance") : Judgement.DefaultTolerance;

        // Format 1 has no verdict, so it is found from the statistics. The numbers that the file has stay as they are.
        Judgement verdict = entry.Has("tolerance")
            ? new(
                Four("error"),
                Four("noise_floor"),
                Four("p_value"),
                new(entry.Numbers("error_bound", ErrorBounds.Count)),
                entry.Number("joint_p_value"),
                entry.Flag("within_tolerance")
            )
            {
                SufficientDuration = entry.NumberOrNull("sufficient_duration"),
                InTime = CourseCodec.ReadComparisons(entry),
                Rates = RateCodec.ReadComparisons(entry),
                Warnings = entry.Has("warnings") ? entry.Texts("warnings") : [],
            }
            : Judgement.Of(model, reference, norm, tolerance, Courses.None, RateJudgement.None) with
            {
                Errors = Four("error"),
                Floors = Four("noise_floor"),
                PValues = Four("p_value"),
            };
        return new StatisticsComparison(
            model,
            reference,
            norm,
            tolerance,
            verdict with
            {
                Distinguishable = entry.Flag("distinguishable"),
                SettlingDuration = entry.NumberOrNull("settling_duration"),
            },
            entry.Has("tolerance") ? entry.Choice<Verdict>("overall_verdict") : Judgement.VerdictOn(verdict)
        )
        {
            InSample = entry.Has("in_sample") ? entry.Flag("in_sample") : null,
        };
    }
}
