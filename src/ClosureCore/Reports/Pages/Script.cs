using ClosureCore.Experiments.Provenance;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Pages;

/// <summary>
/// Writes calls as a PowerShell script. Calls that read alike give the same result, so each is made only once, even
/// where the results that rest on it were loaded from separate files.
/// </summary>
internal sealed class Script
{
    // A command with more arguments and more characters than this takes them from a table, one to a line.
    private const int MostArguments = 4,
        LineWidth = 100;

    private readonly List<string> _statements = [];
    private readonly Dictionary<Call, string> _commands = [];
    private readonly Dictionary<(string Command, int? Output), string> _variables = [];
    private readonly Dictionary<string, int> _uses = [];

    /// <summary>Gives a property of one result.</summary>
    public void Show(Origin origin, string property) => _statements.Add($"{Refer(origin)}.{property}");

    /// <summary>Gives these results, and no others of the same calls.</summary>
    public void Show(IEnumerable<Origin> origins)
    {
        foreach (IGrouping<string, Origin> alike in origins.GroupBy(origin => Command(origin.Call)))
        {
            Add("", alike.First().Call, [.. alike.Select(origin => origin.Output).OfType<int>().Distinct()]);
        }
    }

    public override string ToString() => string.Join('\n', _statements);

    /// <summary>The variable that holds a result, after the statements that make it.</summary>
    private string Refer(Origin origin)
    {
        (string, int?) key = (Command(origin.Call), origin.Output);
        if (!_variables.TryGetValue(key, out string? variable))
        {
            string stem = Call.Recorded[origin.Call.Command];
            int use = _uses[stem] = _uses.GetValueOrDefault(stem) + 1;
            variable = _variables[key] = use == 1 ? $"${stem}" : Message.Of($"${stem}{use}");
            Add($"{variable} = ", origin.Call, origin.Output is { } output ? [output] : []);
        }

        return variable + origin.Member;
    }

    /// <summary>Adds a statement that gives some outputs of a call; with none named, all of them.</summary>
    private void Add(string assignment, Call call, int[] outputs)
    {
        string command = Command(call);
        if (call.Arguments.Count > MostArguments && command.Length > LineWidth)
        {
            _statements.Add(
                $"$settings = @{{\n{string.Concat(call.Arguments.Select(one => $"    {one.Name} = {Literal(one.Value)}\n"))}}}"
            );
            command = $"{Head(call)} @settings";
        }

        bool isWhole =
            outputs is [] || (outputs.Length == call.Outputs && outputs.Index().All(one => one.Index == one.Item));
        _statements.Add(
            assignment
                + (
                    isWhole
                        ? command
                        : $"@({command})[{string.Join(", ", outputs.Select(output => Literal((long)output)))}]"
                )
        );
    }

    private string Command(Call call) =>
        _commands.TryGetValue(call, out string? known)
            ? known
            : _commands[call] = Head(call) + string.Concat(call.Arguments.Select(Argument));

    private string Head(Call call) =>
        call.Input is []
            ? call.Command
            : $"{string.Join(call.Input[0] is Table ? ",\n    " : ", ", call.Input.Select(Literal))} | {call.Command}";

    private string Argument((string Name, object Value) argument) =>
        argument.Value switch
        {
            true => $" -{argument.Name}",
            false => $" -{argument.Name}:$false",
            Table { IsOrdered: true } => $" -{argument.Name} ({Literal(argument.Value)})",
            _ => $" -{argument.Name} {Literal(argument.Value)}",
        };

    private string Literal(object value) =>
        value switch
        {
            Origin origin => Refer(origin),
            string text => ScriptText.Quote(text),
            bool flag => flag ? "$true" : "$false",
            Table table => ScriptText.Table(
                table.Entries.Select(entry => (entry.Key, Literal(entry.Value))),
                table.IsOrdered
            ),
            object[] and [var only and not object[]] => Literal(only),
            object[] list => List(list),
            double number => ScriptText.Number(number),
            _ => Message.Of($"{(long)value}"),
        };

    /// <summary>Without the leading comma, PowerShell would unroll a list that stands alone in another.</summary>
    private string List(object[] list) =>
        $"@({(list is [object[]] ? ", " : "")}{string.Join(", ", list.Select(item => item is object[] inner ? List(inner) : Literal(item)))})";
}
