using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Storage;

namespace ClosureCore.Import.Tables;

/// <summary>Turns delimited text into checked samples, and marks places from which to read them again.</summary>
internal sealed partial class TableImport
{
    private const int BookmarkBytes = 1 << 15;
    private readonly ImportContext _context;
    private readonly TableHeader _header;
    private readonly TableLayout _layout;
    private readonly ColumnRoles _roles;
    private readonly string[] _names;

    private TableImport(InputFile file, ImportContext context)
    {
        TableHead head = TableHead.Read(file, context);
        (_context, _header) = (context, new TableHeader(head, context));
        TableRow[] body = _header.Body;
        CheckCommas(head.Delimiter);
        NumberStyle style = NumberStyle.Detect(body, head.Delimiter, context);
        double Value(string cell) =>
            style.TryParse(cell, out double value) || NumberStyle.TryParseDate(cell, out value) ? value : double.NaN;
        _roles = ColumnRoles.Find(_header.Names, column => [.. body.Select(row => Value(row.Cell(column)))], context);

        int[] all = [.. Enumerable.Range(0, _header.Names.Length)];
        string[] labels =
        [
            .. _header.Names.Select(
                (name, column) =>
                    name.Length > 0 ? Message.Of($"column {column + 1} ('{name}')") : Message.Of($"column {column + 1}")
            ),
        ];
        int[] unused =
        [
            .. all.Where(column => _header.Names[column].Length == 0 && body.All(row => row.Cell(column).Length == 0)),
        ];
        foreach (int column in unused.Where(column => !_header.HasNames && !unused.Contains(column - 1)))
        {
            context.Warn($"Column {column + 1} is empty, so it is left out and the variables are numbered without it.");
        }

        bool Named(int column) => context.Options.Variables?.Contains(_header.Names[column]) == true;
        int[] words = [.. all.Where(column => _roles.IsVariable(column) && !Named(column) && HoldsWords(column))];
        foreach (int column in context.Options.Variables is null ? words : [])
        {
            context.Warn($"There are no numbers in {labels[column]}, so it is left out.");
        }

        int[] columns =
        [
            .. all.Where(column => _roles.IsVariable(column) || Named(column)).Except(unused).Except(words),
        ];
        string[] names =
        [
            .. columns.Select(
                (column, place) =>
                    !_header.HasNames ? NamePattern.Element("x", place)
                    : _header.Names[column] is { Length: > 0 } name ? name
                    : Message.Of($"column{column + 1}")
            ),
        ];
        int[] chosen = context.Choose(names);
        _names = [.. chosen.Select(place => names[place])];
        _layout = new TableLayout(head.Delimiter, style, labels, [.. chosen.Select(place => columns[place])], unused);
    }

    public static SampleFile Inspect(InputFile file, ImportContext context) =>
        context.Options.TimeDimension is not (null or "1")
        || (context.Options.MemberDimension is { } members && !TrajectoryFileOptions.IsNone(members))
            ? throw Failure.Argument(
                "InvalidSetting",
                $"'{file.Path}' is text, where each row is a sample and each file a member. Leave out -TimeDimension and -MemberDimension."
            )
            : new TableImport(file, context).Scan(file);

    private static SampleReader Reader(TableLayout layout, Bookmark[] bookmarks) =>
        (file, _, start, destination) =>
        {
            int found = Array.BinarySearch(
                bookmarks,
                new Bookmark(0, 0, start),
                Comparer<Bookmark>.Create((a, b) => a.Sample.CompareTo(b.Sample))
            );
            Bookmark from = bookmarks[found >= 0 ? found : ~found - 1];
            using var rows = new TableRows(file, layout, from);
            for (int sample = from.Sample; !destination.IsEmpty; sample++)
            {
                if (!rows.MoveNext())
                {
                    throw file.Truncated(file.Length + 1);
                }

                if (sample >= start)
                {
                    rows.Read(destination[..layout.Columns.Length]);
                    destination = destination[layout.Columns.Length..];
                }
            }
        };

