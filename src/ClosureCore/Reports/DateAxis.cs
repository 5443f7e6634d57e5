using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>An axis in years of a calendar, such as 1998.25, whose ticks are dates.</summary>
/// <param name="clock">A trajectory with dates, which gives every time its date.</param>
internal sealed class DateAxis(Trajectory clock)
{
    private static readonly double[] DaySteps = [1 / 1440.0, 1 / 288.0, 1 / 96.0, 1 / 24.0, 0.125, 0.25, 0.5, 1, 2, 7, 14];
    private static readonly double[] MonthSteps = [1, 2, 3, 6];

    private Calendar Calendar => clock.Dates!.Calendar;

    private double Year => Math.Floor(Calendar.MonthsAt(clock.Dates!.FirstDay) / 12);

    /// <summary>The place of a time of the trajectory.</summary>
    public double At(double time) => PlaceOf(clock.Dates!.DayOf(Round.Clean((time - clock.TimeOf(0)) / clock.SampleInterval)));

    /// <summary>Whole years, months, days or times of day, which part a range into at most so many intervals.</summary>
    public IEnumerable<(double Value, string? Label)> Ticks(double least, double most, int intervals)
    {
        double DayAt(double place) => Calendar.DayAt(12 * Year) + ((place - Year) * Calendar.Year);
        (double first, double last) = (DayAt(least), DayAt(most));
        double rough = (last - first) / intervals,
            months = 12 * rough / Calendar.Year;
        static IEnumerable<double> Multiples(double step, double from, double to) =>
            Enumerable.Range(0, (int)((to - from) / step) + 2).Select(k => (Math.Floor(from / step) + k) * step);
        if (DaySteps.FirstOrDefault(days => days >= rough) is > 0 and var every)
        {
            return Multiples(every, first, last)
                .Select(day => (PlaceOf(day), (string?)(Calendar.Format(day) is var date && date.Contains('T') ? date[^8..^3] : date)));
        }

        double step = MonthSteps.FirstOrDefault(some => some >= months, 12 * Round.Up(Math.Max(1, months / 12)));
        return Multiples(step, Calendar.MonthsAt(first), Calendar.MonthsAt(last))
            .Select(Calendar.DayAt)
            .Select(day => (PlaceOf(day), (string?)Calendar.Format(day)[..^(step < 12 ? 3 : 6)]));
    }

    private double PlaceOf(double day) => Round.Clean(Year + ((day - Calendar.DayAt(12 * Year)) / Calendar.Year));
}
