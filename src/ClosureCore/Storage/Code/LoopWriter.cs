using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Code;

/// <summary>
/// Writes one loop. What is the same in every turn is a literal, an index that steps round a ring is a formula, and the
/// rest are tables.
/// </summary>
internal sealed class LoopWriter(Loop loop, SourceFile file)
{
    private readonly Row[] _rows = loop.Rows;

    public void Write()
    {
        Row first = _rows[0];
        string target =
            loop.Local is not { } local ? Text(first.Target!)
            : local.IsScalar ? local.Array
            : file.Element(local.Array, "i");
        file.Repeat("i", _rows.Length, () =>
        {
            if (first.Formula is not Formula.Sum sum)
            {
                file.Assign(target, Text(first.Formula));
                return;
            }

            (int, Formula?)[][] pieces =
            [
                .. sum.Terms.Where(term => term.Term is not Formula.Dot).Chunk(Row.LongestSum),
            ];
            file.Assign(target, pieces is [] ? file.Number(0) : Terms("", pieces[0]));
            foreach ((int, Formula?)[] piece in pieces.Skip(1))
            {
                file.Assign(target, Terms(target, piece));
            }

            foreach (Formula.Dot dot in sum.Terms.Select(term => term.Term).OfType<Formula.Dot>())
            {
                string element = file.Element(dot.Block.Array, Index(dot.Block, dot.IndexColumn, dot.Count));
                file.Repeat("k", dot.Count, () =>
                    file.Assign(target, target + Weighted(dot.WeightColumn, dot.Count, element))
                );
            }
        });
    }

    private static string Times(long factor, string counter) =>
        factor == 0 ? ""
        : factor == 1 ? counter
        : Message.Of($"{factor}*{counter}");

    /// <summary>Indices have no blanks around their signs, so that lines are not broken there.</summary>
    private static string Plus(params string[] terms) =>
        string.Join("+", terms.Where(term => term is not ("" or "0")).DefaultIfEmpty("0"));

    private string Text(Formula formula, bool bracket = false)
    {
        string Bracketed(string text) => bracket ? $"({text})" : text;
        return formula switch
        {
            Formula.Number number => Literal(number.Column, 1) is not { } value ? Table(number.Column, 1)
            : value < 0 ? Bracketed(file.Number(value))
            : file.Number(value),
            Formula.Element element => element.Block.IsScalar
                ? element.Block.Array
                : file.Element(element.Block.Array, Index(element.Block, element.Column, 1)),
            Formula.Sum sum => Bracketed(Terms("", sum.Terms)),
            Formula.Operation { Function: { } function } call => file.Call(
                function.Name,
                [.. call.Operands.Select(operand => Text(operand))]
            ),
            Formula.Operation { Kind: ExprKind.Product, Operands: [var a, var b] } => Bracketed(
                $"{Text(a, a is not Formula.Operation)} * {Text(b, true)}"
            ),
            Formula.Operation { Operands: [var a, var b] } => Bracketed(file.Quotient(Text(a, true), Text(b, true))),
            _ => throw new InvalidOperationException(
                "An inner loop can stand only in the outermost sum of a statement."
            ),
        };
    }

    /// <summary>Weighted terms, added to the given text if there is any.</summary>
    private string Terms(string start, (int WeightColumn, Formula? Term)[] terms)
    {
        string text = string.Concat(
            terms.Select(term =>
                Weighted(
                    term.WeightColumn,
                    1,
                    term.Term is null
                        ? null
                        : Text(
                            term.Term,
                            term.Term is Formula.Sum
                                || (term.Term is Formula.Operation && Literal(term.WeightColumn, 1) is not (1 or -1))
                        )
                )
            )
        );
        return start.Length > 0 ? start + text : (text[1] == '-' ? "-" : "") + text[3..];
    }

    /// <summary>A term with its sign in front: <c>" - 0.5 * x"</c>.</summary>
    private string Weighted(int column, int count, string? term)
    {
        double? weight = Literal(column, count);
        string size = weight is null ? Table(column, count) : file.Number(Math.Abs(weight.Value));
        return (weight < 0 ? " - " : " + ")
            + (
                term is null ? size
                : weight is 1 or -1 ? term
                : $"{size} * {term}"
            );
    }

    private double? Literal(int column, int count) =>
        _rows.All(row => row.Numbers.Skip(column).Take(count).All(number => number == _rows[0].Numbers[column]))
            ? _rows[0].Numbers[column]
            : null;

    private string Table(int column, int count) =>
        Table([.. _rows.Select(row => row.Numbers.GetRange(column, count).ToArray())], whole: false);

    private string Table(double[][] rows, bool whole)
    {
        int count = rows[0].Length;
        bool shared = rows.All(row => row.SequenceEqual(rows[0]));
        return file.Element(
            file.Table(shared ? rows[0] : [.. rows.SelectMany(row => row)], whole),
            Plus(shared ? "" : Times(count, "i"), count > 1 ? "k" : "")
        );
    }

    private string Index(Block block, int column, int count)
    {
        int length = block.Length;
        int[][] indices =
        [
            .. _rows.Select(row => row.Places.GetRange(column, count).Select(place => place.Index).ToArray()),
        ];
        int[] start = indices[0];
        long turn = indices.Length == 1 ? 0 : (indices[1][0] - start[0] + length) % length,
            step = count == 1 ? 0 : (start[1] - start[0] + length) % length;
        long reach = turn * (indices.Length - 1),
            stepped = start[0] + (step * (count - 1));
        if (
            reach + Math.Max(stepped, length) > int.MaxValue
            || !indices
                .Index()
                .All(row =>
                    row.Item.Index().All(entry => entry.Item == (start[entry.Index] + (turn * row.Index)) % length)
                )
        )
        {
            return Table(
                [.. indices.Select(row => Array.ConvertAll(row, index => (double)block.First + index))],
                whole: true
            );
        }

        bool even = start.Index().All(entry => entry.Item == (start[0] + (step * entry.Index)) % length);
        string index = Plus(
            Times(turn, "i"),
            even
                ? Plus(Times(step, "k"), Message.Of($"{start[0]}"))
                : Table([Array.ConvertAll(start, offset => (double)offset)], whole: true)
        );
        return _rows.Length * count == 1
            ? Message.Of($"{block.First + start[0]}")
            : Plus(
                Message.Of($"{block.First}"),
                reach + (even ? stepped : start.Max()) < length ? index : file.Wrap(index, length)
            );
    }
}
