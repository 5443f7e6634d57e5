using System.Globalization;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

/// <summary>Tables whose rows are not samples: a year in each, or one value in each.</summary>
public sealed class RearrangedTableTests : ImportTest
{
    private const string Names = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";
    private static readonly double[] X = [.. Jumble(600).Select(value => (value / 128) + (1 / 256.0))];
    private static readonly TrajectoryFileOptions Unit = new() { SampleInterval = 1 };

    [Theory]
    [InlineData("1981 1990", " ", "-9.5", "-9.5\nAn index\n1991 is not yet known\n", false)]
    [InlineData("", " ", "-99.99", "", true)]
    [InlineData("A title\nYEAR " + Names, " ", "", "", false)]
    [InlineData(Names, " ", "NaN", "", false)]
    [InlineData("Year " + Names, ",", "***", "", false)]
    [InlineData("year 1 2 3 4 5 6 7 8 9 10 11 12", ";", "", "", true)]
    [InlineData("Year DJF JFM FMA MAM AMJ MJJ JJA JAS ASO SON OND NDJ", "\t", "", "", false)]
    [InlineData("Jahr Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez", ",", "", "", false)]
    public void Years_by_months_are_one_series(string head, string mark, string gap, string foot, bool isGuess)
    {
        string text =
            Table(head.Replace(" ", mark, StringComparison.Ordinal), 10, year =>
                $"{Row(year, mark, i => i < 115 ? null : gap)}"
            ) + foot;
        Trajectory read = Import(text, Unit);
        Assert.Equal(X[..115], Values(read));
        Assert.Equal(("1981-01-01", "months"), (read.StartDate, read.TimeUnit));
        Assert.Equal(isGuess, Warnings.Exists(warning => warning.Contains("twelve months", StringComparison.Ordinal)));
    }

    [Fact]
    public void Totals_later_tables_and_the_order_of_years_change_nothing()
    {
        string head = $"Year {Names} Annual";
        Assert.Equal(X[..60], Values(Import(Table(head, 5, year => $"{Row(4 - year)} 7"), Unit)));
        Assert.Equal(
            X[..60],
            Values(Import(Table("", 5, year => $"{Row(year)} {X.Skip(12 * year).Take(12).Average():F2}"), Unit))
        );
        string table = Table(head, 5, year => $"{Row(year)} 7");
        Assert.Equal(X[..60], Values(Import(table + table, Unit)));
        Warned("start again on line 8");
    }

    [Fact]
    public void Lines_of_coverage_and_a_small_marker_are_no_data()
    {
        string text = Table("", 10, year =>
            $"{Row(year, " ", i => i < 115 ? null : "-9.999")} {X.Skip(12 * year).Take(12).Average():F3}\n{Row(year, " ", _ => "55")}"
        );
        Assert.Equal(X[..115], Values(Import(text, Unit)));
        Warned("coverage");
        Assert.DoesNotContain(Warnings, warning => warning.Contains("wrapped", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(",1981,1982,1983,1984", ",")]
    [InlineData("1981 1982 1983 1984", " ")]
    public void The_years_may_run_across(string head, string mark)
    {
        string text = Table(head, 12, month =>
            $"{Names.Split(' ')[month]}{mark}{X[month]}{mark}{X[12 + month]}{mark}{X[24 + month]}{mark}{X[36 + month]}"
        );
        Trajectory read = Import(text, Unit);
        Assert.Equal(X[..48], Values(read));
        Assert.Equal("1981-01-01", read.StartDate);
    }

    [Fact]
    public void A_total_between_the_months_is_no_month()
    {
        string head = $"Year {Names.Replace("Jun", "Jun Half", StringComparison.Ordinal)}";
        Assert.Equal(13, Import(Table(head, 5, year => $"{Row(year)} 7")).VariableCount);
    }

    [Fact]
    public void Twelve_variables_and_faults_are_not_taken_for_months()
    {
        Assert.Equal(12, Import(Table("year a b c d e f g h j l m o", 5, year => $"{Row(year)}")).VariableCount);
        Assert.Equal(12, Import(Table("", 5, year => $"{Row(year)}"), Unit with { TimeColumn = "1" }).VariableCount);
        string Text(string cell) => Table($"Year {Names}", 5, year => $"{Row(year, " ", i => i == 30 ? cell : null)}");
        Refused("RaggedRow", "Line 4", () => Import(Text(""), Unit));
        Refused("NotANumber", "line 4", () => Import(Text("1.5x"), Unit));
        Kept("line 4 in month 7", () => Import(Text("-999"), Unit));
        Kept("January 1984 is missing", () =>
            Import(Table($"Year {Names}", 5, year => $"{Row(year < 3 ? year : year + 1)}"), Unit)
        );
    }

    [Theory]
    [InlineData("date,variable,value", 300, false)]
    [InlineData("date,variable,value", 30, true)]
    [InlineData("date,name,value", 300, true)]
    [InlineData("date,index,value", 300, false)]
    [InlineData("date,parameter,reading", 30, false)]
    [InlineData("date,series,anomaly", 30, false)]
    [InlineData("date,level_1,0", 30, true)]
    public void A_long_table_gives_each_variable_a_column(string head, int count, bool inTurns)
    {
        (int Variable, int Sample) At(int row) => inTurns ? (row % 2, row / 2) : (row / count, row % count);
        Trajectory read = Import(
            Table($",{head}", 2 * count, row =>
                $"{row},{new DateTime(1980, 1, 1).AddMonths(At(row).Sample):yyyy-MM-dd},{(At(row).Variable == 0 ? "sst" : "soi")},{X[At(row).Sample + (300 * At(row).Variable)]}"
            ),
            Unit with
            {
                MemoryLimit = 0,
            }
        );
        Assert.Equal(["sst", "soi"], read.Names);
        Assert.Equal(X[300..(300 + count)], read.GetSeries("soi"));
        Assert.Equal("1980-01-01", read.StartDate);
    }

    [Fact]
    public void The_values_of_a_long_table_are_matched_by_their_times()
    {
        string text =
            Table("time,variable,value", 8, i => $"{i + 2},a,{X[i + 2]}") + Table("", 10, i => $"{i},b,{-X[i]}");
        Assert.Equal(X[2..10].SelectMany(x => (double[])[x, -x]), Values(Import(text)));
        Assert.Equal(10, Import(text, new() { Variables = ["b"] }).SampleCount);
        Assert.Equal(10, Import(text + "10,B,0.5\n", new() { Variables = ["b"] }).SampleCount);
        Warned("'B' in column 2 ('variable') has only one value");
        Refused("LongTable", "'b' in column 2 ('variable') has a second value", () => Import(text + "3,b,77\n"));
    }

    [Fact]
    public void Members_and_remarks_are_not_variables()
    {
        string runs = Table("time,kind,x", 600, i => $"{i % 300},{(i < 300 ? "warm" : "cold")},{X[i]}");
        Assert.Equal(X, Values(Import(runs)));
        Warned("('kind') is taken to name 2 members");
        Assert.Equal(["cold", "warm"], Import(runs, new() { Variables = ["cold", "warm"] }).Names);
        Assert.Equal(
            X,
            Values(Import(Table("time,value,flag", 600, i => $"{i},{X[i]},{(i < 300 ? "final" : "early")}")))
        );
    }

    private static string Row(int year, string mark = " ", Func<int, string?>? other = null) =>
        string.Join(
            mark,
            Enumerable
                .Range(12 * year, 12)
                .Select(i => other?.Invoke(i) ?? X[i].ToString(CultureInfo.InvariantCulture))
                .Prepend($"{1981 + year}")
        );
}
