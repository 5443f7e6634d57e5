namespace ClosureCore.Simulation;

/// <summary>When samples were taken.</summary>
/// <param name="Calendar">The calendar.</param>
/// <param name="FirstDay">The day of the first.</param>
/// <param name="Step">The time between them, in months or else in days; zero for a lone sample, which shows none.</param>
/// <param name="IsMonthly">Whether the step is in months.</param>
internal sealed record Timeline(Calendar Calendar, double FirstDay, double Step, bool IsMonthly)
{
    // In months. A leap day moves a date by less.
    private const double SameDay = 0.05;

    /// <summary>The dates of monthly samples, unless each lies at the same share of its month, as the first day does.</summary>
    public ListedDates? Listed { get; init; }

    /// <summary>The time between samples in days, of which a month has the mean number.</summary>
    public double Days => Step * (IsMonthly ? Calendar.Year / 12 : 1);

    /// <summary>Whether every date is a Gregorian one. Those of the standard calendar are Julian before 15 October 1582.</summary>
    public bool IsGregorian =>
        Calendar == Calendar.Gregorian || (Calendar.Name == "standard" && FirstDay >= Calendar.DayOf(1582, 10, 15));

    /// <summary>Whether the same day has the same date in both calendars.</summary>
    public bool SharesDays(Timeline other) => Calendar == other.Calendar || (IsGregorian && other.IsGregorian);

    /// <summary>Samples that lie so many months apart, on these days.</summary>
    public static Timeline Monthly(Calendar calendar, double[] days, int months)
    {
        var even = new Timeline(calendar, days[0], months, IsMonthly: true);
        return days.Index().All(day => Math.Abs(day.Item - even.DayOf(day.Index)) < 0.5 / Calendar.SecondsInDay)
            ? even
            : even with
            {
                Listed = new ListedDates(days, months),
            };
    }

    /// <summary>A warning, if some members' samples are not at the same times of year as the first's.</summary>
    public static IEnumerable<string> OutOfPhase(IReadOnlyList<Timeline?> members) =>
        (
            from member in members
            where
                members[0] is { } first
                && member is not null
                && Math.Abs(Math.IEEERemainder(member.MonthOf(0) - first.MonthOf(0), 12)) > SameDay
            select $"The members start at different times of year, {members[0]!.Describe(0)} and {member.Describe(0)}, so their dates are dropped and their seasons do not line up. Before -Period or -RemoveCycle, cut the files to start in the same month."
        ).Take(1);

    public double DayOf(double sample) =>
        sample == 0 || !IsMonthly
            ? FirstDay + (sample * Step)
            : Listed?.DayAfter(sample * Step, Calendar)
                ?? Calendar.DayAt(Calendar.MonthsAt(FirstDay) + (sample * Step));

    /// <summary>The dates from a sample on, with a step that is so many times as long.</summary>
    public Timeline From(double sample, double every = 1) =>
        this with
        {
            FirstDay = DayOf(sample),
            Step = every * Step,
            Listed = Listed is null ? null : Listed with { Passed = Listed.Passed + (sample * Step) },
        };

    /// <summary>
    /// The sample of these dates at which others begin. A month is the same whichever of its days labels it, and days
    /// are counted in this calendar.
    /// </summary>
    public double PlaceOf(Timeline other)
    {
        double month = other.Calendar.MonthsAt(other.FirstDay);
        double apart =
            IsMonthly && (other.IsMonthly || other.Step == 0) ? Math.Floor(month + 1e-6) - MonthOf(0)
            : IsMonthly ? month - Calendar.MonthsAt(FirstDay)
            : (other.Calendar == Calendar ? other.FirstDay : Calendar.DayAt(month)) - FirstDay;
        return apart / Step;
    }

    /// <summary>The months from the start of the year 0 to a sample. Monthly ones stand for their whole month.</summary>
    public double MonthOf(double sample) =>
        IsMonthly ? Math.Floor(Calendar.MonthsAt(FirstDay) + 1e-6) + (sample * Step) : Calendar.MonthsAt(DayOf(sample));

    /// <summary>The month or the date of a sample.</summary>
    public string Describe(double sample) =>
        IsMonthly
            ? Calendar.MonthName((long)Math.Floor(Calendar.MonthsAt(FirstDay) + (sample * Step) + 1e-6))
            : Calendar.Format(DayOf(sample));
}