    [GeneratedRegex(@"^\s*[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?(,\s*[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?)*\s*$")]
    private static partial Regex CommaPairs();

    /// <summary>Refuses rows of whole numbers that would read as well with decimal commas.</summary>
    private void CheckCommas(char delimiter)
    {
        if (
            delimiter == ','
            && !_header.HasNames
            && _context.Options is { Delimiter: null, DecimalSeparator: null }
            && _header.Body.All(row => CommaPairs().IsMatch(row.Text))
        )
        {
            throw _context.Refuse(
                "AmbiguousNumber",
                $"On line {_header.Body[0].Line} and below, the commas may part columns or decimals. Give -Delimiter ',' or -DecimalSeparator ','."
            );
        }
    }

    /// <summary>
    /// Whether a column holds labels or dates. Numbers in a spelling that is not read must be reported instead.
    /// </summary>
    private bool HoldsWords(int column)
    {
        string[] cells =
        [
            .. _header
                .Body.Select(row => row.Cell(column))
                .Where(cell => cell.Length > 0 && !NumberStyle.Absent().IsMatch(cell)),
        ];
        return cells.Length > 0 && cells.All(cell => char.IsLetter(cell[0]) || NumberStyle.TryParseDate(cell, out _));
    }

    private SampleFile Scan(InputFile file)
    {
        int column = _context.Options.IgnoreTime ? -1 : _roles.Clock,
            most = _context.Options.SampleCount ?? -1;
        bool dates = column >= 0 && NumberStyle.TryParseDate(_header.Body[0].Cell(column), out _);
        Clock? clock =
            column < 0
                ? null
                : new Clock(
                    _layout.Labels[column],
                    dates ? ClockKind.Dates
                        : _roles.Time < 0 ? ClockKind.Counter
                        : ClockKind.Time,
                    _context
                );
        List<Bookmark> bookmarks = [new(_header.Body[0].Offset, _header.Body[0].Line, 0)];
        var sample = new double[_names.Length];
        long count = 0,
            blank = 0;
        int decimals = 0;
        _context.Monitor.Begin($"Checking {Path.GetFileName(file.Path)}", file.Length);
        using var rows = new TableRows(file, _layout, bookmarks[0]);
        for (; count != most && count <= int.MaxValue && rows.MoveNext(); count++)
        {
            if (rows.Offset - bookmarks[^1].Offset >= BookmarkBytes)
            {
                _context.Monitor.Advance(rows.Offset - bookmarks[^1].Offset);
                bookmarks.Add(new Bookmark(rows.Offset, rows.Line, (int)count));
            }

            rows.Read(sample);
            clock?.Add(dates ? rows.Date(column) : rows.Number(column), "line", rows.Line);
            blank = rows.FirstBlank;

            // A file cut inside its last number shows only where every row ends in equally many decimals.
            int ending = rows.LastCell.IndexOf(_layout.Style.Mark) is >= 0 and int mark
                ? rows.LastCell.Length - mark
                : 0;
            if (!rows.LineEnded && ending < decimals && (count >= 20 || (count >= 2 && decimals > 6)))
            {
                throw _context.Refuse(
                    "TruncatedFile",
                    $"The file seems cut short: line {rows.Line} has no line break, and its last number is shorter than those above. Give -SampleCount {count}, or end the line if it is whole."
                );
            }

            decimals = count == 0 || ending == decimals ? ending : -1;
        }

        if (blank > 0 && clock is null)
        {
            _context.Warn(
                $"Line {blank} is blank, and no times show whether a sample is missing there. Blank rows are passed over."
            );
        }

        int samples = _context.SamplesToTake(count);
        double interval = Clock.Interval(clock, _context);
        return new SampleFile(_names, 1, samples, interval, Reader(_layout, [.. bookmarks]))
        {
            Start = Clock.Start(clock is null ? [] : [clock], interval),
        };
    }
}
