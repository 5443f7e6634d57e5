using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>What the text of a reduced model says.</summary>
/// <param name="Written">The terms in the text, for the slow variables and then the hidden ones.</param>
/// <param name="Whole">For each variable, whether the text gives its whole equation and not only an addition.</param>
/// <param name="Parameters">The values of its own parameters and of those that it inherits.</param>
/// <param name="Warnings">Doubts about the text.</param>
internal sealed record ReducedEquations(
    SystemEquations Written,
    bool[] Whole,
    IReadOnlyDictionary<string, double> Parameters,
    string[] Warnings
)
{
    /// <summary>Reads a reduced model.</summary>
    /// <param name="origin">What errors call the text.</param>
    /// <param name="text">The equations.</param>
    /// <param name="system">The system, if any, whose parameters, slow variables and time the text may use.</param>
    /// <param name="monitor">Cancels the work.</param>
    /// <param name="overrides">Values that replace those of the text's own parameters.</param>
    /// <param name="open">What stands for the parameters that are left open. The text is then one that was read before.</param>
    /// <param name="forcing">The series of the inputs and of any parameters that are driven; by default the system's.</param>
    public static ReducedEquations Read(
        string origin,
        string text,
        TwoScaleSystem? system,
        WorkMonitor monitor,
        IReadOnlyDictionary<string, double>? overrides = null,
        IReadOnlyDictionary<string, Symbolic.Expr>? open = null,
        IForcing? forcing = null
    )
    {
        Document document = Parser.Parse(origin, text);
        if (system is not null)
        {
            Inherit(document, system);
        }

        overrides ??= new Dictionary<string, double>();
        forcing ??= system?.Forcing;
        var expander = new Expander(document, overrides, monitor, Expander.Reading(forcing, open));
        (SystemEquations written, bool[] whole) = expander.ExpandReduced(system);
        OrderedDictionary<string, double> parameters = open is null
            ? new Expander(document, overrides, monitor).Parameters()
            : [];
        IEnumerable<string> hiding =
            from own in parameters
            where system is not null && system.Parameters.GetValueOrDefault(own.Key, own.Value) != own.Value
            select Message.Of(
                $"{origin} has its own parameter {own.Key} = {own.Value}, while {system!.Name} keeps {own.Key} = {system.Parameters[own.Key]}. Remove the declaration to use the system's value, or rename it."
            );
        return new ReducedEquations(written, whole, parameters, [.. expander.Warnings, .. hiding]);
    }

    /// <summary>Declares the system's names, except those to which the text gives a meaning of its own.</summary>
    private static void Inherit(Document document, TwoScaleSystem system)
    {
        static NameSyntax Named(string name, params int[] sizes) =>
            new(default, name, [.. sizes.Select(size => new NumberSyntax(default, size))]);

        Document parent = Parser.Parse(system.Name, system.Equations);
        foreach ((string name, double value) in system.Parameters.Where(entry => document.Find(entry.Key) is null))
        {
            document.Parameters.Add(name, new Definition(Named(name), new NumberSyntax(default, value)));
        }

        foreach ((string name, Declaration declaration) in parent.Variables)
        {
            if (declaration.Role is Role.Time or Role.Input && document.Find(name) is null)
            {
                document.Variables.Add(name, new Declaration(Named(name), declaration.Role));
            }
        }

        // The state is in the system's order, whatever the order of the text.
        foreach ((int place, VariableArray array) in system.Expanded.SlowArrays.Index())
        {
            if (
                document.Find(array.Name) is { } own
                && document.Variables.GetValueOrDefault(own.Name)?.Role != Role.Slow
            )
            {
                throw document.Source.Error(
                    own.Span,
                    "DuplicateName",
                    $"'{own.Name}' is a slow variable of {system.Name}. Choose another name."
                );
            }

            (NameSyntax Target, Role)[] parts =
            [
                .. array
                    .Runs()
                    .Select(run =>
                        (
                            new NameSyntax(
                                default,
                                array.Name,
                                [
                                    .. run.From.Zip(run.To, (from, to) =>
                                        new BoundsSyntax(
                                            default,
                                            new NumberSyntax(default, from),
                                            new NumberSyntax(default, to)
                                        )
                                    ),
                                ]
                            ),
                            Role.Slow
                        )
                    ),
            ];
            Declaration inherited = parent.Variables[array.Name] with
            {
                Target = parts is [] ? Named(array.Name, array.Sizes) : parts[0].Target,
                Role = Role.Slow,
                Parts = parts,
            };
            document.Variables.Remove(array.Name, out Declaration? declared);
            document.Variables.Insert(place, array.Name, declared ?? inherited);
        }

        foreach ((string name, Declaration declaration) in parent.Variables)
        {
            document.Hints[name] = declaration.Role is Role.Fast or Role.Slow
                ? $"It is a fast variable of {system.Name}, and a reduced model has none. Replace it by a function of slow or hidden variables."
                : $"The noises of {system.Name} stay in its own equations. Declare one for the closure: wiener {name}.";
        }

        foreach (string name in parent.Lets.Keys)
        {
            document.Hints[name] =
                $"Only the parameters and slow variables of {system.Name} are known. Copy its 'let {name}' line.";
        }
    }
}
