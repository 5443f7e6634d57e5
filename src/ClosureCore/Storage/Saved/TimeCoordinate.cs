using ClosureCore.Import.NetCdf;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved;

/// <summary>The times of a series as other programs expect them (CF conventions, section 4.4).</summary>
internal sealed class TimeCoordinate
{
    private const int TimesInAPiece = 4096;

    // cftime counts microseconds in 64 bits, which reach 292,000 years.
    private const double MostDays = 1e8;

    // The units that every reader decodes. Their months and years are not those of the calendar.
    private static readonly string[] Decoded = ["days", "hours", "minutes", "seconds"];

    private readonly IEnumerable<double> _times;

    public TimeCoordinate(Trajectory series)
    {
        int longest = series.SampleCounts.Index().MaxBy(member => member.Item).Index;
        Count = series.SampleCounts[longest];
        List<NetCdfAttribute> attributes = [NetCdfAttribute.Of("axis", "T")];
        if (series.Dates is { } dates && Math.Max(-dates.FirstDay, dates.DayOf(Count - 1)) < MostDays)
        {
            // The record's own unit and origin are kept where they serve. Else a unit is taken that keeps the times whole.
            bool isOwn = Decoded.Contains(series.TimeUnit);
            string unit =
                isOwn ? series.TimeUnit
                : dates.IsMonthly ? "days"
                : Decoded.FirstOrDefault(
                    name => IsWhole(dates.Step * InDay(name)) && IsWhole(dates.FirstDay % 1 * InDay(name)),
                    "seconds"
                );
            Calendar calendar = dates.Calendar;
            double inDay = InDay(unit),
                own = dates.FirstDay - ((isOwn ? series.Start ?? 0 : 0) / inDay),
                origin = IsWhole(own) ? Math.Round(own) : Math.Floor(dates.FirstDay);

            // Readers differ on the years before 1.
            origin = Math.Clamp(origin, calendar.DayOf(1, 1, 1), calendar.DayOf(9999, 1, 1));

            // A day far from the calendar's origin is exact only to about ten microseconds.
            double start =
                    Math.Round((dates.FirstDay - origin) * Calendar.SecondsInDay, 3)
                    / UnitsOfTime.SecondsIn(unit)!.Value,
                step = isOwn && Math.Abs((dates.Step * inDay / series.SampleInterval) - 1) < 1e-3
                    ? series.SampleInterval
                    : Round.ToDigits(9, dates.Step * inDay);
            _times = Enumerable
                .Range(0, Count)
                .Select(k =>
                    dates.IsMonthly
                        ? Math.Round((dates.DayOf(k) - origin) * Calendar.SecondsInDay)
                            / UnitsOfTime.SecondsIn(unit)!.Value
                        : Round.Clean(start + (k * step))
                );
            attributes.AddRange(Dated(unit, origin, calendar));
        }
        else if (
            series.Metadata.ListedDates is { Dates.Calendar: var its }
            && Math.Max(-series.DayOf(0, longest), series.DayOf(Count - 1, longest)) < MostDays
        )
        {
            double origin = Math.Clamp(Math.Floor(series.DayOf(0, longest)), its.DayOf(1, 1, 1), its.DayOf(9999, 1, 1));
            string unit = Decoded.Contains(series.TimeUnit) ? series.TimeUnit : "days";
            _times = Enumerable
                .Range(0, Count)
                .Select(k =>
                    Math.Round((series.DayOf(k, longest) - origin) * Calendar.SecondsInDay, 3)
                    / UnitsOfTime.SecondsIn(unit)!.Value
                );
            attributes.AddRange(Dated(unit, origin, its));
        }
        else
        {
            // Members that start at different times share only the time since their starts.
            _times = (
                series.Start is null && series.Times.Interval is { } every ? series.At(every, series) : series
            ).TimesOf(longest);

            // xarray turns the plural into spans of nanoseconds, which end at 292 years.
            string unit = UnitsOfTime.Common.Any(known => known.Name == series.TimeUnit)
                ? series.TimeUnit[..^1]
                : series.TimeUnit;
            attributes.AddRange(unit is "" ? [] : [NetCdfAttribute.Of("units", unit)]);
        }

        Attributes = [.. attributes];
    }

    /// <summary>The number of times, which is that of the longest member.</summary>
    public int Count { get; }

    public NetCdfAttribute[] Attributes { get; }

    public IEnumerable<ArraySegment<double>> Pieces =>
        _times.Chunk(TimesInAPiece).Select(piece => new ArraySegment<double>(piece));

    private static NetCdfAttribute[] Dated(string unit, double origin, Calendar calendar) =>
        [
            NetCdfAttribute.Of("standard_name", "time"),
            NetCdfAttribute.Of("units", $"{unit} since {calendar.Format(origin)} 00:00:00"),
            NetCdfAttribute.Of("calendar", calendar.Name),
        ];

    private static double InDay(string unit) => Calendar.SecondsInDay / UnitsOfTime.SecondsIn(unit)!.Value;

    private static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) < 1e-6;
}
