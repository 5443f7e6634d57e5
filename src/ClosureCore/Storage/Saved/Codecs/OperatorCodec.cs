using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// Operators packed as one row for each orbit, which is what is read back, and written out in full for other programs.
/// </summary>
internal static class OperatorCodec
{
    /// <summary>The most entries of a matrix that is also written out in full.</summary>
    private const long LargestPlainMatrix = 1 << 20;

    public static void Write(EntryWriter entry, ResponseOperator response)
    {
        OperatorLayout layout = response.Layout;
        entry.Text("name", response.Name);
        entry.Provenance(response.Version, response.Warnings);
        EntryWriter settings = entry.Part("settings");
        settings.RunSettings(response.Settings.Run);
        settings.Number("correlation_window", response.Settings.CorrelationWindow);
        settings.Choice("form", response.Settings.Form);
        settings.Choice("method", response.Settings.Method);
        settings.Number("amplitude", response.Settings.Amplitude);
        entry.Result("system", response.System);
        entry.Whole("rank", response.Rank);
        entry.Texts("variable", response.Names);
        entry.Numbers("mean", [.. response.Mean], "variable");
        WritePlain(entry, response);

        EntryWriter packed = entry.Part("packed");
        packed.Wholes("row_shift", ShiftOf(layout.Rows), "row");
        packed.Wholes("column_shift", ShiftOf(layout.Columns), "column");
        packed.Grid(
            "value",
            [("row_orbit", layout.Rows.Members.Length), ("column", layout.Columns.Count)],
            [response.Estimate.Value.Values]
        );
        packed.Grid(
            "error",
            [("row_orbit", layout.Rows.Members.Length), ("column", layout.Columns.Count)],
            [response.Estimate.Error.Values]
        );
        packed.Grid(
            "covariance",
            [("variable_orbit", layout.Fast.Members.Length), ("variable", layout.Fast.Count)],
            [response.LimitingCovariance.Values]
        );

        entry.Part("coupling", response.System, CouplingCodec.Write);
        entry.Numbers("base_drives", response.BasePoint?.Drives, "drive");
        entry.Numbers("base_mean", response.BasePoint?.Mean, "variable");
        entry.Numbers("base_forms", response.BasePoint?.Forms, "form");
        entry.Numbers("slow_state", response.SlowState, "slow_variable");
        entry.Reference(response.Reference);

        // The full run is far larger than the operators, and its settings repeat it, unless it went on from another
        // run's noise.
        if (response.Run is { Settings.InitialState: not null, Model.Dynamics.InputCount: > 0 })
        {
            entry.Result("run", response.Run);
        }
        else
        {
            entry.Link("run", response.Run);
        }
    }

    public static ResponseOperator Read(EntryReader entry)
    {
        EntryReader given = entry.Part("settings"),
            packed = entry.Part("packed");
        var settings = new ResponseSettings
        {
            Run = given.RunSettings(),
            CorrelationWindow = given.NumberOrNull("correlation_window"),
            Form = given.Choice<OperatorForm>("form"),
            Method = given.Choice<ResponseMethod>("method"),
            Amplitude = given.NumberOrNull("amplitude"),
        };
        settings.Validate();
        TwoScaleSystem? system = entry.ResultOrNull<TwoScaleSystem>("system");
        Coupling? coupling = system is null ? null : CouplingCodec.Verify(entry.Part("coupling"), system);
        string[] names = entry.Texts("variable", system?.FastCount);
        entry.Check(names.Length > 0, "variable", "is missing");
        OperatorLayout layout = system is null
            ? new OperatorLayout(settings.Form, names, Orbits.None(names.Length), null)
            : ResponseEstimator.LayoutOf(system, settings);
        packed.CheckAnalysis(packed.Wholes("row_shift").SequenceEqual(ShiftOf(layout.Rows)), "row_shift");
        packed.CheckAnalysis(packed.Wholes("column_shift").SequenceEqual(ShiftOf(layout.Columns)), "column_shift");
        InvariantMatrix Matrix(string key, Orbits rows, Orbits columns) =>
            new(rows, columns, [.. packed.Rows(key, rows.Members.Length, columns.Count).SelectMany(row => row)]);

        var estimate = new Estimate(
            Matrix("value", layout.Rows, layout.Columns),
            Matrix("error", layout.Rows, layout.Columns)
        );
        return new ResponseOperator(
            entry.Text("name"),
            names,
            layout,
            settings,
            entry.Numbers("mean", names.Length),
            Matrix("covariance", layout.Fast, layout.Fast),
            entry.Count("rank"),
            estimate,
            entry.Texts("warnings")
        )
        {
            Version = entry.Text("version"),
            BasePoint = coupling is null
                ? null
                : new BasePoint(
                    entry.Numbers("base_drives", coupling.Drives.Length),
                    entry.Numbers("base_mean", names.Length),
                    entry.Numbers("base_forms", coupling.Forms.Length)
                ),
            Reference = system is null ? null : entry.Reference(system.SlowCount),
            SlowState =
                system is null || entry.Part("reference").Has("final_state")
                    ? null
                    : entry.Numbers("slow_state", system.SlowCount),
            Run = entry.ResultOrNull<ModelRun>("run"),
        };
    }

    private static int[] ShiftOf(Orbits orbits) =>
        [.. Enumerable.Range(0, orbits.Count).Select(item => orbits.Shift(item, 1))];

    private static void WritePlain(EntryWriter entry, ResponseOperator response)
    {
        int count = response.Names.Count;
        Side mean = new("variable", 0, response.Names),
            variance = new("variance", count, response.VarianceNames),
            other = mean with { Axis = "other_variable" };
        Side forcing = new("forcing", 0, response.ForcingNames),
            multiplier = new("multiplier", response.ForcingNames.Count, response.MultiplierNames);
        void Plain(string key, InvariantMatrix matrix, Side rows, Side columns)
        {
            if ((long)rows.Names.Count * columns.Names.Count <= LargestPlainMatrix)
            {
                entry.Grid(
                    key,
                    [(rows.Axis, rows.Names.Count), (columns.Axis, columns.Names.Count)],
                    rows.Places.Select(row => new ArraySegment<double>([
                        .. columns.Places.Select(column => matrix[row, column]),
                    ]))
                );
            }
        }

        Array.ForEach([other, variance, forcing, multiplier], side => entry.Texts(side.Axis, side.Names));
        Plain("covariance", response.LimitingCovariance, mean, other);
        foreach ((string name, Side rows) in new[] { ("mean", mean), ("variance", variance) })
        {
            foreach (Side columns in new[] { forcing, multiplier })
            {
                Plain($"{columns.Axis}_to_{name}", response.Estimate.Value, rows, columns);
                Plain($"{columns.Axis}_to_{name}_error", response.Estimate.Error, rows, columns);
            }
        }
    }

    /// <summary>One family of rows or columns in the matrix that holds all operators.</summary>
    private sealed record Side(string Axis, int First, IReadOnlyList<string> Names)
    {
        public IEnumerable<int> Places => Enumerable.Range(First, Names.Count);
    }
}
