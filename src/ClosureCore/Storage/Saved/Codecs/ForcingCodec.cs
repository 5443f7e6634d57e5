using ClosureCore.Dynamics;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// The statistics of both models before and after a change. Their differences are written out for other programs.
/// </summary>
internal static class ForcingCodec
{
    public static void Write(EntryWriter entry, ForcingResponse response)
    {
        entry.MadeBy(response);
        entry.Text("model", response.Model);
        entry.Provenance(response.Version, response.Warnings);
        entry.Text("parameter", response.Parameter);
        entry.Number("value", response.Value);
        entry.Number("p_value", response.Judgement.PValue);
        entry.Number("base_value", response.BaseValue);
        entry.Number("tolerance", response.Tolerance);
        entry.Text("verdict", response.Verdict?.ToString());
        entry.Number("sufficient_duration", response.SufficientDuration);
        entry.Result("system", response.System);
        entry.Numbers("bin", response.ModelShift.Before.BinCenters, "bin");
        entry.Numbers("lag", response.ModelShift.Before.Lags, "lag");
        foreach (
            (string side, ClimateShift? shift) in new[]
            {
                ("model_shift", response.ModelShift),
                ("reference_shift", response.ReferenceShift),
            }
        )
        {
            if (shift is null)
            {
                continue;
            }

            EntryWriter part = entry.Part(side);
            part.Result("before", shift.Before);
            part.Result("after", shift.After);
            part.Rows("moment_deviation", shift.MomentDeviations, "replicate", "moment");
            part.Number("mean", shift.Mean);
            part.Number("mean_error", shift.MeanStandardError);
            part.Number("variance", shift.Variance);
            part.Number("variance_error", shift.VarianceStandardError);
            foreach ((int i, string key) in StatisticsCodec.Keys.Index())
            {
                entry.Numbers(FileFormat.Join(side, key), shift.Curves.All[i], StatisticsCodec.AxisOf(i));
                entry.Numbers(
                    FileFormat.Join(side, key + "_error"),
                    shift.StandardError.All[i],
                    StatisticsCodec.AxisOf(i)
                );
            }
        }
    }

    public static ForcingResponse Read(EntryReader entry)
    {
        // Files without a base value always hold the full model.
        bool isCompared = entry.Has("p_value") || !entry.Has("base_value");
        TwoScaleSystem? system = isCompared
            ? entry.Result<TwoScaleSystem>("system")
            : entry.ResultOrNull<TwoScaleSystem>("system");
        string parameter = entry.Text("parameter");
        entry.Check(
            !isCompared || system!.Parameters.ContainsKey(parameter),
            "parameter",
            "is not one of the system's"
        );
        Grid grid = entry.Part(isCompared ? "reference_shift" : "model_shift").Result<SlowStatistics>("before").Grid;
        ClimateShift Shift(EntryReader part)
        {
            (SlowStatistics before, SlowStatistics after) = (
                part.Result<SlowStatistics>("before"),
                part.Result<SlowStatistics>("after")
            );
            double[][] deviations = part.Rows("moment_deviation", null, 2);
            part.Check(
                before.Grid.Matches(grid) && after.Grid.Matches(grid),
                "after",
                "is not on the grid of the reference"
            );
            part.Check(deviations.Length > 0, "moment_deviation", "is missing");
            return new ClimateShift(before, after, deviations);
        }

        (ClimateShift own, ClimateShift? truth) = (
            Shift(entry.Part("model_shift")),
            isCompared ? Shift(entry.Part("reference_shift")) : null
        );
        double tolerance = entry.Has("tolerance") ? entry.Positive("tolerance") : Judgement.DefaultTolerance;

        // Earlier files have no verdict, so it is found from their shifts.
        ShiftJudgement judgement = entry.Has("tolerance")
            ? new(
                entry.NumberOrNull("p_value"),
                entry.Has("verdict") ? entry.Choice<Verdict>("verdict") : null,
                entry.NumberOrNull("sufficient_duration")
            )
            : ShiftJudgement.Of(own, truth, tolerance) with
            {
                PValue = isCompared ? entry.Number("p_value") : null,
            };
        var response = new ForcingResponse(
            entry.Text("model"),
            system,
            (parameter, entry.NumberOrNull("base_value") ?? system!.Parameters[parameter], entry.Number("value")),
            own,
            truth,
            tolerance,
            entry.Texts("warnings")
        )
        {
            Version = entry.Text("version"),
            Judgement = judgement,
        };
        return entry.WithOrigin(response);
    }
}
