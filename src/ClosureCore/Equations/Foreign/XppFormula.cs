using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Equations.Foreign;

/// <summary>
/// Rewrites XPPAUT's formulas word by word. Names there ignore case, and take the spelling of their declaration. Users'
/// functions are written out where they are called.
/// </summary>
internal sealed partial class XppFormula(SourceText source)
{
    private const string Number = @"(?>[0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?";
    private const string Name = "[A-Za-z_][A-Za-z0-9_]*";

    private readonly Dictionary<string, string> _names = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, (string[] Arguments, string Body, TextSpan Line)> _functions = new(
        StringComparer.OrdinalIgnoreCase
    );
    private long _work;

    public bool ReadsTime { get; private set; }

    public static bool IsName(string text) => WholeName().IsMatch(text);

    public static bool IsNumber(string text) => WholeNumber().IsMatch(text);

    public ClosureException Refuse(TextSpan line, string what) =>
        source.Error(
            line,
            "NotSupported",
            $"This has {what}, which cannot be read from an XPPAUT file. Only ordinary and stochastic differential equations can. Rewrite the line, or remove it."
        );

    public void Declare(string name, TextSpan line)
    {
        if (name.ToUpperInvariant() is "T" or "PI" || !_names.TryAdd(name, name))
        {
            throw source.Error(
                line,
                "DuplicateName",
                $"'{name}' is already in use, and XPPAUT ignores case. Rename it."
            );
        }
    }

    public void Define(string name, string[] arguments, string body, TextSpan line)
    {
        Declare(name, line);
        _functions[name] = (arguments, body, line);
    }

    public string Translate(string formula, TextSpan line) => Translate(formula, line, [], 0);

    private string Translate(string formula, TextSpan line, Dictionary<string, string> arguments, int depth)
    {
        string[] words = [.. Word().Matches(formula).Select(word => word.Value is "**" ? "^" : word.Value)];
        int at = 0;
        string text = Sequence(words, ref at, line, arguments, depth);
        return at == words.Length ? text : throw Unbalanced(line);
    }

    /// <summary>The words up to a comma or a closing bracket.</summary>
    private string Sequence(string[] words, ref int at, TextSpan line, Dictionary<string, string> arguments, int depth)
    {
        if (depth > EquationLimits.Nesting)
        {
            throw source.Limit(
                line,
                $"This is nested more than {EquationLimits.Nesting} deep, or a function calls itself. Name inner parts."
            );
        }

        var text = new StringBuilder();
        for (bool isExponent = false; at < words.Length && words[at] is not ("," or ")"); )
        {
            string word = words[at++];

            // XPPAUT takes a^b^c as (a^b)^c, which its author may not have meant.
            isExponent = word switch
            {
                "^" => isExponent ? throw Refuse(line, "a power of a power without brackets") : true,
                "*" or "/" => false,
                "+" or "-" => isExponent && words[at - 2] == "^",
                _ => isExponent,
            };
            string written =
                word == "("
                    ? $"({(Arguments(words, ref at, line, arguments, depth) is [var only] ? only : throw Unbalanced(line))})"
                : word is "+" or "-" ? $" {word} "
                : word is "*" or "/" or "^" || IsNumber(word) ? word
                : !IsName(word)
                    ? throw Refuse(
                        line,
                        word is "<" or ">" or "=" or "&" or "|"
                            ? $"the test '{word}', for which heav() may serve"
                            : $"'{word}'"
                    )
                : at < words.Length && words[at] == "(" ? Call(word, words, ref at, line, arguments, depth)
                : Value(word, line, arguments);

            // Words that touch stay apart, so that a missing operator is an error.
            text.Append(
                    text.Length > 0
                    && text[^1] is not ('*' or '/' or '^' or ' ')
                    && written[0] is not ('*' or '/' or '^' or ' ')
                        ? " "
                        : ""
                )
                .Append(written);
            if ((_work += written.Length) > 4L * EquationLimits.Characters)
            {
                throw source.Limit(line, $"With its functions written out, the file is too long. Name repeated parts.");
            }
        }

        return text.Length > 0 ? text.ToString().Trim() : throw Unbalanced(line);
    }

    /// <summary>What follows an opening bracket, through the closing one.</summary>
    private List<string> Arguments(
        string[] words,
        ref int at,
        TextSpan line,
        Dictionary<string, string> arguments,
        int depth
    )
    {
        List<string> values = [];
        do
        {
            values.Add(Sequence(words, ref at, line, arguments, depth + 1));
        } while (at < words.Length ? words[at++] == "," : throw Unbalanced(line));
        return values;
    }

    private string Call(
        string name,
        string[] words,
        ref int at,
        TextSpan line,
        Dictionary<string, string> arguments,
        int depth
    )
    {
        string known = name.ToLowerInvariant() switch
        {
            "flr" => "floor",
            "ln" => "log",
            var other => other,
        };
        bool isOwn = _functions.TryGetValue(name, out var own);
        int arity =
            isOwn ? own.Arguments.Length
            : known == "heav" ? 1
            : Function.ByName.GetValueOrDefault(known)?.Arity ?? throw Refuse(line, $"the function '{name}'");
        at++;
        List<string> values = Arguments(words, ref at, line, arguments, depth);
        if (values.Count != arity)
        {
            throw source.Error(line, "WrongArgumentCount", $"{name} takes {arity} arguments, not {values.Count}.");
        }

        var bound = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        Array.ForEach([.. (own.Arguments ?? []).Zip(values)], entry =>
            bound[entry.First] = IsName(entry.Second) ? entry.Second : $"({entry.Second})"
        );

        // XPPAUT's step is 1 at zero.
        return isOwn ? $"({Translate(own.Body, own.Line, bound, depth + 1)})"
            : known == "heav" ? $"min(1, 1 + sign({values[0]}))"
            : known == "mod" && !IsNumber(values[1]) ? Modulo($"({values[0]})", $"({values[1]})")
            : $"{known}({string.Join(", ", values)})";
    }

    /// <summary>
    /// XPPAUT adds the divisor to C's remainder if that is negative, and ours takes the divisor's sign. They agree for a
    /// positive divisor, such as a number that stands alone.
    /// </summary>
    private static string Modulo(string a, string b) =>
        $"(mod({a}, abs{b}) + 2*min({b}, 0)*max(0, -sign{a})*sign(mod({a}, abs{b})))";

    private string Value(string name, TextSpan line, Dictionary<string, string> arguments)
    {
        if ((arguments.GetValueOrDefault(name) ?? _names.GetValueOrDefault(name)) is { } declared)
        {
            return declared;
        }

        ReadsTime |= name is "t" or "T";
        return name.ToLowerInvariant() is "t" or "pi" ? name.ToLowerInvariant()
            : name.Equals("int", StringComparison.OrdinalIgnoreCase) ? throw Refuse(line, "an integral")
            : throw source.Error(
                line,
                "UnknownName",
                $"'{name}' is not declared. {Spelling.Suggest(name, _names.Keys)}"
            );
    }

    private ClosureException Unbalanced(TextSpan line) =>
        source.Error(
            line,
            "SyntaxError",
            $"A formula is empty here, or its brackets and commas do not match. Check them."
        );

    [GeneratedRegex($@"{Number}|{Name}|\*\*|\S")]
    private static partial Regex Word();

    [GeneratedRegex($@"^{Name}\z")]
    private static partial Regex WholeName();

    [GeneratedRegex($@"^[+-]?{Number}\z")]
    private static partial Regex WholeNumber();
}
