using System.Globalization;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>Where the cells, the names and the dates of a table lie.</summary>
public sealed class TableLayoutTests : ImportTest
{
    private const int Count = 240;
    private static readonly double[] X = [.. Jumble(Count + 1).Select(value => (value / 128) + (1 / 256.0))];
    private static readonly DateTime First = new(1990, 1, 1);
    private static readonly TrajectoryFileOptions Unit = new() { SampleInterval = 1 };

    [Theory]
    [InlineData("", "yyyy MM dd", 24)]
    [InlineData("", "d M yyyy", 24)]
    [InlineData("", "M d yyyy", 24)]
    [InlineData("", "d MMM yyyy", 24)]
    [InlineData("", "yy M d", 24)]
    [InlineData("", "yyyy M d H", 1)]
    [InlineData("", "yyyy M d H m", 0.25)]
    [InlineData("", "yyyy M d 12 0", 24)]
    [InlineData("", "M yyyy", 0)]
    [InlineData("", "yyyy M 15", 0)]
    [InlineData("", "yy M", 0)]
    [InlineData("V1 V2 V3 V4", "yyyy M d", 24)]
    [InlineData("year M D x", "yyyy M d", 24)]
    public void The_values_show_the_parts_of_a_date(string head, string format, double hours)
    {
        Trajectory read = Import(
            Table(head, Count, i =>
                $"{Spell(hours > 0 ? First.AddHours(hours * i) : First.AddMonths(i), format)} {X[i]}"
            ),
            Unit
        );
        Assert.Equal(X[..Count], Values(read));
        Assert.StartsWith("1990-01", read.StartDate, StringComparison.Ordinal);
        Warned("is the year");
    }

    [Fact]
    public void A_date_may_follow_the_variables()
    {
        Trajectory read = Import(
            Table("", Count, i =>
                $"{X[i]} {-X[i]} {X[i + 1]} {-X[i + 1]} {2 * X[i]} {Spell(First.AddDays(i), "yyyy M d")}"
            ),
            Unit
        );
        Assert.Equal((5, "1990-01-01"), (read.VariableCount, read.StartDate));
    }

    [Fact]
    public void Whole_numbers_beside_a_date_stay_variables()
    {
        Trajectory read = Import(Table("", Count, i => $"1990 {i + 32} {1 + (i * i % 8)} {X[i]}"), Unit);
        Assert.Equal((2, "1990-02-01"), (read.VariableCount, read.StartDate));
        Assert.Equal(2, Import(Table("", Count, i => $"{1900 + i} {1 + (i * i % 12)} {X[i]}"), Unit).VariableCount);
        Assert.Equal(3, Import(Table("", Count, i => $"{1900 + (i / 4)} {1 + (i % 4)} {X[i]}"), Unit).VariableCount);
        Warned("looks like years");
    }

    [Theory]
    [InlineData("yyyy M", 2, 480)]
    [InlineData("yyyy M", 0, 300)]
    [InlineData("M yyyy", 0, 60)]
    public void A_column_of_years_is_no_wrapping(string format, int start, int rows)
    {
        Trajectory read = Import(
            Table("# a remark", rows, i => $"{Spell(First.AddMonths(start + i), format)} {X[i % Count]}"),
            Unit
        );
        Assert.Equal((rows, 1), (read.SampleCount, read.VariableCount));
    }

    [Theory]
    [InlineData("500,850", "", "500 850")]
    [InlineData("#pressure\tlevels\n500,850", "", "500 850")]
    [InlineData("850 500", "", "850 500")]
    [InlineData("20.5;50.5", "", "20.5 50.5")]
    [InlineData("level,1,2", "{0},", "1 2")]
    [InlineData(",500,850", "{0},", "500 850")]
    public void Names_may_be_numbers(string head, string index, string names)
    {
        char mark = head.First(letter => letter is ',' or ' ' or ';');
        string text = Table(head, 40, i =>
            $"{index.Replace("{0}", $"{i}", StringComparison.Ordinal)}{X[i]}{mark}{X[i + 1]}"
        );
        Trajectory read = Import(text, Unit with { Variables = names.Split(' ') });
        Assert.Equal(X[..40], read.GetSeries(read.Names[0]));
        Warned("-HeaderLine");
    }

