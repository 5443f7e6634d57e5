using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>Finds the samples between two times or dates that a user has typed.</summary>
internal static partial class TimeRange
{
    // In samples or days: a time that was typed with fewer digits than it has still counts.
    private const double Slack = 1e-6;

    /// <summary>The first sample of the range and the one after its last. The names are those of its ends in errors.</summary>
    public static (int First, int End) Samples(
        Trajectory data,
        string? from,
        string? to,
        string fromName,
        string toName
    )
    {
        int Count(Func<int, bool> isBefore) => Enumerable.Range(0, data.SampleCount).TakeWhile(isBefore).Count();
        return (
            from is null ? 0 : Count(IsBefore(data, from, fromName, isEnd: false)),
            to is null ? data.SampleCount : Count(IsBefore(data, to, toName, isEnd: true))
        );
    }

    /// <summary>Whether an even record has every sample of a range.</summary>
    public static bool Covers(Trajectory data, string from, string to, string name) =>
        IsBefore(data, from, name, isEnd: false)(-1) && !IsBefore(data, to, name, isEnd: true)(data.SampleCount);

    public static string Describe(Trajectory data, int sample) =>
        data.DateOf(sample) ?? Message.Of($"{data.AnyTimeOf(sample):G10}");

    private static Func<int, bool> IsBefore(Trajectory data, string text, string name, bool isEnd)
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

        return isBefore;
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
