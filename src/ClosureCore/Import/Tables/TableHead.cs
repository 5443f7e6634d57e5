using ClosureCore.Foundation;
using ClosureCore.Storage;

namespace ClosureCore.Import.Tables;

/// <summary>A line near the top of a table, without its comment mark if it has one.</summary>
internal sealed record TableRow(long Line, long Offset, string Text, bool IsComment, string[] Cells)
{
    /// <summary>The number of cells without the empty ones at the end.</summary>
    public int Width { get; } = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    /// <summary>Which cells are numbers or dates.</summary>
    public bool[] IsValue { get; } = [.. Cells.Select(cell => !IsComment && NumberStyle.IsValue(cell))];

    public int Values => IsValue.Count(value => value);

    public string Cell(int column) => column < Cells.Length ? Cells[column] : "";
}

/// <summary>The leading lines of a text file, split by the delimiter that makes the most numbers of them.</summary>
internal sealed record TableHead(char Delimiter, IReadOnlyList<TableRow> Rows, int LinesInRow)
{
    private const int MostLines = 10_000,
        EnoughCharacters = 1 << 18,
        MostCharacters = 1 << 26,
        LeastRows = 8,
        WrappedLines = 3000,
        VotingCharacters = 2000;
    private static readonly char[] Delimiters = ['\t', ';', ',', '|', Cells.Blanks];

    /// <summary>Whether the format marks the bounds of cells, so that no cell may be split again.</summary>
    public bool HasOwnCells { get; private init; }

    /// <param name="file">The text.</param>
    /// <param name="context">The import.</param>
    /// <param name="known">The delimiter, if the text was written from the cells of a workbook.</param>
    public static TableHead Read(InputFile file, ImportContext context, char? known)
    {
        using var text = new TextFile(file);
        var lines = new List<(long Line, long Offset, string Text, bool IsComment)>();
        char? delimiter = known ?? context.Options.Delimiter;
        long characters = 0,
            numeric = 0;
        bool Enough() =>
            lines.Count >= MostLines
            || characters > MostCharacters
            || numeric >= (characters > EnoughCharacters ? LeastRows : WrappedLines);

        // Lines past the usual ones serve only to show whether rows are wrapped.
        int usual = int.MaxValue;
        for (
            long number = 1, offset = 0;
            !Enough() && Cells.ReadRow(text, out ReadOnlySpan<char> line) is > 0 and int spanned;
            number += spanned, offset = text.Position
        )
        {
            context.Monitor.Advance(0);
            if (line.IsWhiteSpace() || number <= context.Options.SkipLines || number < context.Options.HeaderLine)
            {
                continue;
            }

            usual = numeric < Conventions.SniffedSamples ? usual : Math.Min(usual, lines.Count);
            if (line.ContainsAnyInRange('\0', '\b'))
            {
                if (lines.Count >= usual)
                {
                    break;
                }

                throw context.Refuse(
                    "UnknownFormat",
                    $"Line {number} is not text, and the file does not start as NumPy, MATLAB, NetCDF and HDF5 files do. It is damaged, or in a format that is not read, such as unformatted Fortran. Save the data in one of those forms."
                );
            }

            if (lines.Count == 0 && line.Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared])
            {
                delimiter ??= declared;
                continue;
            }

            int mark = Cells.CommentMark(line);
            lines.Add((number, offset, line[mark..].ToString(), mark > 0));
            characters += line.Length;
            numeric += mark == 0 && 3 * Digits(line) > line.Length - line.Count(' ') ? 1 : 0;
        }

        var cells = new Cells(
            delimiter ??= Detect(
                [
                    .. lines
                        .Take(usual)
                        .Where(line => !line.IsComment)
                        .Select(line => line.Text)
                        .TakeLast(Conventions.SniffedSamples),
                ],
                context.Options
            )
        );
        TableRow[] rows =
        [
            .. lines
                .Take(delimiter == Cells.Blanks ? lines.Count : usual)
                .Select(line => new TableRow(line.Line, line.Offset, line.Text, line.IsComment, cells.Texts(line.Text)))
                .Where(row => row.Width > 0),
        ];
        (rows, int linesInRow) = delimiter == Cells.Blanks ? Wrapping.Undo(rows, context) : (rows, 1);
        context.CheckVariableCount(rows.Select(row => row.Cells.Length).DefaultIfEmpty().Max());
        return new TableHead(delimiter.Value, [.. rows.Take(usual)], linesInRow) { HasOwnCells = known is not null };
    }

    private static int Digits(ReadOnlySpan<char> text)
    {
        int count = 0;
        foreach (char c in text)
        {
            count += char.IsAsciiDigit(c) ? 1 : 0;
        }

        return count;
    }

    /// <summary>Whether a cell starts or ends with two numbers that only blanks part.</summary>
    private static bool IsJoined(string cell) =>
        Array.ConvertAll(new Cells(Cells.Blanks).Texts(cell), NumberStyle.IsValue)
            is [true, true, ..]
                or [.., true, true];

    /// <summary>
    /// Each line votes for the delimiters that put most of its digits into numbers, and then make the most numbers.
    /// </summary>
    private static char Detect(string[] lines, TrajectoryFileOptions options)
    {
        var votes = new int[Delimiters.Length];
        foreach (string whole in lines)
        {
            string line = whole[..Math.Min(whole.Length, VotingCharacters)];
            string[] Split(char delimiter) =>
                delimiter == options.DecimalSeparator && !line.Contains('"') ? [] : new Cells(delimiter).Texts(line);
            string[][] splits = Array.ConvertAll(Delimiters, Split),
                numbers = Array.ConvertAll(splits, cells => Array.FindAll(cells, NumberStyle.IsValue));
            (int Digits, int Numbers)[] scores =
            [
                .. numbers.Select(some => (some.Sum(number => Digits(number)), some.Length)),
            ];

            // Blanks also stand within dates and notes, so they count only if every other delimiter leaves numbers joined.
            bool Suffices(int i) =>
                splits[i].Length > 1 && numbers[i] is not [] && !splits[i].Except(numbers[i]).Any(IsJoined);
            scores[^1] = Enumerable.Range(0, Delimiters.Length - 1).Any(Suffices) ? default : scores[^1];
            for (int i = 0; i < votes.Length; i++)
            {
                // A delimiter that is in the line beats one that only leaves a lone number whole.
                votes[i] +=
                    scores[i].Numbers == 0 || scores[i] != scores.Max() ? 0
                    : Delimiters[i] != Cells.Blanks && line.Contains(Delimiters[i]) ? 3
                    : 2;
            }
        }

        return Delimiters[Array.IndexOf(votes, votes.Max())];
    }
}
