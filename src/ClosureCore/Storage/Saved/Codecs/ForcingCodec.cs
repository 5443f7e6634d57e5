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
        entry.Number("p_value", response.PValue);
        entry.Result("system", response.System);
        entry.Numbers("bin", response.ReferenceShift.Before.BinCenters, "bin");
        entry.Numbers("lag", response.ReferenceShift.Before.Lags, "lag");
        foreach (
            (string side, ClimateShift shift) in new[]
            {
                ("model_shift", response.ModelShift),
                ("reference_shift", response.ReferenceShift),
            }
        )
        {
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
        TwoScaleSystem system = entry.Result<TwoScaleSystem>("system");
        entry.Check(system.Parameters.ContainsKey(entry.Text("parameter")), "parameter", "is not one of the system's");
        Grid grid = entry.Part("reference_shift").Result<SlowStatistics>("before").Grid;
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

        var response = new ForcingResponse(
            entry.Text("model"),
            system,
            entry.Text("parameter"),
            entry.Number("value"),
            Shift(entry.Part("model_shift")),
            Shift(entry.Part("reference_shift")),
            entry.Texts("warnings")
        )
        {
            Version = entry.Text("version"),
            PValue = entry.Number("p_value"),
        };
        return entry.WithOrigin(response);
    }
}
