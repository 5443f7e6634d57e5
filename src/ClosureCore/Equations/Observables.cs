using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>
/// Reads expressions and conditions in the variables of a model or of a record. In the result, the slow variable k stands
/// for the kth of the names, whatever its role.
/// </summary>
/// <param name="names">The variables. One whose name is not that of the equation language goes in double quotes.</param>
/// <param name="parameters">Numbers that may be used by name.</param>
/// <param name="monitor">Cancels the work.</param>
internal sealed partial class Observables(
    IReadOnlyList<string> names,
    IReadOnlyDictionary<string, double> parameters,
    WorkMonitor monitor
)
{
    private const int MostCharacters = 10_000;

    // The elements of an array of which a record holds only some. It bounds the table of their places.
    private const int MostElements = 20_000_000;

    /// <param name="text">Such as <c>sqrt(a^2 + b^2)</c>.</param>
    /// <param name="origin">What errors call it.</param>
    public Expr Value(string text, string origin) => Varying(Side(Checked(text, origin), origin), text, origin);

    /// <summary>The margin by which a condition holds, which is negative where it does not.</summary>
    /// <param name="text">Comparisons with <c>and</c>, <c>or</c> and brackets, such as <c>0 &lt; x &lt; 1 and y &gt; 2</c>.</param>
    /// <param name="origin">What errors call it.</param>
    public Expr Margin(string text, string origin) => Varying(Either(Checked(text, origin), origin, 0), text, origin);

    private static string Checked(string text, string origin) =>
        text.Length <= MostCharacters
            ? text
            : throw Failure.Limit(
                "EquationsTooLarge",
                $"{origin} is longer than the limit of {MostCharacters} characters. Write it with sum()."
            );

    private static Expr Varying(Expr value, string text, string origin) =>
        value.Uses == Spaces.Slow
            ? value
            : throw Failure.Argument(
                "InvalidSetting",
                $"{origin} is '{text}', which does not depend on the variables alone. Write it in them, without random numbers."
            );

    /// <summary>The pieces between the separators that stand outside all brackets and quotes, with those separators.</summary>
    private static List<string> Split(string text, Regex separator)
    {
        (List<string> pieces, int start, int depth, bool isQuoted) = ([], 0, 0, false);
        for (int at = 0; at < text.Length; at++)
        {
            isQuoted ^= text[at] == '"';
            depth +=
                isQuoted ? 0
                : text[at] is '(' or '[' ? 1
                : text[at] is ')' or ']' ? -1
                : 0;
            if (depth == 0 && !isQuoted && at >= start && separator.Match(text, at) is { Success: true } match)
            {
                pieces.AddRange([text[start..at], match.Value]);
                start = at + match.Length;
            }
        }

        return [.. pieces, text[start..]];
    }

    private static IEnumerable<string> Operands(string text, Regex separator) =>
        Split(text, separator).Where((_, place) => place % 2 == 0);

    private Expr Either(string text, string origin, int depth) =>
        Operands(text, Or())
            .Select(part =>
                Operands(part, And())
                    .Select(one => Comparison(one.Trim(), origin, depth))
                    .Aggregate((a, b) => Function.Min.Of(a, b))
            )
            .Aggregate((a, b) => Function.Max.Of(a, b));

    private Expr Comparison(string text, string origin, int depth)
    {
        List<string> pieces = Split(text, Relation());
        if (pieces is [['(', .. var inner, ')']] && depth < EquationLimits.Nesting)
        {
            return Either(inner, origin, depth + 1);
        }

        if (pieces is [_])
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{origin} has '{text}' where a comparison belongs. Write one with < or >, as in 'y < 0.3', and join several with 'and' and 'or'."
            );
        }

        return Enumerable
            .Range(0, pieces.Count / 2)
            .Select(k =>
            {
                (Expr left, string relation, Expr right) = (
                    Side(pieces[2 * k], origin),
                    pieces[(2 * k) + 1],
                    Side(pieces[(2 * k) + 2], origin)
                );
                Expr margin = relation[0] is '<' or '≤' ? right - left : left - right;

                // A strict comparison fails at equality. The call keeps the tiny number from being added to a constant and lost.
                return relation is "<" or ">" ? Function.Min.Of(margin, 1e300) - 1e-300 : margin;
            })
            .Aggregate((a, b) => Function.Min.Of(a, b));
    }

    private Expr Side(string text, string origin)
    {
        text = text.Trim();
        if (names.ToList().IndexOf(text) is >= 0 and var whole)
        {
            return Expr.Variable(Spaces.Slow, whole);
        }

        List<(string Name, int Place)> known = [.. names.Select((name, place) => (name, place))];
        text = Quoted()
            .Replace(text, match =>
            {
                string name = match.Groups[1].Value;
                known.Add(
                    names.ToList().IndexOf(name) is >= 0 and var place
                        ? (Message.Of($"_{known.Count}"), place)
                        : throw Failure.Argument(
                            "UnknownVariable",
                            $"{origin} names \"{name}\", which is not a variable. {Spelling.Suggest(name, names)}"
                        )
                );
                return known[^1].Name;
            });
        var document = new Document(new SourceText(origin, text));
        var evaluator = new Evaluator(document, new Dictionary<string, double>(), monitor) { SlowCount = names.Count };
        Syntax syntax = Parser.ReadAlone(document.Source);
        Declare(known, document, evaluator);
        foreach ((string name, double value) in parameters.Where(entry => document.Find(entry.Key) is null))
        {
            document.Parameters.Add(name, new(new NameSyntax(default, name, []), new NumberSyntax(default, value)));
        }

        return evaluator.Evaluate(syntax, null);
    }

    /// <summary>Gathers names such as x[3] into arrays. The indices of a whole array wrap round, as they do in equations.</summary>
    private static void Declare(List<(string Name, int Place)> known, Document document, Evaluator evaluator)
    {
        var arrays =
            from one in known
            let match = Element().Match(one.Name)
            where match.Success
            let indices = match.Groups[2].Captures.Select(index => int.Parse(index.Value, CultureInfo.InvariantCulture))
            group (Indices: indices.ToArray(), one.Place) by Lexer.Canonical(match.Groups[1].Value);
        foreach (var array in arrays.Where(array => array.DistinctBy(one => one.Indices.Length).Count() == 1))
        {
            int[] sizes = [.. array.First().Indices.Select((_, axis) => array.Max(one => one.Indices[axis]))];
            if (sizes.Length > EquationLimits.Indices || sizes.Aggregate(1.0, (all, size) => all * size) > MostElements)
            {
                continue;
            }

            var whole = new VariableArray(array.Key, 0, sizes);
            bool isPart = array.Count() < whole.Count;
            document.Variables[array.Key] = new(
                new NameSyntax(default, array.Key, [.. sizes.Select(size => new NumberSyntax(default, size))]),
                Role.Slow
            );

            // Elements that follow one another in the state are placed together.
            foreach (var run in array.Index().GroupBy(one => one.Item.Place - one.Index, one => one.Item))
            {
                int[] elements =
                [
                    .. run.Select(one =>
                        one.Indices.Zip(sizes).Aggregate(0, (at, axis) => (at * axis.Second) + axis.First - 1)
                    ),
                ];
                evaluator.Scatter(whole, elements, run.First().Place, isPart);
            }
        }
    }

    [GeneratedRegex(@"\G(?:(?<!\w)-?or(?!\w)|\|\|)")]
    private static partial Regex Or();

    [GeneratedRegex(@"\G(?:(?<!\w)-?and(?!\w)|&&)")]
    private static partial Regex And();

    [GeneratedRegex(@"\G(?:[<>]=?|[≤≥])")]
    private static partial Regex Relation();

    [GeneratedRegex("\"([^\"]*)\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"^([\p{L}_][\w]*)(?:\[(?:([1-9][0-9]{0,7}),?)+\])?\z")]
    private static partial Regex Element();
}
