using System.Text.RegularExpressions;
using Calendar = ClosureCore.Simulation.Calendar;

namespace ClosureCore.Import.Time;

/// <summary>Settles what the numbers in a column of times mean: their direction, their calendar and their bounds.</summary>
internal sealed partial class TimeMeaning(Series series, ColumnRoles roles, ImportContext context)
{
    // Bare numbers in this range are calendar years if they are a year apart. A model's times seldom begin there.
    private const int FirstYear = 1600,
        LastYear = 2100;

    /// <summary>The reading that runs forwards and dates each sample within its period; null if there are no times.</summary>
    public TimeReading? Reading()
    {
        if (roles.Time is not { Kind: not ClockKind.Counter, Columns: [var column] } time)
        {
            return roles.Time;
        }

        Column about = series.Columns[column];
        if (TimeUnits.HasOrigin(about.Units) && time.Units.Calendar is null)
        {
            context.Warn(
                $"The times in {time.Label} have no dates here, because {(Calendar.Named(about.Calendar) is null ? $"the calendar '{about.Calendar}' is not a known one" : $"the units '{about.Units}' cannot be read")}. Write them as in 'days since 1990-01-31 12:00', in a calendar of the CF conventions."
            );
            return time;
        }

        if (
            about is { Kind: ColumnKind.Date, Calendar: not "" }
            && series.Columns.All(other => other.Kind != ColumnKind.Calendar)
        )
        {
            context.Warn(
                $"The dates in {time.Label} are even only in the {about.Calendar} calendar, so they are read in that. To confirm it or to name another, add a column called calendar."
            );
        }

        // Dates that stand beside the times say more than a name can.
        bool isBare =
            about.Kind == ColumnKind.Number && !TimeUnits.HasOrigin(about.Units) && roles.DatesBeside(0) is null;
        string text = $"{about.Leaf} {about.Units} {(Ages.AreDescribed(about.Description) ? about.Description : "")}";
        if (isBare && Ages.AreNamed(text))
        {
            return Ages.Read(time, text, Leading(column)).Paced(Leading);
        }

        if (
            about.Kind == ColumnKind.Number
            && TimeUnits.HasOrigin(about.Units)
            && Ages.AreNamed(text)
            && Leading(column) is [>= 0, ..]
        )
        {
            context.Warn(
                $"{time.Label} seems to be an age, but its units '{about.Units}' count forwards, and it is read so. If it is an age, change 'since' to 'before' in them."
            );
        }

        if (isBare && Ages.MayBeNamed(text) && time.Pace.Sign > 0 && Leading(column)[0] >= 0)
        {
            context.Warn(
                $"{time.Label} is read as a time that runs forwards. If it is an age before present, call it age, or add BP to its unit."
            );
        }

        return Centred(isBare ? OrYears(time) : time);
    }

    [GeneratedRegex("lower|start|begin|from|bnd|bound", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex LowerBound();

    /// <summary>The leading values of the first member.</summary>
    private double[] Leading(int column)
    {
        double[] values = series.Leading(column),
            labels = roles.Member < 0 ? [] : series.Leading(roles.Member);
        return labels is [] ? values : [.. values.Where((_, row) => labels[row] == labels[0])];
    }

    /// <summary>Times such as 1850.5, 1851.5 or 1980.000, 1980.083 are years of the calendar.</summary>
    private TimeReading OrYears(TimeReading time)
    {
        double[] values = [.. time.ValuesIn(Leading).Where(double.IsFinite)];
        if (time.Units is not { Calendar: null, Name: "" or "years" } || values.Length < 3)
        {
            return time;
        }

        TimeReading years = (time with { Units = TimeUnits.Years }).Paced(Leading);
        double[] steps = Conventions.Steps(values);
        double inYear = 1 / Math.Abs(steps[steps.Length / 2]);

        // Months, weeks and days are fractions that no model would choose for its step.
        bool isCalendar =
            time.Units.Name is "years"
            || years.Pace.Months == 1
            || inYear is > 51.5 and < 52.5 or > 360 and < 370
            || (inYear == 1 && values.Max() <= LastYear);
        if (!isCalendar || values.Min() is < FirstYear or > LastYear)
        {
            return time;
        }

        context.Note($"The times in {time.Label} are taken for years of the calendar.");
        return years;
    }

    /// <summary>Times that end their periods, each of which another column begins, move to the middle of them.</summary>
    private TimeReading Centred(TimeReading time)
    {
        double[] ends = Leading(time.Columns[0]);
        int lower = Enumerable
            .Range(0, series.IsTable && time.Units.Calendar is not null && ends.Length > 2 ? series.Columns.Count : 0)
            .FirstOrDefault(
                column =>
                    LowerBound().IsMatch(series.Columns[column].Name)
                    && Leading(column) is var starts
                    && time.Pace.Sign switch
                    {
                        > 0 => starts.AsSpan(1).SequenceEqual(ends.AsSpan(..^1)),
                        _ => starts.AsSpan(..^1).SequenceEqual(ends.AsSpan(1)),
                    },
                -1
            );
        if (lower < 0)
        {
            return time;
        }

        context.Note($"The times in {time.Label} end their periods, so each sample is dated to the middle of its own.");
        return (
            time with
            {
                Columns = [time.Columns[0], lower],
                Rule = parts => (time.Rule(parts[..1]) + time.Rule(parts[1..])) / 2,
            }
        ).Paced(Leading);
    }
}
