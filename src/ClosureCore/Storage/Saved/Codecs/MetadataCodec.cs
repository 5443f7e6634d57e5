using System.Collections.ObjectModel;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>What is known of a series beside its spacing and its values.</summary>
internal static class MetadataCodec
{
    public static void Write(EntryWriter about, Trajectory series)
    {
        about.Number("start", series.Start);
        about.Number("skipped", series.Skipped == 0 ? null : series.Skipped);
        if (series.Modes is [var first, ..])
        {
            about.Texts("source", first.Variables);
            about.Numbers("source_mean", first.Mean, "source");
            about.Numbers("source_weight", first.Weights, "source");
            about.Rows("pattern", [.. series.Modes.Select(mode => mode.Pattern)], "mode", "source");
            about.Numbers("explained_variance", [.. series.Modes.Select(mode => mode.ExplainedVariance)], "mode");
        }

        about.Text("time_unit", series.TimeUnit is "" ? null : series.TimeUnit);
        about.Texts("unit", series.Units.Any(unit => unit.Length > 0) ? series.Units : []);
        about.Text("start_date", series.StartDate);
        WriteDates(about, series.AnyDates);
        if (series.Metadata.ListedDates is { } dated)
        {
            about.Number("dated_start", dated.Start);
            about.Number("dated_interval", dated.Interval);
            about.Flag("dated_origin", dated.HasOrigin);
        }

        about.Texts("parameter", [.. series.Parameters.Keys]);
        about.Numbers("parameter_value", [.. series.Parameters.Values], "parameter");
        about.Part("inputs", series.Inputs, TrajectoryCodec.Write);
        if (series.Fields is not [])
        {
            about.Parts("field", series.Fields, WriteGrid);
        }

        if (series.Metadata.Removed is not [])
        {
            about.Parts("removed", series.Metadata.Removed, WriteClimatology);
        }
    }

    /// <summary>Gives a series its stored metadata, and keeps those of its own that an earlier format lacks.</summary>
    public static Trajectory Read(EntryReader about, Trajectory series)
    {
        string[] parameters = about.Texts("parameter");
        about.Check(parameters.Distinct().Count() == parameters.Length, "parameter", "has a name twice");
        bool isListed = series.Times.Listed is not null;
        Timeline? dates = ReadDates(about);
        about.Check(
            !isListed || dates is null || series.Times.Interval is null,
            "calendar",
            "does not go with even listed times"
        );
        DatedTimes? dated =
            isListed && dates is not null
                ? new(dates, about.Number("dated_start"), about.Positive("dated_interval"), about.Flag("dated_origin"))
                : null;
        about.Check(
            dated is null
                || series.Times.Listed!.All(times =>
                    Math.Max(Math.Abs(dated.PlaceOf(times[0])), Math.Abs(dated.PlaceOf(times[^1]))) * dates!.Days
                    < Calendar.Reach
                ),
            "time",
            "gives no date"
        );
        return new TrajectoryDescription
        {
            TimeUnit = ReadTimeUnit(about),
            Units = ReadUnits(about, series.VariableCount),
            Parameters = parameters is []
                ? null
                : new OrderedDictionary<string, double>(
                    parameters.Zip(about.Numbers("parameter_value", parameters.Length), KeyValuePair.Create)
                ),
            Inputs = ReadInputs(about.Part("inputs")),
            Fields = about.Has("field_count") ? about.Parts("field", ReadGrid) : null,
        }.Of(
            series.With(
                series.Metadata with
                {
                    Start = isListed ? null : about.NumberOrNull("start") ?? series.Start,
                    Skipped = about.NumberOrNull("skipped") ?? 0,
                    Dates = isListed ? null : dates,
                    ListedDates = dated,
                    Modes = ReadModes(about, series.VariableCount),
                    Removed = about.Has("removed_count") ? about.Parts("removed", ReadClimatology) : [],
                }
            )
        );
    }

    public static string ReadTimeUnit(EntryReader about) => about.Has("time_unit") ? about.Text("time_unit") : "";

    public static string[] ReadUnits(EntryReader about, int count) =>
        about.Has("unit") ? about.Texts("unit", count) : [.. Enumerable.Repeat("", count)];

