using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Equations.Writing;
using ClosureCore.Foundation;

namespace ClosureCore.Equations.Foreign;

/// <summary>
/// Turns an XPPAUT file into equations (Ermentrout 2002, Simulating, Analyzing, and Animating Dynamical Systems). What
/// changes the dynamics and has no counterpart here is refused by name. What only serves plots and solvers is passed over.
/// </summary>
internal sealed partial class XppFile
{
    // XPPAUT knows a directive by its first letters.
    private static readonly (string Start, string What)[] Refused =
    [
        ("g", "a 'global' event"),
        ("m", "a 'markov' variable"),
        ("t", "a 'table'"),
        ("v", "a 'volterra' equation"),
        ("sp", "a 'special' function"),
        ("so", "an algebraic equation"),
        ("ex", "an 'export' to a library"),
        ("op", "an 'options' file"),
    ];

    private static readonly string[] Passed = ["a", "b", "se", "on"];

    private readonly SourceText _source;
    private readonly XppFormula _formulas;
    private readonly List<(string Keyword, string Name, string Formula, TextSpan Line)> _statements = [];
    private readonly Dictionary<string, (string Value, TextSpan Line)> _starts = new(StringComparer.OrdinalIgnoreCase);
    private long _expanded;
    private TextSpan? _laterStart;
    private bool _isEuler;

    private XppFile(SourceText source) => (_source, _formulas) = (source, new XppFormula(source));

    public static string Translate(SourceText source)
    {
        var file = new XppFile(source);
        foreach ((string text, TextSpan line) in file.Lines())
        {
            file.Read(text, line);
        }

        return file.Write();
    }

    private string Write()
    {
        string[] Named(string keyword) => [.. _statements.Where(one => one.Keyword == keyword).Select(one => one.Name)];
        string[] variables = Named("'");
        if (_starts.Keys.Except(variables, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } stray)
        {
            throw _source.Error(
                _starts[stray].Line,
                "UnknownName",
                $"'{stray}' has a start but no differential equation. Check its spelling."
            );
        }

        if (variables is [])
        {
            throw _source.Error(
                default,
                "MissingVariables",
                $"The file has no differential equation. Give one such as x'=-x."
            );
        }

        string[] body =
        [
            .. _statements.Select(one =>
                one.Keyword switch
                {
                    "'" => $"{one.Name}' = {_formulas.Translate(one.Formula, one.Line)}",

                    // XPPAUT holds a noise fixed over each step. That tends to Stratonovich's integral (Wong and Zakai
                    // 1965, Ann. Math. Statist. 36, 1560) unless the step uses only the slope at its start.
                    "wiener" => $"wiener {one.Name}{(_isEuler ? "" : " stratonovich")}",
                    _ => $"{one.Keyword} {one.Name} = {_formulas.Translate(one.Formula, one.Line)}",
                }
            ),
            .. variables.Select(name =>
                $"start {name} = {(_starts.TryGetValue(name, out var start) ? _formulas.Translate(start.Value, start.Line) : "0")}"
            ),
        ];
        if (_formulas.ReadsTime && _laterStart is { } option)
        {
            throw _formulas.Refuse(option, "a time that does not start at zero");
        }

        string[] head =
        [
            "# From an XPPAUT file",
            .. _formulas.ReadsTime ? ["time t"] : Array.Empty<string>(),
            $"slow {string.Join(", ", variables)}",
        ];
        return string.Concat(head.Concat(body).Select(statement => Notation.Lines(statement) + "\n"));
    }

