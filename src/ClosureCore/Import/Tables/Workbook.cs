using System.Globalization;
using System.Text;
using ClosureAdapters;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Tables;

/// <summary>Writes a sheet of an .xlsx file as a table with tabs, in which line n is row n.</summary>
internal static class Workbook
{
    // The library holds the shared texts and the styles in memory, and streams the sheets.
    private const long LargestPart = 1 << 27;
    private const long LargestSheet = 1L << 31;
    private const double MostCells = 2e8;

    /// <summary>The table and its delimiter. That is left open for a single column, which may hold pasted lines of text.</summary>
    public static (InputFile Table, char? Delimiter) Sheet(
        InputFile file,
        (string Name, long Length, Func<InputFile> Unpack)[] parts,
        ImportContext context
    )
    {
        foreach (
            (string name, long length, Func<InputFile> unpack) in parts.Where(part =>
                part.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
            )
        )
        {
            long most = name.Contains("worksheets/", StringComparison.OrdinalIgnoreCase) ? LargestSheet : LargestPart;

            // The library does not check the sums.
            (length <= most ? unpack() : throw TooLarge(file)).Dispose();
        }

        try
        {
            using var reader = new SheetReader(new InputStream(file));
            return Choose(reader, file, context);
        }
        catch (Exception error) when (error is not (ClosureException or OperationCanceledException))
        {
            // The library reports faults with exceptions of many kinds.
            throw context.Refuse(
                "DamagedFile",
                $"The workbook is damaged: {error.Message} Save it again, or save the sheet as CSV."
            );
        }
    }

    private static ClosureException TooLarge(InputFile file) =>
        Failure.Limit(
            "WorkbookTooLarge",
            $"'{file.Path}' has a sheet of more than {MostCells:0} cells or {LargestSheet >> 20} MB, or {LargestPart >> 20} MB of texts. Save the sheet as CSV."
        );

    private static (InputFile, char?) Choose(SheetReader reader, InputFile file, ImportContext context)
    {
        string? wanted = context.Options.Sheet;
        (List<string> names, (InputFile, char?)? chosen) = ([], null);
        do
        {
            names.Add(reader.Name);
            bool isWanted = wanted is null || wanted.Equals(reader.Name, StringComparison.OrdinalIgnoreCase);
            if (isWanted && Write(reader, file, context) is { } table)
            {
                if (chosen is not null)
                {
                    context.Warn(
                        $"The first sheet with numbers is read, but '{reader.Name}' has some too. Choose with -Sheet."
                    );
                    break;
                }

                chosen = (table, reader.ColumnCount > 1 ? '\t' : null);
            }
        } while (reader.NextSheet());
        return chosen
            ?? throw context.Refuse(
                "NoSamples",
                $"No sheet{(wanted is null ? "" : $" called '{wanted}'")} holds numbers. Give -Sheet one of: {string.Join(", ", names.Take(20))}."
            );
    }

    /// <summary>The present sheet; null if it has no numbers.</summary>
    private static InputFile? Write(SheetReader reader, InputFile file, ImportContext context)
    {
        if ((double)reader.RowCount * reader.ColumnCount > MostCells)
        {
            throw TooLarge(file);
        }

        var table = new ScratchFile(context.Scratch, file.Path);
        bool hasNumbers = false;
        while (reader.NextRow())
        {
            context.Monitor.Advance(0);
            string[] cells =
            [
                .. Enumerable
                    .Range(0, reader.ColumnCount)
                    .Select(column => Spell(reader[column], context.Options.DecimalSeparator ?? '.')),
            ];
            hasNumbers = hasNumbers || cells.Any(cell => NumberStyle.IsValue(cell.Trim('"')));
            table.Write(Encoding.UTF8.GetBytes($"{string.Join('\t', cells)}\n"));
        }

        return hasNumbers ? table.Finish() : null;
    }

    private static string Spell(object? value, char mark) =>
        value switch
        {
            null => "",
            DateTime date => date.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture),
            TimeSpan { Ticks: >= 0 } span => string.Create(
                CultureInfo.InvariantCulture,
                $"{span.Ticks / TimeSpan.TicksPerHour}:{span:mm\\:ss\\.fff}"
            ),
            double number => number.ToString(CultureInfo.InvariantCulture).Replace('.', mark),
            string text when text.AsSpan().ContainsAny("\t\r\n\"") =>
                $"\"{text.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        };
}
