using System.Text.RegularExpressions;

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
    /// The length of the mark that makes a line a comment, or 0. A spreadsheet's #N/A starts a row of data.
    /// </summary>
    public static int CommentMark(ReadOnlySpan<char> line)
    {
        if (line.TrimStart() is ['#' or '!' or '%' or '/' or '`' or '@', ..])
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
        line = !names && line.IndexOf(" # ") is > 0 and int remark && !line.Contains('"') ? line[..remark] : line;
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
        @"^\s*(?!#(N/A|NV|[A-Z/0]+[!?])([\s,;|]|$)|##+[\s,;|]+[-+.0-9][-+.,;|0-9eE#\s]*$)(#+|!+|%+|//|```|@)"
    )]
    private static partial Regex Comment();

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
