using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>A system as its equations and the value of every parameter, so that nothing is measured again.</summary>
internal static class SystemCodec
{
    public static void Write(EntryWriter entry, TwoScaleSystem system)
    {
        entry.Text("name", system.Name);
        entry.Flag("built_in", system.Recipe.IsBuiltIn);
        entry.Text("equations", system.Equations);
        entry.Whole("symmetry_order", system.SymmetryOrder);
        entry.Texts("parameter", [.. system.Parameters.Keys]);
        entry.Numbers("parameter_value", [.. system.Parameters.Values], "parameter");
        entry.Wholes(
            "parameter_given",
            [.. system.Parameters.Keys.Select(name => system.Recipe.Overrides.ContainsKey(name) ? 1 : 0)],
            "parameter"
        );
        InputsCodec.Write(entry, system.Forcing);
        entry.Texts("slow_variable", system.SlowNames);
        entry.Texts("fast_variable", system.FastNames);
    }

    public static TwoScaleSystem Read(EntryReader entry)
    {
        string[] names = entry.Texts("parameter");
        entry.Check(names.Distinct().Count() == names.Length, "parameter", "has a name twice");
        Dictionary<string, double> values = names.Zip(entry.Numbers("parameter_value", names.Length)).ToDictionary();
        Dictionary<string, double> given = names
            .Zip(entry.Wholes("parameter_given", names.Length))
            .Where(pair => pair.Second == 1)
            .ToDictionary(pair => pair.First, pair => values[pair.First]);
        var recipe = new SystemRecipe(
            entry.Text("name"),
            IsBuiltIn: false,
            entry.Text("equations"),
            new Dictionary<string, double>()
        );
        var monitor = new WorkMonitor(entry.File.Monitor.Cancellation);
        TwoScaleSystem system = entry.Flag("built_in")
            ? BuiltIn(recipe, given, values, monitor)
            : SystemBuilder.Build(recipe, given, monitor);

        system = InputsCodec.Read(entry) is { } forcing ? SystemBuilder.Driven(system, forcing, monitor) : system;

        // A parameter that the equations compute may differ in its last bit on another machine.
        entry.CheckAnalysis(
            values.All(stored =>
                system.Parameters.TryGetValue(stored.Key, out double value)
                && Math.Abs(value - stored.Value) <= 1e-12 * Math.Abs(value)
            ),
            "parameter_value"
        );
        entry.CheckAnalysis(system.SlowNames.SequenceEqual(entry.Texts("slow_variable")), "slow_variable");
        entry.CheckAnalysis(system.FastNames.SequenceEqual(entry.Texts("fast_variable")), "fast_variable");

        // Operators at an uneven slow state see their system without its symmetry.
        return entry.Count("symmetry_order", 1) == 1 && system.SymmetryOrder > 1 ? system.WithoutSymmetry() : system;
    }

    /// <summary>
    /// A built-in system runs on a kernel of its own, which may be used only while the stored equations are still that
    /// system's.
    /// </summary>
    private static TwoScaleSystem BuiltIn(
        SystemRecipe stored,
        Dictionary<string, double> given,
        Dictionary<string, double> values,
        WorkMonitor monitor
    )
    {
        TwoScaleSystem? current = BuiltInSystems.Names.Contains(stored.Name)
            ? SystemBuilder.Build(SystemBuilder.BuiltInRecipe(stored.Name), given, monitor, measured: values)
            : null;
        if (current?.Equations == stored.Text)
        {
            return current;
        }

        TwoScaleSystem written = SystemBuilder.Build(stored, values, monitor);
        return
            current is not null
            && current.Expanded.Names.SequenceEqual(written.Expanded.Names)
            && current.Expanded.Tendency.SequenceEqual(written.Expanded.Tendency)
            && current.Expanded.Noise.Terms.SequenceEqual(written.Expanded.Noise.Terms)
            ? current
            : written;
    }
}
