using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Equations;
using ClosureCore.Equations.Writing;

namespace ClosureCore.Storage.Code;

/// <summary>Typesets equation text as a fragment for <c>\input</c>, which needs only the package amsmath.</summary>
internal sealed partial class LatexFile(Document document)
{
    // In characters as they are set. This fits the text width of the class article, beside the left side.
    private const int LineWidth = 56;

    private static readonly string[] Operators =
    [
        "sin",
        "cos",
        "tan",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "log",
        "ln",
        "min",
        "max",
    ];

    private readonly string _time = Symbol(document.Time ?? "t", []);

    /// <param name="title">What the opening comment calls the model.</param>
    public string Compose(string title)
    {
        string[] rows =
        [
            .. Derivatives(),
            .. document.Lets.Values.Select(definition =>
                Row(Write(definition.Target).Text, Write(definition.Value).Text)
            ),
        ];
        var text = new StringBuilder();
        text.Append(Notation.Comment(title, '%')).Append('\n');
        text.Append(
            "% Needs amsmath. Numbers have six digits, or more where terms cancel; the model's Equations have them all.\n"
        );
        text.Append("{\\allowdisplaybreaks\n\\begin{align*}\n")
            .AppendJoin(" \\\\\n", rows)
            .Append("\n\\end{align*}}%\n");
        string whole = text.AppendJoin("", Explanations().Select(sentence => sentence + "\n")).ToString();
        return whole.Contains(LatexLetters.StandIn, StringComparison.Ordinal)
            ? whole
                + "In a name, an upright u with four hexadecimal digits is the Unicode number of a letter that \\LaTeX{} cannot set.\n"
            : whole;
    }

    /// <summary>Statements with the same left side become one equation.</summary>
    private IEnumerable<string> Derivatives()
    {
        Phrase NoiseOf(Definition noise) =>
            new(
                $"{Write(noise.Value).As(Binding.Product)}\\,{Subscript("\\dot{W}", [Symbol(noise.Target.Name, []), .. Indices(noise.Target)])}",
                Binding.Product
            );
        var parts = document
            .Equations.Select(one => (one.Target, Term: Write(one.Value), Adds: false))
            .Concat(document.Additions.Select(one => (one.Target, Term: Write(one.Value), Adds: true)))
            .Concat(document.Noises.Select(one => (one.Target, Term: NoiseOf(one), Adds: true)));
        foreach (var like in parts.GroupBy(part => (Left: Write(part.Target).Text, Range: Ranges(part.Target))))
        {
            string right = Notation
                .Sum(like.Where(part => part.Term.Text != "0").Select(part => (false, part.Term)))
                ?.Text
                ?? "0";
            yield return Row(
                $"\\frac{{d{like.Key.Left}}}{{d{_time}}}",
                right,
                like.First().Adds ? "\\mathrel{+}=" : "="
            ) + like.Key.Range;
        }
    }

    private IEnumerable<string> Explanations()
    {
        static string Listed(IEnumerable<string> formulas) =>
            string.Join(", ", formulas.Select(formula => $"${formula}$"));
        if (document.Parameters.Count > 0)
        {
            yield return $"Here {Listed(document.Parameters.Values.Select(one => $"{Write(one.Target).Text} = {Write(one.Value).Text}"))}.";
        }

        foreach (Table table in document.Tables.Values)
        {
            yield return $"The table {Listed([Write(table.Target).Text])} holds, with the last index running fastest, {Listed(table.Values.Select(value => Write(value).Text))}.";
        }

        Declaration[] arrays =
        [
            .. document.Variables.Values.Where(variable => variable is { Target.Indices: not [], Parts: [] }),
        ];
        if (arrays is not [])
        {
            yield return $"Indices are cyclic, and end at {Listed(arrays.Select(array => Write(array.Target).Text))}.";
        }

        ILookup<bool, string> noises = document
            .Declared(Role.Wiener)
            .Select(wiener => (wiener.IsStratonovich, Name: Symbol(wiener.Target.Name, [])))
            .Concat(document.Noises.Take(1).Select(_ => (IsStratonovich: false, Name: "\\dot{W}")))
            .ToLookup(noise => noise.IsStratonovich, noise => noise.Name);
        foreach (IGrouping<bool, string> alike in noises)
        {
            yield return $"Independent white noises of unit intensity, in {(alike.Key ? "Stratonovich" : "It\\^o")}'s sense: {Listed(alike)}.";
        }
    }

    /// <summary>Breaks a right side before signs, outside any braces, so that each line fits the page.</summary>
    private static string Row(string left, string right, string relation = "=")
    {
        var text = new StringBuilder($"  {left} &{relation} ");
        (int from, int depth, int width) = (0, 0, 0);
        for (int i = 0; i <= right.Length; i++)
        {
            if (i == right.Length || (depth == 0 && right.AsSpan(i) is [' ', '+' or '-', ' ', ..]))
            {
                int more = Markup()
                    .Replace(right[from..i], match => match.Value is ['\\', not ',', ..] ? "ab" : "")
                    .Length;
                bool breaks = width > 0 && width + more > LineWidth;
                text.Append(breaks ? " \\\\\n    &\\quad" : "").Append(right[from..i]);
                (from, width) = (i, more + (breaks ? 0 : width));
            }

            depth +=
                i == right.Length ? 0
                : right[i] == '{' ? 1
                : right[i] == '}' ? -1
                : 0;
        }

        return text.ToString();
    }

