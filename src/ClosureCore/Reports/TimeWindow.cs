using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using Calendar = ClosureCore.Simulation.Calendar;

namespace ClosureCore.Reports;

/// <summary>Takes the samples between two times or dates.</summary>
internal static partial class TimeWindow
{
    // In samples or days: a time that was typed with fewer digits than it has still counts.
    private const double Slack = 1e-6;

    /// <summary>Where its time is not known, the first sample is put one interval after zero, as in saved files.</summary>
    public static Trajectory Started(Trajectory data) =>
        data.Start is not null ? data
        : data.GapCount > 0 ? data.With(data.Metadata with { Start = data.SampleInterval, Skipped = 0 })
        : data.At(data.SampleInterval, data, data.SampleInterval);

    public static Trajectory Cut(Trajectory data, PlotSettings settings) =>
        Within(data, settings)
        ?? throw Failure.Argument(
            "EmptyWindow",
            $"{data.Name} has no samples from {settings.From ?? "its start"} to {settings.To ?? "its end"}. Give -From and -To between {Describe(data, 0)} and {Describe(data, data.SampleCount - 1)}."
        );

    /// <summary>Null if no sample lies in the window.</summary>
    public static Trajectory? Within(Trajectory data, PlotSettings settings)
    {
        int first = settings.From is { } from ? SamplesBefore(data, from, "-From", isEnd: false) : 0,
            end = settings.To is { } to ? SamplesBefore(data, to, "-To", isEnd: true) : data.SampleCount;
        return first < end ? Started(new TrajectoryPart { Skip = first, First = end - first }.Of(data)) : null;
    }

    public static string Describe(Trajectory data, int sample) =>
        data.DateOf(sample) ?? Message.Of($"{data.AnyTimeOf(sample):G10}");

    private static int SamplesBefore(Trajectory data, string text, string name, bool isEnd)
    {
        Func<int, bool> isBefore;
        if (data.AnyDates is { } dates)
        {
            double day = DayOf(text, dates.Calendar, isEnd)
                ?? throw Failure.Argument(
                    "InvalidSetting",
                    $"{name} is '{text}', but {data.Name} has dates. Give a year, a month or a day of its calendar, such as {Describe(data, 0).Split('T')[0]}."
                );
            isBefore = sample => data.DayOf(sample) < day - Slack;
        }
        else if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double time)
            && double.IsFinite(time)
        )
        {
            double step = data.Times.Interval
                ?? (data.AnyTimeOf(data.SampleCount - 1) - data.AnyTimeOf(0) + Slack) / data.SampleCount;
            isBefore = sample => data.AnyTimeOf(sample) < time + ((isEnd ? Slack : -Slack) * step);
        }
        else
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{name} is '{text}', but {data.Name} has no dates. Give a number, with a point as its decimal mark."
            );
        }

        return Enumerable.Range(0, data.SampleCount).TakeWhile(isBefore).Count();
    }

    /// <summary>The day on which a year, a month or a day begins, or the first after it.</summary>
    private static double? DayOf(string text, Calendar calendar, bool isEnd)
    {
        double[] parts =
        [
            .. Date()
                .Match(text.Trim())
                .Groups["part"]
                .Captures.Select(part => double.Parse(part.Value, CultureInfo.InvariantCulture)),
        ];
        double first = parts is []
            ? double.NaN
            : calendar.DayOf(parts[0], parts.Length > 1 ? parts[1] : 1, parts.Length > 2 ? parts[2] : 1);
        return double.IsNaN(first) ? null
            : !isEnd ? first
            : parts.Length == 3 ? first + 1
            : calendar.DayAt(calendar.MonthsAt(first) + (parts.Length == 2 ? 1 : 12));
    }

    [GeneratedRegex(@"^(?<part>-?[0-9]{1,6})(?:-(?<part>[0-9]{1,2})){0,2}\z")]
    private static partial Regex Date();
}
