using System.Globalization;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using CsCheck;

namespace ClosureCore.Tests.Import;

public sealed class TextTrajectoryTests : ImportTest
{
    private const string Rows = "0,1.5,-2\n0.1,0.25,1234.5\n0.2,-3,0.001\n";
    private static readonly double[] Expected = [1.5, -2, 0.25, 1234.5, -3, 0.001];

    [Theory]
    [InlineData("time,a,b\n" + Rows)]
    [InlineData("T (s),a,b\n" + Rows)]
    [InlineData("Lorenz run 5\n\ndt,0.1\nRows,3\ntime,a,b\n" + Rows)]
    [InlineData(",State,State\ntime,a,b\ns,m/s,1\n" + Rows)]
    [InlineData("# made by model\n# time a b\n" + Rows + "# end")]
    [InlineData("sep=;\r\nt;a;b;\r\n0;1,5;-2;\r\n;;;\r\n0,1;0,25;1.234,5;\r\n0,2;\u22123;1,0E-03;\r\n;;;\r\n")]
    [InlineData("\"t\",\"a\",\"b\"\n0,\"1,5\",-2\n\"0,1\",\"0,25\",\"1\u00A0234,5\"\n\"0,2\",-3,\"0,001\"\n")]
    [InlineData("t, a, b\n0, 1.5, -2\n0.1, 0.25, \"1,234.5\"\n0.2, -3, 0.001")]
    [InlineData("t\ta\tb\n0\t1,5\t-2\n0,1\t0,25\t1234,5\n\n0,2\t-3\t0,001\n")]
    [InlineData(",t,a,b\n0,0,1.5,-2\n1,0.1,0.25,1234.5\n2,0.2,-3,0.001\n")]
    [InlineData("t a b\n\"1\" 0 1.5 -2\n\"2\" 0.1 0.25 1234.5\n\"3\" 0.2 -3 0.001\n")]
    [InlineData("step,a,b,time,case\n10,1.5,-2,0,run 1\n20,0.25,1234.5,0.1,run 1\n30,-3,0.001,0.2,run 1\n")]
    [InlineData(
        " Model output here\n N = 2\n time (s)  a  b\n ---- -- --\n 0.0D0 1.5d+00-0.2D+01\n .1 25.0-002 0.12345+004 # note\n 0.2-3.0 1.Q-3\n"
    )]
    public void A_table_as_people_save_it_reads_like_a_clean_one(string text)
    {
        Trajectory trajectory = Import(text);
        Assert.Equal(["a", "b"], trajectory.Names);
        Assert.Equal(Expected, Values(trajectory));
        Assert.Equal(0.1, trajectory.SampleInterval);
    }

    [Theory]
    [InlineData(Rows)]
    [InlineData("1 0 1.5 -2\n2 0.1 0.25 1234.5\n3 0.2 -3 0.001\n")]
    public void Unnamed_times_are_recognised_with_a_warning(string text)
    {
        Trajectory trajectory = Import(text);
        Assert.Equal(["x[1]", "x[2]"], trajectory.Names);
        Assert.Equal(Expected, Values(trajectory));
        Assert.Equal(0.1, trajectory.SampleInterval);
        Assert.Contains(Warnings, warning => warning.Contains("-TimeColumn None", StringComparison.Ordinal));
        Assert.Equal(
            Expected.Length + (text == Rows ? 3 : 6),
            Values(Import(text, Timed with { TimeColumn = "None" })).Length
        );
    }

    [Theory]
    [InlineData("t,a\n#N/A,1\n1,2\n2,3\n", "MissingValue", "line 2, column 1")]
    [InlineData("t,a\n0,1\n#DIV/0!,2\n2,3\n", "MissingValue", "line 3, column 1")]
    [InlineData("t,a,b\n0,1,\n1,2,\n", "MissingValue", "column 3 ('b') is empty")]
    [InlineData("t,a\n0,1e999\n1,2\n", "NotANumber", "line 2")]
    [InlineData("t,a\nabout 0,1\n1,2\n2,3\n", "NotANumber", "line 2")]
    [InlineData("t,a\n0,(1.5)\n1,(2.5)\n", "NotANumber", "'(1.5)'")]
    [InlineData("oops,1.5,2\n4.5,2,3\n1,2.5,4\n", "NotANumber", "line 1")]
    [InlineData("t,a\n0,1\n1,2\nt,b\n2,3\n", "NotANumber", "line 4")]
    [InlineData("t,a,b\n0,1\n1,2,3\n2,3,4\n", "RaggedRow", "Line 2 has 2 values")]
    [InlineData("t,a\n0,1\n1,2,3\n2,3\n3,4\n", "RaggedRow", "Line 3 has 3 values")]
    [InlineData("t,a\n0,0,1,5\n0,1,2,5\n", "RaggedRow", "2 names")]
    [InlineData("2 3\n5.5 1 2\n1.5 2 3\n", "RaggedRow", "-SkipLines")]
    [InlineData("t,a\n0,1\n0.1,2\n0.1,3\n", "UnevenTimes", "must rise")]
    [InlineData("t;a\n0;1,234\n1;2,345\n", "AmbiguousNumber", "-DecimalSeparator")]
    [InlineData("t;a\n0;1,5\n1;2.345\n2;0,5\n", "AmbiguousNumber", "line 3")]
    [InlineData("1,5\n0,25\n7,75\n", "AmbiguousNumber", "-Delimiter")]
    [InlineData("0,1,2\n5.5,1,2\n1.5,2,3\n", "AmbiguousHeader", "-HeaderLine")]
    [InlineData("t,time,a\n0,0,1\n1,2,5\n2,4,3\n", "AmbiguousTime", "-TimeColumn")]
    [InlineData("t,a,a\n0,1,2\n1,2,3\n", "RepeatedName", "'a'")]
    [InlineData("t,a\n0,1.2345678\n1,2.2345678\n2,3.23", "TruncatedFile", "line 4")]
    [InlineData("t,a\n", "NoSamples", "No rows")]
    [InlineData("", "NoSamples", "No rows")]
    [InlineData("PK\u0003\u0004", "DamagedFile", "zip")]
    [InlineData("\u0010\0\0\0abcdefghijklmnop\u0010\0\0\0", "UnknownFormat", "unformatted Fortran")]
    public void A_fault_is_reported_with_its_place(string text, string id, string words) =>
        Refused(id, words, () => Import(text, Timed));

