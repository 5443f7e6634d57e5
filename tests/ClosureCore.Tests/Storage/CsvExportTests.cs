using System.Globalization;
using ClosureCore.Closures;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using CsCheck;
using static ClosureCore.Tests.Storage.SampleResults;

namespace ClosureCore.Tests.Storage;

public sealed class CsvExportTests : ImportTest
{
    [Fact]
    public void A_series_reads_back_exactly_whatever_the_culture()
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "\u2212" },
        };
        try
        {
            Gen.Double.Where(double.IsFinite)
                .Array[12]
                .ForSeededCases(
                    values =>
                    {
                        Trajectory again = Import(
                            string.Join('\n', Lines(Trajectory.FromSamples(["u", "y[1,2]"], 0.1, values)))
                        );
                        Assert.Equal(values, Values(again));
                        Assert.Equal(["u", "y[1,2]"], again.Names);
                        Assert.Equal(0.1, again.SampleInterval);
                    },
                    20
                );
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void Text_stays_text_and_members_are_numbered()
    {
        var series = Trajectory.FromSamples(
            ["=1+1", " @x", "-a,\"b\"", "+", "x-1"],
            0.5,
            [-1, 2, 3, 4, 1e-20],
            [6, 7, 8, 9, 10]
        );
        Assert.Equal(
            ["Member,Time,'=1+1,' @x,\"'-a,\"\"b\"\"\",'+,x-1", "1,0.5,-1,2,3,4,1E-20", "2,0.5,6,7,8,9,10"],
            Lines(series)
        );
        Assert.Equal("Data,2,0.5,6,7,8,9,10", Lines(series, series)[4]);
    }

    [Fact]
    public void Each_cell_is_the_value_that_its_labels_name()
    {
        static string Row(params object?[] cells) =>
            string.Join(',', cells.Select(cell => Convert.ToString(cell, CultureInfo.InvariantCulture)));
        (ResponseOperator response, SlowStatistics curves, StatisticsComparison errors) = (
            Get<ResponseOperator>("operator"),
            Get<SlowStatistics>("statistics"),
            Get<StatisticsComparison>("comparison")
        );
        (ForcingResponse forcing, ForecastSkill skill, LyapunovSpectrum spectrum) = (
            Get<ForcingResponse>("forcing"),
            Get<ForecastSkill>("forecast"),
            Get<LyapunovSpectrum>("lyapunov")
        );
        string name = Run.Name;
        Assert.Contains(
            Row(
                name,
                "MultiplierToVariance",
                "y[2]",
                "y[3]",
                response.MultiplierToVariance[1, 2],
                response.StandardError.MultiplierToVariance[1, 2]
            ),
            Lines(response)
        );
        Assert.Contains(
            Row(
                name,
                name,
                "x",
                "CrossCorrelation",
                0.2,
                curves.CrossCorrelation[2],
                curves.StandardError.CrossCorrelation[2]
            ),
            Lines(curves)
        );
        Assert.StartsWith(
            Row(
                name,
                name,
                name,
                "x",
                "Rms",
                errors.Pdf,
                errors.Autocorrelation,
                errors.CrossCorrelation,
                errors.EnergyCorrelation,
                errors.NoiseFloor.Pdf
            ),
            Lines(errors)[1],
            StringComparison.Ordinal
        );
        Assert.Equal(
            Row([2, 0.3, .. Run.Slow.GetState(2, 1).Cast<object>(), .. Run.Fast!.GetState(2, 1).Cast<object>()]),
            Lines(Run)[23]
        );
        Assert.Equal(["gain,half", "0.4,0.2"], Lines(SampleResults.System));
        Assert.Contains(
            Row(spectrum.System!.Name, spectrum.Model, 2, spectrum.Exponents[1], spectrum.StandardError[1]),
            Lines(spectrum)
        );
        Assert.StartsWith(
            Row(
                name,
                "ZeroOrder",
                name,
                "x",
                1,
                skill.Rmse[2],
                skill.Spread[2],
                skill.AnomalyCorrelation[2],
                skill.Crps[2],
                skill.StandardError.Rmse[2]
            ),
            Lines(skill)[3],
            StringComparison.Ordinal
        );
        Assert.Contains(
            Row(
                name,
                "ZeroOrder",
                "x",
                "half",
                0.2,
                0.3,
                "Mean",
                null,
                forcing.ModelShift.Mean,
                forcing.ModelShift.MeanStandardError,
                forcing.ReferenceShift!.Mean,
                forcing.ReferenceShift.MeanStandardError,
                forcing.Verdict
            ),
            Lines(forcing)
        );
        Assert.StartsWith(
            Row("Polynomial+AR1", "x", 1, Get<ReducedModel>("polynomial").Coefficients![1]),
            Lines(Get<object>("polynomial"))[2],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void What_makes_no_table_is_refused()
    {
        Refused("ColumnsDiffer", ".nc", () => Lines(Run, Get<object>("statistics")));
        Refused("NoTable", "Export-ReducedModel", () => Lines(Get<object>("fdt")));
    }

    private string[] Lines(params object[] results)
    {
        string path = Folder.PathOf() + ".CSV";
        ResultFile.Save(results, path);
        return File.ReadAllLines(path);
    }
}