    /// <summary>Each statement up to 'done', with continued lines joined and arrays written out.</summary>
    private IEnumerable<(string Text, TextSpan Line)> Lines()
    {
        (Match? block, List<(string, TextSpan)> inside) = (null, []);
        for (Match match = Line().Match(_source.Text); match.Success; match = match.NextMatch())
        {
            var line = new TextSpan(match.Index, match.Index + match.Length);
            string text = Continuation().Replace(match.Value, "").Trim();
            if (text.StartsWith("#include", StringComparison.OrdinalIgnoreCase))
            {
                throw _formulas.Refuse(line, "an '#include'");
            }

            // In an integral, # is a convolution, and the brace before it is refused.
            text = text.Split('#')[0].TrimEnd();
            if (Done().IsMatch(text))
            {
                yield break;
            }

            IEnumerable<(string, TextSpan)> found = [];
            if (text.StartsWith('%'))
            {
                found = block is null ? [] : Repeat(block, inside, line);
                (block, inside) = (Bounds().Match(text) is { Success: true } bounds ? bounds : null, []);
            }
            else if (text is not ("" or ['"', ..]) && block is not null)
            {
                inside.Add((text, line));
            }
            else if (text is not ("" or ['"', ..]))
            {
                found = Bounds().Match(text) is { Success: true } bounds
                    ? Repeat(bounds, [(Bounds().Replace(text, "[j]"), line)], line)
                    : [(text, line)];
            }

            foreach ((string, TextSpan) statement in found)
            {
                yield return statement;
            }
        }

        if (block is not null)
        {
            throw _source.Error(
                inside.FirstOrDefault().Item2,
                "SyntaxError",
                $"A block of arrays is never closed. End it with a line that has only %."
            );
        }
    }

    /// <summary>An index in brackets is replaced by its value as text, so x[j+1] names the variable x4.</summary>
    private List<(string, TextSpan)> Repeat(Match bounds, List<(string Text, TextSpan Line)> lines, TextSpan line)
    {
        static long Whole(Group digits) => long.Parse(digits.Value, CultureInfo.InvariantCulture);
        (long first, long last) = (Whole(bounds.Groups["from"]), Whole(bounds.Groups["to"]));
        _expanded += Math.Max(0, last - first + 1) * (1 + lines.Sum(one => (long)one.Text.Length));
        if (_expanded > EquationLimits.Characters)
        {
            throw _source.Limit(
                line,
                $"Written out, the arrays would pass {EquationLimits.Characters} characters. Use smaller ones."
            );
        }

        string At(Match index, long j)
        {
            long by = index.Groups["by"].Success ? Whole(index.Groups["by"]) : 0;
            long value = index.Groups["sign"].Value switch
            {
                "-" => j - by,
                "*" => j * by,
                _ => j + by,
            };
            return value < 0 ? Message.Of($"({value})") : Message.Of($"{value}");
        }

        return
        [
            .. from j in Enumerable.Range((int)first, (int)Math.Max(0, last - first + 1))
            from one in lines
            select (Index().Replace(one.Text, index => At(index, j)), one.Line),
        ];
    }

    private void Read(string text, TextSpan line)
    {
        text = FixedIndex().Replace(text, "${index}");
        if (text.StartsWith('@'))
        {
            _isEuler = Method().Matches(text) is [.., var last] ? last.Groups[1].Value is "e" or "E" : _isEuler;
            _laterStart ??= LaterStart().IsMatch(text) ? line : null;
            if (Fold().IsMatch(text))
            {
                throw _formulas.Refuse(line, "a variable that is folded onto a circle");
            }

            if (Discrete().IsMatch(text))
            {
                throw _formulas.Refuse(line, "a map in discrete time");
            }
        }
        else if (Rule().IsMatch(text))
        {
            return;
        }
        else if (Directive().Match(text) is { Success: true } directive)
        {
            ReadDirective(directive.Groups["word"].Value.ToLowerInvariant(), directive.Groups["rest"].Value, line);
        }
        else if (text.Split('=', 2) is [var left, var formula])
        {
            ReadDefinition(string.Concat(left.Where(letter => !char.IsWhiteSpace(letter))), formula, line);
        }
        else
        {
            throw Unreadable(line);
        }
    }

