using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Equations;

/// <summary>
/// Writes a definition in code as equation text, so that its results can be saved and opened without the code.
/// </summary>
internal static class DefinitionText
{
    // Naming a part at every such level keeps the text within the parser's limit on nesting.
    private const int NamedEvery = 16;

    public static string Of(ISystemDefinition definition)
    {
        int slow = definition.SlowCount,
            fast = definition.FastCount;
        Require.Between(slow, 1, EquationLimits.Variables, "SlowCount");
        Require.Between(fast, 1, EquationLimits.Variables, "FastCount");
        Require.Positive(definition.Separation, "Separation");
        Expr[] variables = [.. Expr.Variables(Spaces.Slow, slow), .. Expr.Variables(Spaces.Fast, fast)];
        Term[] terms = Array.ConvertAll(variables, variable => new Term(variable));
        Expr[] tendency =
        [
            .. definition.Tendency(terms[..slow], terms[slow..]).Take(variables.Length + 1).Select(term => term.Value),
        ];
        if (tendency.Length != variables.Length || !Array.TrueForAll(tendency, rate => rate.IsFinite))
        {
            throw Failure.Argument(
                "InvalidDefinition",
                $"Tendency must give exactly {variables.Length} terms, slow ones first, with only finite numbers in them."
            );
        }

        Dictionary<Expr, string> names = variables.ToDictionary(
            variable => variable,
            variable => Message.Of($"{(variable.Uses == Spaces.Slow ? 'x' : 'y')}[{variable.Index + 1}]")
        );
        var text = new StringBuilder(
            Message.Of($"slow x[{slow}]\nfast y[{fast}]\nseparation {definition.Separation:R}\n")
        );
        List<Expr> parts = ExprWalks.Parts(tendency);
        Dictionary<Expr, int> uses = parts
            .SelectMany(part => part.Operands.Distinct())
            .Concat(tendency)
            .CountBy(part => part)
            .ToDictionary();
        var levels = new Dictionary<Expr, int>();
        foreach (Expr part in parts.Where(part => part.Operands.Length > 0))
        {
            levels[part] = 1 + part.Operands.Max(levels.GetValueOrDefault);
            if (uses[part] > 1 || levels[part] == NamedEvery)
            {
                string name = Message.Of($"t{names.Count - variables.Length + 1}");
                text.Append("let ")
                    .Append(name)
                    .Append(" = ")
                    .Append(ExprText.Exact(part, names.GetValueOrDefault))
                    .Append('\n');
                (names[part], levels[part]) = (name, 0);
            }
        }

        foreach ((Expr variable, Expr rate) in variables.Zip(tendency))
        {
            text.Append(names[variable])
                .Append("' = ")
                .Append(ExprText.Exact(rate, names.GetValueOrDefault))
                .Append('\n');
        }

        foreach (
            (string keyword, IReadOnlyList<double>? values) in new[]
            {
                ("noise", definition.Noise),
                ("start", definition.Start),
            }.Where(entry => entry.Item2 is not null)
        )
        {
            Require.State(
                values!,
                variables.Length,
                $"the definition's {keyword}",
                "the slow variables, then the fast ones"
            );
            text.AppendJoin(
                "",
                variables.Zip(values!, (variable, value) => Message.Of($"{keyword} {names[variable]} = {value:R}\n"))
            );
        }

        return text.ToString();
    }
}
