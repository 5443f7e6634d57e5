using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>Gives uneven times their dates, by their places among even times whose dates are known.</summary>
/// <param name="Dates">The dates of those even times.</param>
/// <param name="Start">The first of them.</param>
/// <param name="Interval">The time between them.</param>
/// <param name="HasOrigin">Whether the times are the file's own, and not merely counted from its first date.</param>
internal sealed record DatedTimes(Timeline Dates, double Start, double Interval, bool HasOrigin)
{
    public double PlaceOf(double time) => Math.Round((time - Start) / Interval, 9);

    public double DayOf(double time) => Dates.DayOf(PlaceOf(time));

    /// <summary>The dates of other even times. A step that is no whole number of months is counted in days.</summary>
    public Timeline Even(double start, double interval)
    {
        // A twelfth of a year that was typed with seven digits is still a month.
        const double Rounding = 1e-6;
        Timeline dates = Dates.From(PlaceOf(start), interval / Interval);
        return !dates.IsMonthly ? dates
            : Math.Abs(dates.Step - Math.Round(dates.Step)) < Rounding * dates.Step
                ? dates with
                {
                    Step = Math.Round(dates.Step),
                }
            : new(dates.Calendar, dates.FirstDay, Round.Clean(dates.Days), IsMonthly: false);
    }
}
