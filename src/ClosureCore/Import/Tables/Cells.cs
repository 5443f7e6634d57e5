using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Import.Tables;

/// <summary>Splits lines into cells without allocating. For one thread.</summary>
/// <param name="delimiter">The character between cells, or <see cref="Blanks"/>.</param>
internal sealed partial class Cells(char delimiter)
{
    /// <summary>The delimiter that stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    private readonly List<Range> _cells = [];

    /// <summary>The number of cells in the line last split.</summary>
    public int Count => _cells.Count;

    /// <summary>That number without the empty cells at the end.</summary>
    public int Width { get; private set; }

    /// <summary>Where a cell lies in the line, without its quotes and the blanks around it.</summary>
    public Range this[int column] => _cells[column];

    /// <summary>
    /// The length of the mark that makes a line a comment, or 0. A spreadsheet's #N/A starts a row of data, and Grace
    /// ends a set of data with a lone ampersand.
    /// </summary>
    public static int CommentMark(ReadOnlySpan<char> line)
    {
        if (line.TrimStart() is ['#' or '!' or '%' or '/' or '`' or '@' or '&', ..])
        {
            foreach (ValueMatch mark in Comment().EnumerateMatches(line))
            {
                return mark.Length;
            }
        }

        return 0;
    }

    /// <summary>
    /// Splits a line. In names, what stands in brackets is kept whole, as in <c>y[2,3]</c> and <c>time (s)</c>.
    /// </summary>
    public void Split(ReadOnlySpan<char> line, bool names = false)
    {
        _cells.Clear();
        Width = 0;
        line = names ? line : WithoutRemark(line);
        for (int next = 0; next <= line.Length && _cells.Count <= ImportContext.MostVariables; )
        {
            int start = next;
            while (
                start < line.Length
                && char.IsWhiteSpace(line[start])
                && (delimiter == Blanks || line[start] != delimiter)
            )
            {
                start++;
            }

            if (delimiter == Blanks && start == line.Length)
            {
                return;
            }

            int quoted = QuotedLength(line[start..]),
                end = start + quoted;
            end += names ? NameLength(line[end..]) : CellLength(line[end..]);
            int length = line[start..end].TrimEnd().Length;
            next = delimiter == Blanks ? end : end + 1;
            if (quoted > 0 && quoted == length)
            {
                ReadOnlySpan<char> inner = line.Slice(start + 1, length - 2);
                (start, length) = (start + 1 + inner.Length - inner.TrimStart().Length, inner.Trim().Length);
            }

            _cells.Add(start..(start + length));
            Width = length > 0 ? _cells.Count : Width;
        }
    }

    /// <summary>The cells of a line as text.</summary>
    public string[] Texts(string line, bool names = false)
    {
        Split(line, names);
        return [.. _cells.Select(cell => line[cell].Replace("\"\"", "\"", StringComparison.Ordinal))];
    }

    /// <summary>
    /// Reads a row, which goes on past the line breaks within quotes, and gives its number of lines; 0 at the end.
    /// </summary>
    public static int ReadRow(TextFile text, out ReadOnlySpan<char> row)
    {
        // A quote that stays open for longer is a stray one.
        const int MostLines = 32;
        if (!text.TryReadLine(out row))
        {
            return 0;
        }

        if (!IsOpen(row) || CommentMark(row) > 0)
        {
            return 1;
        }

        (string first, long second) = (row.ToString(), text.Position);
        string joined = first;
        for (
            int lines = 2;
            lines <= MostLines && joined.Length < TextFile.LongestLine && text.TryReadLine(out row);
            lines++
        )
        {
            if (!IsOpen(joined = $"{joined} {row}"))
            {
                row = joined;
                return ClosesCell().IsMatch(joined.AsSpan(first.Length)) ? lines : Alone(out row);
            }
        }

        return Alone(out row);

        int Alone(out ReadOnlySpan<char> line)
        {
            text.Position = second;
            line = first;
            return 1;
        }
    }

    /// <summary>Whether a line ends within a quoted cell. A quote within a cell means inches, and a lone one means ditto.</summary>
    private static bool IsOpen(ReadOnlySpan<char> line)
    {
        const string Borders = ",;|\t ";
        for (int at = 0, found; (found = line[at..].IndexOf('"')) >= 0; )
        {
            at += found;
            int length = at == 0 || Borders.Contains(line[at - 1]) ? QuotedLength(line[at..]) : 1;
            if (length == 0)
            {
                return line[(at + 1)..].TrimStart(' ') is [var next, ..] && !Borders.Contains(next);
            }

            at += length;
        }

        return false;
    }

    /// <summary>The first quote that is not doubled, with the end of a cell after it.</summary>
    [GeneratedRegex(@"^(?>(?:[^""]|"""")*)""( *([,;|\t]|$)| +[-+.0-9""])")]
    private static partial Regex ClosesCell();

    private static int QuotedLength(ReadOnlySpan<char> text)
    {
        for (int i = 1; text is ['"', ..] && i < text.Length; i++)
        {
            if (text[i] == '"' && (++i == text.Length || text[i] != '"'))
            {
                return i;
            }
        }

        return 0;
    }

    [GeneratedRegex(
        @"^\s*(?!#(N/A|NV|[A-Z/0]+[!?])([\s,;|]|$)|##+[\s,;|]+[-+.0-9][-+.,;|0-9eE#\s]*$)(#+|!+|%+|//|```|@|&\s*$)"
    )]
    private static partial Regex Comment();

    /// <summary>A remark follows a number. After words between delimiters, the mark is a part of their cell.</summary>
    private ReadOnlySpan<char> WithoutRemark(ReadOnlySpan<char> line)
    {
        if (line.IndexOf(" # ") is not (> 0 and int remark) || line.Contains('"'))
        {
            return line;
        }

        ReadOnlySpan<char> before = line[..remark],
            cell = before[(before.LastIndexOf(delimiter) + 1)..].Trim();
        return
            delimiter != Blanks
            && cell is [var first, ..]
            && char.IsLetter(first)
            && !NumberStyle.Absent().IsMatch(cell)
            ? line
            : before;
    }

    private int CellLength(ReadOnlySpan<char> text)
    {
        int length = delimiter == Blanks ? text.IndexOfAny(' ', '\t') : text.IndexOf(delimiter);
        text = length < 0 ? text : text[..length];
        if (delimiter != Blanks || text.IsEmpty || char.IsLetter(text[0]))
        {
            return text.Length;
        }

        // In fixed-width columns a sign may touch the number before it. A point tells a new number from an exponent.
        for (int sign = 1, found; (found = text[sign..].IndexOfAny('-', '+')) >= 0; sign += found + 1)
        {
            if (
                text[sign + found - 1] is (>= '0' and <= '9') or '.'
                && text[(sign + found + 1)..].TrimStart("0123456789") is ['.', ..]
            )
            {
                return sign + found;
            }
        }

        return text.Length;
    }

    private int NameLength(ReadOnlySpan<char> text)
    {
        const int LongestBracket = 64;
        for (int i = 0; i < text.Length; i++)
        {
            if (text[i] is '[' or '(')
            {
                i += Math.Max(0, text[i..Math.Min(text.Length, i + LongestBracket)].IndexOfAny(']', ')'));
            }
            else if (
                delimiter != Blanks
                    ? text[i] == delimiter
                    : text[i] is ' ' or '\t'
                        && !(i > 0 && text[0] is not ('[' or '(') && text[i..] is [' ', '[' or '(', ..])
            )
            {
                return i;
            }
        }

        return text.Length;
    }
}
