using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Tipping;

/// <summary>The unit of return periods: years where there are dates, as is the custom, and otherwise that of the times.</summary>
/// <param name="Name">What it is called; empty if that is not known.</param>
/// <param name="Unit">Its length in the time of the record or the model.</param>
/// <param name="Year">The length of a year in that time, where there are dates.</param>
internal sealed record PeriodClock(string Name, double Unit, double? Year)
{
    private const string Years = "years";

    /// <param name="record">The record, or that of a model from data; null for any other model.</param>
    /// <param name="asked">The unit that the user named, if any.</param>
    public static PeriodClock Of(Trajectory? record, string? asked)
    {
        double? year = record?.AnyDates is { Days: > 0 } dates
            ? dates.Calendar.Year
                / dates.Days
                * (record.Dates is null ? record.Metadata.ListedDates!.Interval : record.SampleInterval)
            : null;
        string own = record?.TimeUnit ?? "",
            name = asked is not null ? UnitsOfTime.Named(asked)
            : year is null ? own
            : Years;
        double? unit =
            name == Years && year is not null ? year
            : name == own ? 1
            : own is not "" ? UnitConversion.TimeFactor(name, own)
            : year * UnitConversion.TimeFactor(name, Years);
        return new(
            name,
            unit
                ?? throw Failure.Argument(
                    "InvalidSetting",
                    $"Periods in '{asked}' cannot be converted to the times, {(own is "" ? "whose unit is not known" : $"which are in {own}")}. Leave out -TimeUnit, or name a unit such as days or years."
                ),
            year
        );
    }
}
