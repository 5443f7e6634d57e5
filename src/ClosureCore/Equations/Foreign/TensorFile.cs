using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Equations.Writing;
using ClosureCore.Foundation;

namespace ClosureCore.Equations.Foreign;

/// <summary>
/// Turns a table of coefficients into equations: <c>x_i′ = Σ T_ijk x_j x_k</c>, with <c>x_0 = 1</c> (De Cruz, Demaeyer and
/// Vannitsem 2016, Geosci. Model Dev. 9). A row is <c>name[i][j][k] = v</c>, as MAOOAM and qgs print it, or <c>i j k v</c>.
/// </summary>
internal static partial class TensorFile
{
    /// <summary>Whether one of the first two lines with content is a row, which no statement of the language can be.</summary>
    public static bool Recognises(string text) => Lines(text).Take(2).Any(line => Row(text, line).Success);

    public static string Translate(SourceText source)
    {
        string text = source.Text;
        SortedDictionary<int, List<(bool, Phrase)>> equations = [];
        Dictionary<string, TextSpan> seen = [];
        (int count, int? width, string? name, bool isForced) = (0, null, null, false);
        foreach ((int place, TextSpan line) in Lines(text).Index())
        {
            Match row = Row(text, line);
            if (place == 0 && !row.Success && Heading().IsMatch(source[line]))
            {
                continue;
            }

            int[] indices =
            [
                .. row.Groups["index"].Captures.Select(index => int.Parse(index.Value, CultureInfo.InvariantCulture)),
            ];
            (width, name) = (width ?? indices.Length, name ?? row.Groups["name"].Value);
            double value = row.Success
                ? double.Parse(
                    row.Groups["value"].Value.Replace('d', 'e').Replace('D', 'e'),
                    CultureInfo.InvariantCulture
                )
                : 0;
            string? fault =
                !row.Success
                    ? "This is not a row of a tensor. Write 'i j k value', or 'name[i][j][k] = value', with a point as the decimal mark."
                : indices.Length != width || row.Groups["name"].Value != name
                    ? "This row has another name or number of indices than the first. Keep one tensor in a file."
                : !double.IsFinite(value) ? "This value is not finite. Correct it."
                : indices[0] == 0 && value != 0 && indices.Max() > 0
                    ? "Index 0 stands for the constant 1, which has no equation. Number the variables from 1."
                : !seen.TryAdd(string.Join(',', indices), line)
                    ? Message.Of(
                        $"Line {source.LineOf(seen[string.Join(',', indices)])} has the same indices. Add the two values, or remove one."
                    )
                : null;
            if (fault is not null)
            {
                throw source.Error(line, "InvalidTensor", $"{fault}");
            }

            count = Math.Max(count, indices.Max()) is <= EquationLimits.Variables and var most
                ? most
                : throw source.Limit(
                    line,
                    $"A system has at most {EquationLimits.Variables} variables. Check this row's indices."
                );
            IEnumerable<string> factors = indices
                .Skip(1)
                .Where(index => index > 0)
                .Select(index => Message.Of($"x[{index}]"));
            isForced |= indices[0] > 0 && value != 0 && !factors.Any();
            equations.TryAdd(indices[0], []);
            equations[indices[0]]
                .Add(
                    (
                        value < 0,
                        new Phrase(string.Join('*', factors.Prepend(Notation.Number(Math.Abs(value)))), Binding.Product)
                    )
                );
        }

        if (Enumerable.Range(1, Math.Max(1, count)).FirstOrDefault(i => !equations.ContainsKey(i)) is > 0 and var idle)
        {
            throw source.Error(
                default,
                "MissingEquation",
                $"No row has the first index {idle}, so x[{idle}] has no equation. The file may be cut short. For a constant variable, add a row with the value 0."
            );
        }

        // A forced model grows from rest to its own sizes, however small they are. A larger start may take long to decay.
        string start = isForced ? "1e-9" : "0";
        var written = new StringBuilder(
            Message.Of($"# From a tensor of {seen.Count} coefficients\nslow x[{count}]\nstart x[i] = {start}\n")
        );
        foreach ((int i, List<(bool, Phrase)> terms) in equations.Where(equation => equation.Key > 0))
        {
            written.Append(Notation.Lines(Message.Of($"x[{i}]' = {Notation.Sum(terms)?.Text}"))).Append('\n');
        }

        return written.ToString();
    }

    private static Match Row(string text, TextSpan line) =>
        text[line.Start..line.End] is var row && Printed().Match(row) is { Success: true } printed
            ? printed
            : Plain().Match(row);

    /// <summary>The lines that have content, without their comments.</summary>
    private static IEnumerable<TextSpan> Lines(string text)
    {
        for (Match line = Content().Match(text); line.Success; line = line.NextMatch())
        {
            if (line.Groups["content"] is { Success: true } content)
            {
                yield return new TextSpan(content.Index, content.Index + content.ValueSpan.TrimEnd().Length);
            }
        }
    }

    private const string Value = @"(?<value>[+-]?(?>[0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]{1,4})?)";

    [GeneratedRegex(@"[#!%][^\r\n]*|(?<content>[^\s#!%][^\r\n#!%]*)")]
    private static partial Regex Content();

    [GeneratedRegex(@"^(?<name>(?>\w*))(\[(?<index>[0-9]{1,9})\]){3,6}(?>\s*)=(?>\s*)" + Value + "$")]
    private static partial Regex Printed();

    [GeneratedRegex(@"^((?<index>[0-9]{1,9})(\.0*)?(?>[\s,;]+)){3,6}" + Value + "[,;]?$")]
    private static partial Regex Plain();

    [GeneratedRegex(@"^[\p{L}_""\s,;]+$")]
    private static partial Regex Heading();
}