    public static Timeline? ReadDates(EntryReader about)
    {
        if (!about.Has("calendar"))
        {
            return null;
        }

        (Calendar? calendar, double first, bool isMonthly) = (
            Calendar.Named(about.Text("calendar")),
            about.Number("start_day"),
            about.Has("step_months")
        );
        about.Check(calendar is not null && Math.Abs(first) < Calendar.Reach, "calendar", "gives no date");
        string step = isMonthly ? "step_months" : "step_days";
        double[] listed = about.Numbers("listed_day");
        double passed = about.NumberOrNull("listed_passed") ?? 0;
        about.Check(
            listed.Append(calendar!.Year / 12 * passed).All(day => Math.Abs(day) < Calendar.Reach),
            "listed_day",
            "gives no date"
        );
        return new Timeline(calendar, first, about.Number(step) == 0 ? 0 : about.Positive(step), isMonthly)
        {
            Listed = listed is [] ? null : new(listed, (int)about.Whole("listed_months", 1, 12_000), passed),
        };
    }

    private static ReadOnlyCollection<PrincipalMode> ReadModes(EntryReader about, int count)
    {
        ReadOnlyCollection<string> sources = Array.AsReadOnly(about.Texts("source"));
        if (sources is [])
        {
            return [];
        }

        double[] mean = about.Numbers("source_mean", sources.Count);
        double[]? weights = about.Has("source_weight") ? about.Numbers("source_weight", sources.Count) : null;
        about.Check(weights?.All(weight => weight > 0) != false, "source_weight", "should be above zero");
        return Array.AsReadOnly([
            .. about
                .Rows("pattern", count, sources.Count)
                .Zip(about.Numbers("explained_variance", count), (pattern, share) =>
                    new PrincipalMode(sources, pattern, mean, share) { Weights = weights }
                ),
        ]);
    }

    /// <summary>Inputs have no inputs. That is checked before they are read, so that a file cannot nest them deeply.</summary>
    private static Trajectory? ReadInputs(EntryReader inputs)
    {
        inputs.Check(!inputs.Has("samples.inputs.samples"), "samples.inputs", "cannot be there");
        return inputs.Has("samples") ? TrajectoryCodec.Read(inputs) : null;
    }

    private static void WriteDates(EntryWriter about, Timeline? dates)
    {
        about.Text("calendar", dates?.Calendar.Name);
        about.Number("start_day", dates?.FirstDay);
        about.Number(dates is { IsMonthly: true } ? "step_months" : "step_days", dates?.Step);
        about.Numbers("listed_day", dates?.Listed?.Days, "listed_day");
        about.Whole("listed_months", dates?.Listed?.Months);
        about.Number("listed_passed", dates?.Listed?.Passed);
    }

    private static void WriteClimatology(EntryWriter entry, Climatology removed)
    {
        entry.Texts("variable", removed.Variables);
        entry.Rows("weight", removed.Weights, "term", "variable");
        entry.Number("period", removed.Terms.Period);
        entry.Whole("phases", removed.Terms.Phases);
        entry.Whole("span", removed.Terms.Span);
        entry.Flag("of_components", removed.IsOfComponents);
        entry.Number("start", removed.Clock.Start);
        entry.Number("sample_interval", removed.Clock.Interval);
        WriteDates(entry, removed.Clock.Dates);
    }

    private static Climatology ReadClimatology(EntryReader entry)
    {
        string[] variables = entry.Texts("variable");
        var terms = new CycleTerms(
            entry.Number("period"),
            (int)entry.Whole("phases", 0, Statistics.Cycle.MostPhases),
            entry.Count("span")
        );
        double[][] weights = entry.Rows("weight", terms.At(0).Length, variables.Length);
        entry.Check(
            weights is not [] && weights.All(row => row.All(double.IsFinite)),
            "weight",
            "should be finite numbers"
        );
        return new(
            variables,
            new(ReadDates(entry), entry.Number("start"), entry.Positive("sample_interval")),
            terms,
            weights,
            entry.Flag("of_components")
        );
    }

    private static void WriteGrid(EntryWriter entry, FieldGrid grid)
    {
        entry.Text("name", grid.Name);
        entry.Parts("coordinate", grid.Coordinates, (axis, coordinate) =>
        {
            axis.Text("name", coordinate.Name);
            axis.Text("unit", coordinate.Unit is "" ? null : coordinate.Unit);
            axis.Numbers("value", coordinate.Values, "value");
        });
    }

    private static FieldGrid ReadGrid(EntryReader entry) =>
        new(
            entry.Text("name"),
            entry.Parts("coordinate", axis => new Coordinate(
                axis.Text("name"),
                axis.Numbers("value"),
                axis.Has("unit") ? axis.Text("unit") : ""
            ))
        );
}
