using ClosureCore.Statistics;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>What statistics and comparisons hold against time. Those of steady runs write none of it.</summary>
internal static class CourseCodec
{
    public static void Write(EntryWriter entry, SlowStatistics statistics)
    {
        if (statistics.Courses is not [])
        {
            entry.Parts("course", statistics.Courses, (part, course) =>
            {
                part.Number("first_time", course.Windows.First);
                part.Number("step", course.Windows.Step);
                part.Whole("samples", course.Windows.Samples);
                part.Whole("resting", course.Windows.Resting);
                part.Number("period", course.Windows.Period);
                part.Flag("repeats", course.Windows.Repeats);
                part.Flag("deterministic", course.IsPath);
                part.Number("center", course.Centre);
                part.Rows("sums", course.Sums, "part", "window_sum");
            });
        }
    }

    public static TimeCourse[] ReadCourses(EntryReader entry) =>
        !entry.Has("course_count") ? [] : entry.Parts("course", part =>
            {
                double[][] sums = part.Rows("sums", null, null);
                part.Check(
                    sums is [{ Length: > 0 }, ..]
                        && sums[0].Length % 3 == 0
                        && sums.All(row => row.All(double.IsFinite) && row.Chunk(3).All(sum => sum[0] > 0)),
                    "sums",
                    "should have a count and two sums for each window"
                );
                var windows = new Windows(
                    part.Number("first_time"),
                    part.Positive("step"),
                    part.Count("samples", 1),
                    sums[0].Length / 3
                )
                {
                    Resting = part.Count("resting"),
                    Period = part.Has("period") ? part.Positive("period") : null,
                    Repeats = part.Flag("repeats"),
                };
                part.Check(
                    windows.Period is { } period
                        ? windows
                            == Windows.ByPhase(windows.First, windows.Step, windows.Samples, period, windows.Repeats)
                            && period <= windows.Samples * windows.Step
                        : !windows.Repeats
                            && windows.Count - Math.Sign(windows.Resting) is > 0 and var moving
                            && moving <= windows.Samples - windows.Resting,
                    "samples",
                    "do not fill the windows"
                );
                return new TimeCourse(windows, part.Number("center"), sums) { IsPath = part.Flag("deterministic") };
            });

    public static void Write(EntryWriter entry, StatisticsComparison comparison)
    {
        if (comparison.Warnings.Count > 0)
        {
            entry.Texts("warnings", comparison.Warnings);
        }

        if (comparison.InTime.Count > 0)
        {
            entry.Parts("in_time", comparison.InTime, (part, one) =>
            {
                part.Text("statistic", one.Statistic);
                part.Number("period", one.Period);
                part.Whole("replicates", one.Replicates);
                part.Number("error", one.Error);
                part.Number("noise_floor", one.NoiseFloor);
                part.Number("p_value", one.PValue);
                part.Number("error_bound", one.ErrorBound);
                part.Numbers("time", one.Times, "time");
                part.Numbers("model", one.Model, "time");
                part.Numbers("model_error", one.ModelStandardError, "time");
                part.Numbers("reference", one.Reference, "time");
                part.Numbers("reference_error", one.ReferenceStandardError, "time");
            });
        }
    }

    public static ComparisonInTime[] ReadComparisons(EntryReader entry) =>
        !entry.Has("in_time_count") ? [] : entry.Parts("in_time", part =>
            {
                double[] times = part.Numbers("time");
                part.Check(times.Length > 0, "time", "is empty");
                part.Check(
                    part.Text("statistic") is ComparisonInTime.Mean or ComparisonInTime.Spread,
                    "statistic",
                    "should be Mean or Spread"
                );
                return new ComparisonInTime
                {
                    Statistic = part.Text("statistic"),
                    Period = part.NumberOrNull("period"),
                    Replicates = part.Count("replicates", 1),
                    Error = part.Number("error"),
                    NoiseFloor = part.NumberOrNull("noise_floor"),
                    PValue = part.NumberOrNull("p_value"),
                    ErrorBound = part.NumberOrNull("error_bound"),
                    Times = times,
                    Model = part.Numbers("model", times.Length),
                    ModelStandardError = part.Numbers("model_error", times.Length),
                    Reference = part.Numbers("reference", times.Length),
                    ReferenceStandardError = part.Numbers("reference_error", times.Length),
                };
            });
}
