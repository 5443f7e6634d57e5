using System.Globalization;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>The direction, the bounds and the origin of times.</summary>
public sealed class TimeMeaningTests : ImportTest
{
    private const int Count = 48;
    private static readonly double[] X = Jumble(Count);
    private static readonly NetCdfDimension Time = new("time", Count);
    private static readonly DateTime First = new(1990, 1, 1);
    private static readonly TrajectoryFileOptions Monthly = new() { SampleInterval = 1 };

    [Theory]
    [InlineData("Time (yr BP)", 10, "years", "1480-01-01")]
    [InlineData("Age_BP", 10, "years", "1480-01-01")]
    [InlineData("age_calBP", 10, "years", "1480-01-01")]
    [InlineData("Age [a b2k]", 10, "years", "1530-01-01")]
    [InlineData("cal yr B.P.", 10, "years", "1480-01-01")]
    [InlineData("Year BC", 10, "years", "-0469-01-01")]
    [InlineData("time (years before 2010)", 10, "years", "1540-01-01")]
    [InlineData("Years ago", 10, "years", "1480-01-01")]
    [InlineData("Time (ka)", 0.5, "ka", "-21550-01-01")]
    [InlineData("gas_age_kyrBP", 0.5, "ka", "-21550-01-01")]
    [InlineData("Age (Ma)", 0.1, "Ma", null)]
    [InlineData("Age", 10, "", null)]
    [InlineData("ageMedian", 10, "", null)]
    [InlineData("calBP", 10, "years", "1480-01-01")]
    public void Ages_are_read_oldest_first_in_either_order(string name, double step, string unit, string? date)
    {
        foreach (bool isOldestFirst in (bool[])[false, true])
        {
            Warnings.Clear();
            int Sample(int row) => isOldestFirst ? row : Count - 1 - row;
            Trajectory read = Import(
                Table($"{name},x", Count, row => $"{step * (Count - 1 - Sample(row)):0.#},{X[Sample(row)]}")
            );
            Assert.Equal(X, Values(read));
            Assert.Equal((step, unit, date), (read.SampleInterval, read.TimeUnit, read.StartDate));
            Assert.Equal(-step * (Count - 1), read.Start!.Value, 1e-12);
            Assert.Equal(isOldestFirst ? 0 : 1, Warnings.Count);
        }
    }

    [Fact]
    public void Ages_in_arrays_are_turned_and_negative_ones_are_times()
    {
        Trajectory Read(string name, string units, Func<int, double> time) =>
            Import(
                NetCdf(Coordinate(name, time, NetCdfAttribute.Of("units", units)), Variable("x", [new(name, Count)], X))
            );
        Assert.Equal(X.Reverse(), Values(Read("age", "yr", i => 20 * i)));
        Assert.Equal(X.Reverse(), Values(Read("time", "years before present", i => 20 * i)));
        Assert.Equal(X, Values(Read("time", "ka BP", i => -22 + (0.25 * i))));
        Warnings.Clear();
        Assert.Equal(X, Values(Read("time", "kyr", i => i)));
        Warned("If it is an age");
        Trajectory Described(string units) =>
            Import(
                NetCdf(
                    Coordinate(
                        "time",
                        i => i,
                        NetCdfAttribute.Of("units", units),
                        NetCdfAttribute.Of("long_name", "age before present")
                    ),
                    Variable("x", [Time], X)
                )
            );
        Assert.Equal(X.Reverse(), Values(Described("years")));
        Warnings.Clear();
        Assert.Equal(X, Values(Described("years since 1950-01-01")));
        Warned("seems to be an age");
    }

    [Theory]
    [InlineData("days since 2000-02-30", "360_day", 1)]
    [InlineData("days since 2000-01-16", "360_day", 30)]
    [InlineData("days since 2001-01-01", "noleap", 1)]
    [InlineData("days since 1582-10-01", "standard", 1)]
    [InlineData("years since -2130-01-01", "proleptic_gregorian", 20)]
    public void Our_own_table_keeps_its_calendar(string units, string calendar, double step)
    {
        string table = Folder.PathOf("out.csv");
        Trajectory data = Import(Dated(units, calendar, 0, step));
        ResultFile.Save([data], table);
        Trajectory read = TrajectoryFile.Read([table], warn: Warnings.Add);
        Assert.Equal(X, Values(read));
        Assert.Equal(
            (step, data.TimeUnit, data.StartDate, calendar),
            (read.SampleInterval, read.TimeUnit, read.StartDate, read.Calendar)
        );
        Assert.Equal(data.Dates!.DayOf(5000), read.Dates!.DayOf(5000), 1e-6);
        Assert.Empty(Warnings);
    }

