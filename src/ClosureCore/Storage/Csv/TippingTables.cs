using ClosureCore.Tipping;

namespace ClosureCore.Storage.Csv;

/// <summary>The one row of a steady state, a transition or a return level.</summary>
internal static class TippingTables
{
    /// <summary>Only the slow variables have columns, so that a system and its reduced models share a table.</summary>
    public static Table Of(SteadyState state) =>
        Row([
            ("System", state.System?.Name),
            ("Model", state.Model),
            ("Parameter", state.Parameter),
            ("Value", state.Value),
            ("Branch", state.Branch),
            ("Kind", state.Kind),
            ("Stable", state.Stable),
            ("GrowthRate", state.GrowthRate),
            ("AngularFrequency", Math.Abs(state.Eigenvalues[0].Imaginary)),
            ("BeyondData", state.BeyondData),
            .. state.Names.Take(state.SlowCount).Zip(state.State.Cast<object?>()),
        ]);

    public static Table Of(Transition transition) =>
        Row([
            ("System", transition.System?.Name),
            ("Model", transition.Model),
            ("From", transition.From),
            ("To", transition.To),
            ("Method", transition.Method),
            ("MeanTime", transition.MeanTime),
            ("StandardError", transition.StandardError),
            ("Lower", transition.Lower),
            ("Upper", transition.Upper),
            ("TimeUnit", transition.TimeUnit),
            ("Count", transition.Count),
            ("Steps", transition.Steps),
        ]);

    public static Table Of(ReturnLevel level) =>
        Row([
            ("System", level.System?.Name),
            ("Model", level.Model),
            ("Of", level.Of),
            ("Method", level.Method),
            ("Period", level.Period),
            ("TimeUnit", level.TimeUnit),
            ("Level", level.Level),
            ("Lower", level.Lower),
            ("Upper", level.Upper),
            ("Block", level.Block),
            ("Count", level.Count),
            ("Location", level.Location),
            ("Scale", level.Scale),
            ("Shape", level.Shape),
        ]);

    private static Table Row((string Column, object? Value)[] cells) =>
        new(Array.ConvertAll(cells, cell => cell.Column), [Array.ConvertAll(cells, cell => cell.Value)]);
}