    [Theory]
    [InlineData("t,a\n0,1\n1,NaN\n2,3\n", "line 3, column 2 ('a')")]
    [InlineData("t,a\n0,1\n1,\n2,3\n", "line 3, column 2 ('a') is empty")]
    [InlineData("5.5 2\nNaN NaN\n1.5 3\n", "line 2")]
    [InlineData("a\n1.5\n\"\"\n2\n", "line 3")]
    [InlineData("t a\n0 1\n1 *****\n2 1\n", "Fortran")]
    [InlineData("t,a\n0,1\n0.1,2\n0.3,3\n", "line 4")]
    [InlineData("t,a\n0,1\n1,2\n2,1\n3.04,3\n4,1\n", "line 5")]
    [InlineData("step,a\n1,1\n2,5\n3,1\n4,2\n6,3\n", "line 6")]
    public void A_gap_or_an_uneven_step_is_kept_and_reported_with_its_place(string text, string words) =>
        Kept(words, () => Import(text, Timed));

    [Fact]
    public void Options_settle_what_a_file_leaves_open()
    {
        Assert.Equal([1.234, 2.345], Values(Import("t;a\n0;1,234\n1;2,345\n", new() { DecimalSeparator = ',' })));
        Assert.Equal([1234, 2345], Values(Import("t;a\n0;1,234\n1;2,345\n", new() { DecimalSeparator = '.' })));
        Assert.Equal([1.5, 0.25], Values(Import("1,5\n0,25\n", Timed with { DecimalSeparator = ',' })));
        Assert.Equal([1, 5, 0, 25], Values(Import("1,5\n0,25\n", Timed with { Delimiter = ',' })));
        Assert.Equal([5.5, 1, 1.5, 2], Values(Import("0,1\n5.5,1\n1.5,2\n", Timed with { HeaderLine = 1 })));
        Assert.Equal([0, 1, 5.5, 1, 1.5, 2], Values(Import("0,1\n5.5,1\n1.5,2\n", Timed with { HeaderLine = 0 })));
        Assert.Equal([5.5, 1, 2], Values(Import("2 3\n5.5 1 2\n", Timed with { SkipLines = 1 })));
        Assert.Equal([1, 2, 3], Values(Import("t,a\n0,1\n0,2\n1,3\n", Timed with { IgnoreTime = true })));
        Assert.Equal(
            [1, 2],
            Values(Import("t,a,b\n0,1,NaN\n1,2,1\n2,NaN,1\n", new() { Variables = ["a"], SampleCount = 2 }))
        );
        Assert.Equal(2, Import("a,day\n5,0\n1,2\n", new() { TimeColumn = "day" }).SampleInterval);
        Assert.Empty(Warnings);
    }