    private void ReadDirective(string word, string rest, TextSpan line)
    {
        bool Starts(string start) => word.StartsWith(start, StringComparison.Ordinal);
        if (Array.Find(Refused, entry => Starts(entry.Start)) is { What: { } what })
        {
            throw _formulas.Refuse(line, what);
        }

        if (Array.Exists(Passed, Starts))
        {
            return;
        }

        foreach (
            string entry in Assignment()
                .Replace(rest, "=")
                .Split([',', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries)
        )
        {
            // XPPAUT reads only a number here, and would take 1/2 as 1.
            (string name, string value) = entry.Split('=', 2) is [var named, var given] ? (named, given) : (entry, "0");
            if (word[0] is not ('p' or 'n' or 'i' or 'w') || !XppFormula.IsName(name) || !XppFormula.IsNumber(value))
            {
                throw Unreadable(line);
            }

            if (word[0] == 'i')
            {
                _starts[name] = (value, line);
                continue;
            }

            Add(word[0] == 'w' ? "wiener" : "parameter", name, value, line);
        }
    }

    private void ReadDefinition(string left, string formula, TextSpan line)
    {
        string[] arguments = Call().Match(left) is { Success: true } call
            ? call.Groups["arguments"].Value.Split(',')
            : [];
        string name = left.Split('(')[0];
        if (Derivative().Match(left) is { Success: true } derivative)
        {
            Add("'", derivative.Groups["name"].Value, formula, line);
        }
        else if (arguments is ["0"])
        {
            _starts[name] = (formula, line);
        }
        else if (left == "0" || arguments is ["t" or "T" or "t+1" or "T+1"])
        {
            throw _formulas.Refuse(
                line,
                left == "0" ? "an algebraic equation"
                    : arguments[0].Length == 1 ? "an integral equation"
                    : "a map in discrete time"
            );
        }
        else if (arguments is not [] && Array.TrueForAll(arguments, XppFormula.IsName))
        {
            _formulas.Define(name, arguments, formula, line);
        }
        else
        {
            Add(
                left.StartsWith('!') ? "parameter" : "let",
                XppFormula.IsName(left.TrimStart('!')) ? left.TrimStart('!') : throw Unreadable(line),
                formula,
                line
            );
        }
    }

    private void Add(string keyword, string name, string formula, TextSpan line)
    {
        _formulas.Declare(name, line);
        _statements.Add((keyword, name, formula, line));
    }

    private ClosureException Unreadable(TextSpan line) =>
        _source.Error(
            line,
            "SyntaxError",
            $"This is not a statement of XPPAUT that can be read. After 'par' or 'init', write name=number."
        );

    [GeneratedRegex(@"(?>[^\r\n\\]+|\\[ \t]*\r?\n|\\)+")]
    private static partial Regex Line();

    [GeneratedRegex(@"\\[ \t]*\r?\n")]
    private static partial Regex Continuation();

    [GeneratedRegex(@"^d[a-z]*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Done();

    [GeneratedRegex(@"\[(?<from>[0-9]{1,6})\.\.(?<to>[0-9]{1,6})\]")]
    private static partial Regex Bounds();

    [GeneratedRegex(@"\[[jJ]((?<sign>[-+*])(?<by>[0-9]{1,6}))?\]")]
    private static partial Regex Index();

    [GeneratedRegex(@"\bmeth[a-z]*(?>\s*)=(?>\s*)d", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Discrete();

    /// <summary>XPPAUT knows a method by its first letter, and passes over an option with blanks around its sign.</summary>
    [GeneratedRegex(@"[\s,]meth[a-z]*=([a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Method();

    /// <summary>A line of punctuation, which may frame a heading but defines nothing.</summary>
    [GeneratedRegex(@"^(?:[^\p{L}0-9]+|(?>([-=_*~+./;])\1+)[^=]*=*)$")]
    private static partial Regex Rule();

    [GeneratedRegex(@"\bt0(?>\s*)=(?>\s*)[-+0.]*[1-9]", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex LaterStart();

    [GeneratedRegex(@"\bfold(?>\s*)=", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Fold();

    [GeneratedRegex(@"(?<=\w)\[(?<index>[0-9]{1,6})\]")]
    private static partial Regex FixedIndex();

    [GeneratedRegex(@"^(?<word>(?>[A-Za-z]+))(?>\s+)(?<rest>[^=('].*)$")]
    private static partial Regex Directive();

    [GeneratedRegex(@"(?<!\s)(?>\s*)=(?>\s*)")]
    private static partial Regex Assignment();

    [GeneratedRegex(@"^(?:(?<name>[A-Za-z_][A-Za-z0-9_]*)'|[dD](?<name>[A-Za-z_][A-Za-z0-9_]*)/[dD][tT])$")]
    private static partial Regex Derivative();

    [GeneratedRegex(@"^[A-Za-z_][A-Za-z0-9_]*\((?<arguments>[^()]+)\)$")]
    private static partial Regex Call();
}
