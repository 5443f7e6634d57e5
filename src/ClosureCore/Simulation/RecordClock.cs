using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>
/// A model from data keeps the time of its record, which the record's first sample stands for. Other data and the
/// model's runs are put on that clock, so that the seasons keep their phase.
/// </summary>
internal static class RecordClock
{
    // The years of calendars differ by 1.5 %.
    private const double Alike = 0.02;

    /// <summary>Data with a start. Those that name none count from the first sample of what was imported.</summary>
    public static Trajectory Started(Trajectory data, List<string> warnings)
    {
        if (data.Start is not null)
        {
            return data;
        }

        if (data.Dates is null)
        {
            warnings.Add(
                $"{data.Name} does not say when its samples were taken, or its members start at different times. So the cycle is counted from the first sample as imported, and every member and other record must begin at the same phase. To be sure, import them with the same times."
            );
        }

        return data.At(data.Skipped, data);
    }

    /// <summary>Whether a period is meant as the year of dated data.</summary>
    public static bool IsYear(Trajectory data, double period) => Math.Abs((Years(data, period) ?? 0) - 1) < Alike;

    /// <summary>A warning of a period that is nearly a year, and drifts against the calendar by over a day in a century.</summary>
    public static string[] Drift(Trajectory data, double? period) =>
        period is { } given && IsYear(data, given) && Math.Abs(Years(data, given)!.Value - 1) > 1 / 36_500.0
            ?
            [
                Message.Of(
                    $"A year of {data.Name}, in its {data.Calendar} calendar, is {given / Years(data, given):G7} and not {given}, so the seasons of the model drift against the dates. Give that as -Period."
                ),
            ]
            : [];

    /// <summary>The first sample of a record, in memory and under the model's names.</summary>
    public static Trajectory FirstOf(Trajectory record, string[] names) =>
        record.Slice([0], 0, 1, 1).Select([.. Enumerable.Range(0, names.Length)], names).InMemory();

    /// <summary>Data on the clock of a record. Where both have dates, those decide.</summary>
    /// <param name="data">The data, with the record's variables in order.</param>
    /// <param name="record">The record.</param>
    /// <param name="hasSeasons">Whether the phase matters.</param>
    /// <param name="warnings">Receives warnings about the phase and the units.</param>
    public static Trajectory Align(Trajectory data, Trajectory record, bool hasSeasons, List<string> warnings)
    {
        if (
            Enumerable.Range(0, record.VariableCount).FirstOrDefault(i => Differ(data.Units[i], record.Units[i]), -1)
            is >= 0
                and var other
        )
        {
            warnings.Add(
                $"{record.Names[other]} is in {data.Units[other]} in {data.Name}, but the model was fitted in {record.Units[other]}. Convert the data if these differ."
            );
        }

        if (data.Modes.Zip(record.Modes).Any(modes => !modes.First.Pattern.SequenceEqual(modes.Second.Pattern)))
        {
            warnings.Add(
                $"The principal components of {data.Name} have other patterns than those that the model was fitted to, so they are other variables. Convert the whole record at once, and then take parts of it with Select-Trajectory."
            );
        }

        RequireTimeUnit(data, record);
        if ((data.Dates, record.Dates) is not ({ } own, { } theirs))
        {
            return Started(data, hasSeasons ? warnings : []);
        }

        // A month is the same phase whichever of its days labels it. Days are counted in the record's calendar.
        double month = own.Calendar.MonthsAt(own.FirstDay),
            origin = theirs.Calendar.MonthsAt(theirs.FirstDay);
        double apart =
            (own.IsMonthly || own.Step == 0) && theirs.IsMonthly ? Math.Floor(month + 1e-6) - Math.Floor(origin + 1e-6)
            : theirs.IsMonthly ? month - origin
            : (own.Calendar == theirs.Calendar ? own.FirstDay : theirs.Calendar.DayAt(month)) - theirs.FirstDay;
        double start = record.Start!.Value + (apart / theirs.Step * record.SampleInterval);
        return own.Step == 0 ? data.At(start, record) : data.At(start, data, start);
    }

    /// <summary>Refuses data whose times are in another unit than the record's.</summary>
    public static void RequireTimeUnit(Trajectory data, Trajectory record)
    {
        double? ratio = DaysInUnit(data) / DaysInUnit(record);
        if (ratio is null ? Differ(data.TimeUnit, record.TimeUnit) : Math.Abs(ratio.Value - 1) > Alike)
        {
            throw Failure.Data(
                "TimeUnitsDiffer",
                $"{data.Name} has samples {data.SampleInterval} {data.TimeUnit} apart, which is another unit of time than the model's: its record had {record.SampleInterval} {record.TimeUnit}. Import it with -SampleInterval in the model's unit."
            );
        }
    }

    private static double? Years(Trajectory data, double period) =>
        period * DaysInUnit(data) / data.Dates?.Calendar.Year;

    private static bool Differ(string a, string b) =>
        a.Length > 0 && b.Length > 0 && !a.Equals(b, StringComparison.OrdinalIgnoreCase);

    private static double? DaysInUnit(Trajectory data) =>
        data.Dates is { Step: > 0 } dates ? dates.Days / data.SampleInterval : null;
}