    private string Ranges(NameSyntax target) =>
        string.Concat(
            target
                .Indices.OfType<RangeSyntax>()
                .Select(range =>
                    $", \\quad {Write(range.From).Text} \\le {Write(range).Text} \\le {Write(range.To).Text}"
                )
        );

    private string[] Indices(NameSyntax name) =>
        Array.ConvertAll(name.Indices, index =>
            Write(index)
                .Text.Replace(" + ", "+", StringComparison.Ordinal)
                .Replace(" - ", "-", StringComparison.Ordinal)
        );

    private Phrase Write(Syntax syntax) =>
        syntax switch
        {
            NumberSyntax number => Number(number.Value),
            NameSyntax name => new Phrase(Symbol(name.Name, Indices(name)), Binding.Atom),
            TermsSyntax sum => Notation.Sum(sum.Terms.Select(entry => (entry.Negative, Write(entry.Term))))!.Value,
            FactorsSyntax product => Product(product),
            PowerSyntax power => Power(power.Base, power.Exponent),
            CallSyntax call => Call(call),
            SumSyntax sum => new Phrase(
                $"\\sum_{{{Write(sum.Range).Text}={Write(sum.Range.From).Text}}}^{{{Write(sum.Range.To).Text}}} {Write(sum.Body).As(Binding.Product)}",
                Binding.Product
            ),
            _ => new Phrase(Symbol(((RangeSyntax)syntax).Index.Text, []), Binding.Atom),
        };

    private Phrase Power(Syntax value, Syntax exponent) =>
        new($"{Write(value).As(Binding.Atom)}^{{{Write(exponent).Text}}}", Binding.Power);

    /// <summary>A quotient keeps its stroke, because a line cannot be broken inside a fraction.</summary>
    private Phrase Product(FactorsSyntax product)
    {
        bool signed = product.Factors[0].Factor is TermsSyntax { Terms.Length: 1 };
        string text = "";
        bool divided = false;
        foreach ((int place, (bool divides, Syntax factor)) in product.Factors.Index())
        {
            // Whatever follows a sum's sign would seem to be summed too.
            bool open = place < product.Factors.Length - 1 && factor is SumSyntax;
            Phrase phrase = Write(factor);
            string next =
                place == 0 && signed ? phrase.Text : phrase.As(divides || open ? Binding.Power : Binding.Product);
            string joint =
                divides ? "/"
                : divided || char.IsAsciiDigit(next[0]) ? " \\cdot "
                : "\\,";
            (text, divided) = (place == 0 ? next : text + joint + next, divides);
        }

        return new Phrase(text, signed ? Binding.Sum : Binding.Product);
    }

    private Phrase Call(CallSyntax call)
    {
        string arguments = string.Join(", ", call.Arguments.Select(argument => Write(argument).Text));
        return call.Name.Text switch
        {
            "pow" => Power(call.Arguments[0], call.Arguments[1]),
            "sqrt" => new Phrase($"\\sqrt{{{arguments}}}", Binding.Power),
            "abs" => new Phrase($"\\lvert {arguments} \\rvert ", Binding.Atom),
            var name => new Phrase(
                $"{(Operators.Contains(name) ? $"\\{name}" : $"\\operatorname{{{name}}}")}({arguments})",
                Binding.Atom
            ),
        };
    }

    /// <summary>Every digit is kept. A round number of a million or more takes a power of ten.</summary>
    private static Phrase Number(double value)
    {
        string text = value.ToString(
            Numerics.Round.ToDigits(6, value) == value ? "G6" : "R",
            CultureInfo.InvariantCulture
        );
        return text.Split('E') is [var digits, var exponent]
            ? new Phrase(
                $"{digits} \\times 10^{{{int.Parse(exponent, CultureInfo.InvariantCulture)}}}",
                Binding.Product
            )
            : new Phrase(text, Binding.Atom);
    }

    /// <summary>Digits at the end of a name are set as a first index, and a Greek name as its letter.</summary>
    private static string Symbol(string name, string[] indices)
    {
        string bare = name.TrimEnd("0123456789".ToCharArray());
        string stem = bare != name && bare is [_, .., '_'] ? bare[..^1] : bare;
        string[] letters = LatexLetters.IsGreekName(stem) ? [$"\\{stem}"] : LatexLetters.Of(stem);
        string symbol = letters is [var only] ? only : $"\\mathit{{{string.Concat(letters)}}}";
        return Subscript(symbol, stem == name ? indices : [name[bare.Length..], .. indices]);
    }

    private static string Subscript(string symbol, string[] indices) =>
        indices is [] ? symbol : $"{symbol}_{{{string.Join(',', indices)}}}";

    [GeneratedRegex(@"\\mathit|\\textit|\\[A-Za-z]+|\\,|[{}_^]")]
    private static partial Regex Markup();
}