    [Fact]
    public void A_round_start_is_a_sample()
    {
        Assert.Equal(41, Import(Table("0 1 2", 40, i => $"{0.5 * (i + 1)} {X[i]} {X[i + 1]}")).SampleCount);
        Assert.Equal(41, Import(Table("1 1", 40, i => $"{X[i]} {X[i + 1]}"), Unit).SampleCount);
        string smooth = Table("1 2", 40, i => $"{1 + Math.Sin(0.2 * (i + 1))} {1 + Math.Cos(0.2 * (i + 1))}");
        Assert.Equal(41, Import(smooth, Unit).SampleCount);
        Assert.DoesNotContain(Warnings, warning => warning.Contains("-HeaderLine", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(
        "@ title \"Run\"\n@ xaxis label \"Time (ps)\"\n@ legend box on\n@ s0 legend \"Kinetic En.\"\n@ s1 legend \"P\\sxx\\N\"",
        "Kinetic En.|Pxx"
    )]
    [InlineData("@ xaxis label \"Time (ps)\"\n@ legend string 0 \"a\"\n@ legend string 1 \"b\"", "a|b")]
    [InlineData("#! FIELDS time d1 d2\n#! SET min_d1 -pi", "d1|d2")]
    [InlineData("# Columns: time a b", "a|b")]
    [InlineData("#   Time[fs]   Kin. energy   Pot. energy", "Kin. energy|Pot. energy")]
    public void Programs_declare_names_in_comments(string head, string names)
    {
        Trajectory read = Import(Table(head, 30, i => $"{0.25 * i} {X[i]} {X[i + 1]}") + "&\n");
        Assert.Equal(names.Split('|'), read.Names);
        Assert.Equal((0.25, X[30]), (read.SampleInterval, read.GetState(29)[1]));
        Assert.Empty(Warnings);
    }

    [Fact]
    public void A_run_that_is_appended_must_have_the_same_fields() =>
        Refused("RaggedRow", "Line 4 names other columns", () =>
            Import("#! FIELDS time a b\n0 1.5 2\n1 2.5 1\n#! FIELDS time b a\n2 1 3.5\n")
        );

    [Theory]
    [InlineData("Date\ta\tb", "d MMM yyyy'\t'", "")]
    [InlineData("Date\ta\tb", "ddd, d\u00A0MMM yyyy'\t'", "")]
    [InlineData("Date;a;b", "MMM d, yyyy';'", "")]
    [InlineData("Date\ta\tb\tNote", "yyyy-MM-dd'\t'", "\tok, checked 2 times")]
    [InlineData("Date,a,b,Note", "yyyy-MM-dd','", ",2 checks of 3 done")]
    [InlineData("Date,Site,a,b", "yyyy-MM-dd',buoy # 3,'", "")]
    [InlineData("Date,\"a\n(degC)\",b", "yyyy-MM-dd','", "")]
    [InlineData("Date,a,b,Note", "yyyy-MM-dd','", ",\"said \"\"fine\"\",\n\n1, 2\"")]
    [InlineData("\"Open title\nDate,a,b,Note", "yyyy-MM-dd','", ",rod of 5\" size")]
    public void A_cell_is_one_value_whatever_it_holds(string head, string date, string tail)
    {
        Trajectory read = Import(
            Table(head, 60, i =>
                $"{Spell(First.AddMonths(i), date)}{X[i]}{head[head.IndexOf("Date", StringComparison.Ordinal) + 4]}{X[i + 1]}{tail}"
            ),
            Unit with
            {
                MemoryLimit = 0,
            }
        );
        Assert.Equal((2, "1990-01-01"), (read.VariableCount, read.StartDate));
        Assert.Equal(X[1..61], read.GetSeries("b"));
    }

    [Fact]
    public void A_workbook_keeps_its_cells_and_its_times()
    {
        // The styles 14, 21 and 46 show a date, a time of day and a duration.
        Trajectory Read(string head, Func<int, FormattableString> row) => Import(Xlsx(Table(head, 60, row)));
        Assert.Equal(
            X[..60],
            Values(Read("Date,x,Note", i => $"{Spell(First.AddMonths(i), "MMM d yyyy")},{X[i]},ok; 1 2 3"))
        );
        Trajectory hourly = Read("Date,Time,x", i => $"{First.ToOADate() + (i / 24)}@14,{i % 24 / 24.0}@21,{X[i]}");
        Assert.Equal((1, "hours", "1990-01-01"), (hourly.SampleInterval, hourly.TimeUnit, hourly.StartDate));
        Assert.All([46, 21], style =>
        {
            Trajectory read = Read("elapsed,x", i => $"{i / 8.0}@{style},{X[i]}");
            Assert.Equal((3 * 3600, 60), (read.SampleInterval, read.SampleCount));
        });
    }

    [Theory]
    [InlineData("0 days 18:00:00|1 days 00:00:00|1 days 06:00:00")]
    [InlineData("18:00:00|\"1 day, 0:00:00\"|\"1 day, 6:00:00\"")]
    [InlineData("96:00|102:00|108:00")]
    [InlineData("18:00:00|1.00:00:00|1.06:00:00")]
    [InlineData("PT18H|P1DT0H0M0S|P1DT6H")]
    public void A_duration_may_pass_a_day(string times) =>
        Assert.Equal(6 * 3600, Import(Table("time,x", 3, i => $"{times.Split('|')[i]},{X[i]}")).SampleInterval);

    private static string Spell(DateTime date, string format) => date.ToString(format, CultureInfo.InvariantCulture);
}