    [Fact]
    public void Written_dates_may_show_their_calendar()
    {
        Trajectory read = Import(
            Table("date,x", Count, i => $"2001-{2 + (i / 30):00}-{1 + (i % 30):00},{X[i]}"),
            Monthly
        );
        Assert.Equal(("2001-02-01", "360_day", Count), (read.StartDate, read.Calendar, read.SampleCount));
        Warned("360_day");
    }

    [Fact]
    public void A_part_of_uneven_ages_counts_from_the_oldest()
    {
        string text = Table("Age (ka),x", Count, i => $"{(i < 30 ? i : (2 * i) - 30)},{X[i]}");
        Kept("goes from 30 to 29", () => Import(text));
        Trajectory older = Import(text, new() { SampleCount = 18 });
        Assert.Equal(X[30..].Reverse(), Values(older));
        Assert.Equal(
            (2, "-60050-01-01"),
            (
                older.SampleInterval,
                new TrajectoryPart { Skip = 1 }
                    .Of(older)
                    .StartDate
            )
        );
        Assert.Equal(X[..30].Reverse(), Values(Import(text, new() { SkipSamples = 18 })));
    }

    [Theory]
    [InlineData(0, "time: mean", "1990-01-01")]
    [InlineData(0.5, "time: mean", "1990-01-16T12:00:00")]
    [InlineData(1, "time: mean", "1990-01-16T12:00:00")]
    [InlineData(1, "", "1990-01-16T12:00:00")]
    [InlineData(1, "time: point", "1990-02-01")]
    public void A_mean_is_dated_within_its_bounds(double share, string methods, string date)
    {
        static double Edge(int i) => (First.AddMonths(i) - First).Days;
        Trajectory read = Import(
            Bounded(i => double.Lerp(Edge(i), Edge(i + 1), share), i => (Edge(i), Edge(i + 1)), methods),
            Monthly
        );
        Assert.Equal((date, "x"), (read.StartDate, Assert.Single(read.Names)));
    }

    [Fact]
    public void Bounds_may_begin_with_an_instant_or_stand_in_a_table_and_totals_keep_their_times()
    {
        Trajectory daily = Import(Bounded(i => i, i => (Math.Max(0, i - 1), i), "")),
            totals = Import(Bounded(i => i + 1, i => (0, i + 1), ""));
        Assert.Equal(
            (1, "1989-12-31T12:00:00", 1, "1990-01-02"),
            (daily.SampleInterval, daily.StartDate, totals.SampleInterval, totals.StartDate)
        );
        string text = Table("time,time_start,x", Count, i =>
            $"{First.AddMonths(i + 1):yyyy-MM-dd},{First.AddMonths(i):yyyy-MM-dd},{X[i]}"
        );
        Assert.Equal("1990-01-16T12:00:00", Import(text, Monthly).StartDate);
    }

    // The standard and the Julian calendar have no year 0. Julian day 2451545 began at noon on 1 January 2000.
    [Theory]
    [InlineData("days since 1950-01-01 00:00:00 0:00", "", 31, "1950-02-01")]
    [InlineData("days since 19500101", "", 31, "1950-02-01")]
    [InlineData("days since 19500101T060000Z", "", 31, "1950-02-01T06:00:00")]
    [InlineData("days since 195001010630", "", 31, "1950-02-01T06:30:00")]
    [InlineData("Days Since 1950/1/1", "Gregorian", 31, "1950-02-01")]
    [InlineData("days since 01-JAN-1950 00:00:00", "", 31, "1950-02-01")]
    [InlineData("days since January 1, 1950", "", 31, "1950-02-01")]
    [InlineData("days after 1950-01-01_00:00:00", "", 31, "1950-02-01")]
    [InlineData("days since 1950-1-1 0:0:0 -6:00", "", 31, "1950-02-01T06:00:00")]
    [InlineData("days since 1950-01-01 00:00:00 +0000 UTC", "", 31, "1950-02-01")]
    [InlineData("hours since 1950-01-01 12 UTC", "360", 720, "1950-02-01T12:00:00")]
    [InlineData("days since -4713-01-01 12:00", "standard", 2451545, "2000-01-01T12:00:00")]
    [InlineData("days since -0001-01-01", "julian", 366, "0001-01-01")]
    [InlineData("days since -0001-01-01", "proleptic_gregorian", 731, "0001-01-01")]
    public void An_origin_has_many_spellings(string units, string calendar, double first, string date)
    {
        Assert.Equal(date, Import(Dated(units, calendar, first)).StartDate);
        Assert.Empty(Warnings);
    }

