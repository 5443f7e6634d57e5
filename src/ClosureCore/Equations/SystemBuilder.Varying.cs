using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Equations;

// Systems whose parameters are left open, or follow a forcing.
public static partial class SystemBuilder
{
    /// <summary>Refuses a value for a parameter that a forcing drives, which would have no effect.</summary>
    internal static void RequireFixed(DynamicalModel model, IEnumerable<string> parameters)
    {
        if (parameters.FirstOrDefault(name => model.Forcing?.Series.ContainsKey(name) == true) is { } driven)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{driven} follows the forcing of {model.Name}, so it has no one value to set. Give it another series with -Forcing, or start from the model without one."
            );
        }
    }

    /// <summary>The system under a forcing. What a built-in one measured stays, so that its variables keep their units.</summary>
    internal static TwoScaleSystem Driven(TwoScaleSystem system, IForcing forcing, WorkMonitor monitor) =>
        Build(system.Recipe with { Forcing = forcing }, null, monitor, measured: system.Parameters);

    /// <summary>A system's recipe without the overrides that only repeat what a definition gives, as those of a sweep's case do.</summary>
    internal static SystemRecipe WithoutDerivedValues(TwoScaleSystem system, WorkMonitor monitor)
    {
        Document document = Parser.Parse(system.Name, system.Equations);
        bool IsDerived(string name) =>
            document.Parameters[name].Value is not NumberSyntax
            && new Expander(
                document,
                system.Parameters.Where(other => other.Key != name).ToDictionary(),
                monitor
            ).Parameters()[name] == system.Parameters[name];
        return system.Recipe with
        {
            Overrides = system.Recipe.Overrides.Where(entry => !IsDerived(entry.Key)).ToDictionary(),
        };
    }

    /// <summary>A system whose equations read an expression in place of each of some parameters.</summary>
    internal static TwoScaleSystem Open(
        TwoScaleSystem system,
        IReadOnlyDictionary<string, Expr> open,
        WorkMonitor monitor
    )
    {
        return new(
            system.Recipe,
            new(system.Parameters),
            OpenEquations(system, open, monitor),
            [],
            system.Defaults,
            null,
            system.Symmetry
        );
    }

    /// <summary>The equations of such a system. Its unit of fast time stays as it is.</summary>
    internal static SystemEquations OpenEquations(
        TwoScaleSystem system,
        IReadOnlyDictionary<string, Expr> open,
        WorkMonitor monitor
    )
    {
        return OpenEquations(system.Recipe, Unbuilt(system).Overrides, system.Separation, open, monitor);
    }

    private static SystemEquations OpenEquations(
        SystemRecipe recipe,
        IReadOnlyDictionary<string, double> values,
        double separation,
        IReadOnlyDictionary<string, Expr>? open,
        WorkMonitor monitor
    )
    {
        Document document = Parser.Parse(recipe.Name, recipe.Text);
        document.Separation = null;
        return new Expander(document, values, monitor, Expander.Reading(recipe.Forcing, open)).Expand() with
        {
            Separation = separation,
        };
    }

    /// <summary>A system that knows its steps takes the shortest that it has at the extremes of any driven parameter.</summary>
    private static TwoScaleSystem WithForcing(TwoScaleSystem plain, IForcing forcing, WorkMonitor monitor)
    {
        SystemRecipe recipe = plain.Recipe with { Forcing = forcing };
        SystemEquations equations = OpenEquations(recipe, Unbuilt(plain).Overrides, plain.Separation, null, monitor);
        SystemDefaults[] extremes =
        [
            .. from entry in forcing.Series
            where plain.Defaults.Full is not null && plain.Parameters.ContainsKey(entry.Key)
            from value in (double[])[entry.Value.Least, entry.Value.Most]
            select Build(
                plain.Recipe,
                new Dictionary<string, double> { [entry.Key] = value },
                monitor,
                measured: plain.Parameters
            ).Defaults,
        ];
        SystemDefaults defaults = plain.Defaults.WithShortestSteps(extremes);
        return new(recipe, new(plain.Parameters), equations, [.. plain.Warnings], defaults, null);
    }
}
