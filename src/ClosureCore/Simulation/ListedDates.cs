namespace ClosureCore.Simulation;

/// <summary>The dates of a monthly record as its file gave them, such as each 15th or each last working day.</summary>
/// <param name="Days">The day of each sample.</param>
/// <param name="Months">The months between samples.</param>
/// <param name="Passed">The months from the first of them to the start of the part that is in use.</param>
internal sealed record ListedDates(double[] Days, int Months, double Passed = 0)
{
    /// <summary>The day that lies so many months after that start.</summary>
    public double DayAfter(double months, Calendar calendar)
    {
        double place = (Passed + months) / Months;
        long before = (long)Math.Floor(place + 1e-9);
        return place - before < 1e-9
            ? DayOf(before, calendar)
            : double.Lerp(DayOf(before, calendar), DayOf(before + 1, calendar), place - before);
    }

    /// <summary>Beyond the list, a sample keeps the day of the nearest one in the same month of the year.</summary>
    private double DayOf(long sample, Calendar calendar)
    {
        long nearest = Math.Clamp(sample, 0, Days.Length - 1);
        if (nearest == sample)
        {
            return Days[sample];
        }

        long like = Enumerable
            .Range(0, Math.Min(12, Days.Length))
            .Select(back => sample < 0 ? back : nearest - back)
            .FirstOrDefault(listed => (sample - listed) * Months % 12 == 0, nearest);
        double month = Math.Floor(calendar.MonthsAt(Days[like])),
            wanted = month + ((sample - like) * Months),
            into = Days[like] - calendar.DayAt(month),
            onLastDay = calendar.DayAt(wanted + 1) - 1 + (into % 1);
        return calendar.DayAt(month + 1) - Days[like] <= 1
            ? onLastDay
            : Math.Min(calendar.DayAt(wanted) + into, onLastDay);
    }
}