    [Fact]
    public void An_interval_is_never_made_up()
    {
        Refused("MissingSampleInterval", "-SampleInterval", () => Import("a,b\n5,1\n2,3\n"));
        Refused("MissingSampleInterval", "only a count", () => Import(",a\n0,5.5\n1,3\n2,4\n"));

        Assert.Equal(0.5, Import("t,a,b\n" + Rows, Timed).SampleInterval);
        Assert.Contains("0.1 apart", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_temperature_called_T_stays_a_variable() =>
        Assert.Equal(["T", "S"], Import("T,S\n281,1\n280,2\n283,5\n", Timed).Names);

    [Fact]
    public void A_blank_row_that_no_clock_vouches_for_is_reported()
    {
        Assert.Equal([5, 1], Values(Import("a\n5\n\n1\n\n", Timed)));
        Assert.Contains("Line 3 is blank", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("F3", 1.0 / 3)]
    [InlineData("G6", 1.0 / 7)]
    [InlineData("R", 0.05)]
    public void Rounded_times_give_the_interval_to_within_their_rounding(string format, double step)
    {
        const int Count = 3000;
        string text = string.Concat(
            Enumerable.Range(0, Count).Select(i => $"{(i * step).ToString(format, CultureInfo.InvariantCulture)},1\n")
        );
        Assert.Equal(step, Import("t,a\n" + text).SampleInterval, format == "R" ? 0 : 2e-3 / (Count - 1));
    }

    [Theory]
    [InlineData("1700000000 1700000128 1700000256", 128)]
    [InlineData("100000.0 100000.1 100000.2", 0.1)]
    [InlineData("0 0.000244140625 0.00048828125", 0.000244140625)]
    [InlineData("0 0.10000000149011612", 0.1)]
    public void The_interval_is_shortened_only_as_far_as_the_times_allow(string times, double interval) =>
        Assert.Equal(
            interval,
            Import("t,a\n" + string.Concat(times.Split(' ').Select(time => time + ",1\n"))).SampleInterval
        );

    [Theory]
    [InlineData("x", "x[1] x[2]")]
    [InlineData("x[2] X", "x[2] X")]
    [InlineData("x`[1`]", "x[1]")]
    [InlineData("y* x[1]", "y[1,1] y[2,1] x[1]")]
    [InlineData("Y[2,*]", "y[2,1]")]
    [InlineData("x[1] x", "x[1] x[2]")]
    public void Patterns_choose_variables_in_their_order(string patterns, string names) =>
        Assert.Equal(
            names.Split(' '),
            Import(
                "t,x[1],x[2],X,y[1,1],y[2,1]\n0,1,2,3,4,5\n1,1,2,3,4,5\n",
                new() { Variables = patterns.Split(' ') }
            ).Names
        );

    [Fact]
    public void Any_numbers_survive_any_spelling_bit_for_bit() =>
        Gen.Select(
                Gen.Double.Where(double.IsFinite).Array[12],
                Gen.OneOf(",", ";", "\t", "  ", " | "),
                Gen.OneOf("E", "D", "e"),
                Gen.Bool,
                Gen.Bool
            )
            .ForSeededCases(
                drawn =>
                {
                    var (values, delimiter, letter, comma, streamed) = drawn;
                    string Spell(double value) =>
                        value
                            .ToString("E16", CultureInfo.InvariantCulture)
                            .Replace("E", letter)
                            .Replace('.', comma && delimiter != "," ? ',' : '.');
                    string text =
                        string.Join(delimiter, "a", "b", "c")
                        + "\n"
                        + string.Concat(
                            values.Chunk(3).Select(row => string.Join(delimiter, row.Select(Spell)) + "\n")
                        );
                    Assert.Equal(
                        values.Select(BitConverter.DoubleToInt64Bits),
                        Values(Import(text, Timed with { MemoryLimit = streamed ? 0 : 1000 }))
                            .Select(BitConverter.DoubleToInt64Bits)
                    );
                },
                cases: 200
            );

    [Fact]
    public void A_fault_in_any_one_cell_is_never_passed_over()
    {
        string[][] table =
        [
            ["0", "1.5", "-2"],
            ["0.1", "0.25", "7.5"],
            ["0.2", "-3", "0.5"],
            ["0.3", "4", "2.5"],
        ];
        foreach (
            (string header, string delimiter) in new[]
            {
                ("t,a,b\n", ","),
                ("", ","),
                ("# t a b\n", " "),
                ("", " "),
                ("Title\n\nt;a;b\n", ";"),
            }
        )
        {
            foreach (string fault in new[] { "", "NaN", "-inf", "#N/A", "****", "x1.5", "1.5.2", "1 2" })
            {
                for (int cell = 0; cell < 12; cell++)
                {
                    string text =
                        header
                        + string.Concat(
                            table.Select(
                                (row, r) =>
                                    string.Join(
                                        delimiter,
                                        row.Select((value, c) => (3 * r) + c == cell ? fault : value)
                                    ) + "\n"
                            )
                        );
                    Warnings.Clear();
                    Assert.True(
                        Record.Exception(() => Import(text, Timed)) is ClosureCore.Foundation.ClosureException
                            || Warnings.Exists(warning =>
                                warning.Contains("1 value is missing", StringComparison.Ordinal)
                            )
                            || (
                                cell is < 3 or >= 9
                                && Warnings.Exists(warning =>
                                    warning.Contains("left out for a gap", StringComparison.Ordinal)
                                )
                            ),
                        text
                    );
                }
            }
        }
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused()
    {
        Refused("InvalidSetting", "SampleInterval", () => Import(Rows, new() { SampleInterval = double.NaN }));
        Refused("InvalidSetting", "-SampleInterval", () =>
            Import(Rows, new TrajectoryFileOptions { IgnoreTime = true })
        );
        Refused("TooFewSamples", "3 samples", () => Import(Rows, new() { SampleCount = 4 }));
        Refused("UnknownVariable", "Did you mean 'alpha'", () =>
            Import("t,alpha,b\n" + Rows, new() { Variables = ["alpah"] })
        );
        Refused("UnknownColumn", "from 1 to 3", () => Import(Rows, new() { TimeColumn = "4" }));
    }
}
