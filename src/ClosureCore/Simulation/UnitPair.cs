namespace ClosureCore.Simulation;

/// <summary>The units of the time and of a variable, for the axes of figures. Each is empty if it is not known.</summary>
internal sealed record UnitPair(string Time, string Value)
{
    public static UnitPair Unknown { get; } = new("", "");

    /// <summary>Variables that are pooled have a unit only if they share it.</summary>
    public static UnitPair Of(Trajectory series, IEnumerable<int> variables) =>
        new(series.TimeUnit, variables.Select(i => series.Units[i]).Distinct().ToArray() is [var only] ? only : "");

    public static UnitPair Of(Trajectory series, string[] names) =>
        series.Units.All(unit => unit == "")
            ? new(series.TimeUnit, "")
            : Of(series, Enumerable.Range(0, series.VariableCount).Where(i => names.Contains(series.Names[i])));
}