    [Theory]
    [InlineData("days since 0000-00-00", "", "'days since 0000-00-00'")]
    [InlineData("days since 03/04/1950", "", "'days since 03/04/1950'")]
    [InlineData("days since 1950-01-01", "martian", "'martian'")]
    public void Dates_are_not_dropped_without_a_word(string units, string calendar, string quoted)
    {
        Assert.Null(Import(Dated(units, calendar, 0)).StartDate);
        Warned(quoted);
    }

    [Theory]
    [InlineData(1850.5, 1, "1850-07-01")]
    [InlineData(1980, 1 / 12.0, "1980-01-01")]
    [InlineData(2000, 0.25, null)]
    [InlineData(0, 1, null)]
    public void Times_may_be_years_of_the_calendar(double first, double step, string? date) =>
        Assert.Equal(date, Import(Table("time,x", Count, i => $"{first + (i * step):F6},{X[i]}")).StartDate);

    [Theory]
    [InlineData("last", 1)]
    [InlineData("last", 3)]
    [InlineData("15th", 1)]
    [InlineData("working", 1)]
    public void Dates_come_out_as_they_went_in(string day, int months)
    {
        string Date(int i)
        {
            DateTime last = First.AddMonths(months * (i + 5)).AddDays(-1);
            int back = day switch
            {
                "15th" => last.Day - 15,
                "working" => Math.Max(0, (((int)last.DayOfWeek + 6) % 7) - 4),
                _ => 0,
            };
            return last.AddDays(-back).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        }

        (string saved, string table) = (Folder.PathOf("saved.nc"), Folder.PathOf("out.csv"));
        Trajectory read = Import(Table("date,x", Count, i => $"{Date(i)},{X[i]}"), Monthly);
        ResultFile.Save([new TrajectoryPart { Skip = 9 }.Of(read)], saved);
        ResultFile.Save([new TrajectoryPart { Every = 2 }.Of((Trajectory)ResultFile.Load(saved)[0])], table);
        Assert.Equal(
            Enumerable.Range(0, 20).Select(k => Date(9 + (2 * k))),
            File.ReadLines(table).Skip(1).Select(line => line.Split(',')[1])
        );

        // A forecast goes on in the same way.
        Assert.All(day == "working" ? [] : Enumerable.Range(Count, 40), i =>
            Assert.Equal(Date(i), read.Dates!.Calendar.Format(read.Dates.DayOf(i)))
        );
    }

    private static (NetCdfVariable, double[]) Coordinate(
        string name,
        Func<int, double> time,
        params NetCdfAttribute[] attributes
    ) => Variable(name, [new(name, Count)], [.. Enumerable.Range(0, Count).Select(time)], attributes);

    private static byte[] Dated(string units, string calendar, double first, double step = 1) =>
        NetCdf(
            Coordinate(
                "time",
                i => first + (i * step),
                NetCdfAttribute.Of("units", units),
                NetCdfAttribute.Of("calendar", calendar)
            ),
            Variable("x", [Time], X)
        );

    private static byte[] Bounded(Func<int, double> time, Func<int, (double, double)> period, string methods) =>
        NetCdf(
            Coordinate(
                "time",
                time,
                NetCdfAttribute.Of("units", "days since 1990-01-01"),
                NetCdfAttribute.Of("bounds", "edges")
            ),
            Variable(
                "edges",
                [Time, new("nv", 2)],
                [.. Enumerable.Range(0, Count).SelectMany(i => (double[])[period(i).Item1, period(i).Item2])]
            ),
            Variable("x", [Time], X, NetCdfAttribute.Of("cell_methods", methods))
        );
}
