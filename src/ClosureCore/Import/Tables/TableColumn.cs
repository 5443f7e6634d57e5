using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Import.Time;
using Calendar = ClosureCore.Simulation.Calendar;

namespace ClosureCore.Import.Tables;

/// <summary>Tells from its leading cells what a column of text holds, and reads its cells accordingly.</summary>
internal sealed partial class TableColumn
{
    private readonly NumberStyle _style;
    private readonly bool _dayFirst;
    private readonly TimeUnits _dates = TimeUnits.Written;
    private OrderedDictionary<string, int>? _words;

    public TableColumn(TableHeader header, int place, NumberStyle style)
    {
        _style = style;
        string name = header.Names[place];
        string[] cells =
        [
            .. header
                .Body.Select(row => row.Cell(place))
                .Where(cell => cell.Length > 0 && !NumberStyle.Absent().IsMatch(cell)),
        ];

        // One sound cell shows what a column is meant to hold, so that a faulty one is reported and not passed over.
        bool Most(Func<string, bool> holds) =>
            cells.Length > 0 && cells.Take(3).Any(holds) && 2 * cells.Count(holds) >= cells.Length;
        ColumnKind kind =
            name is "" && header.Body.All(row => row.Cell(place).Length == 0) ? ColumnKind.Empty
            : CalendarIn(header, place) is not null ? ColumnKind.Calendar
            : Most(NumberStyle.IsDate) ? ColumnKind.Date
            : Most(cell => double.IsFinite(DateSpelling.Elapsed(cell))) ? ColumnKind.TimeOfDay
            : cells.Any(NumberStyle.IsValue) || !cells.Any(cell => Wording().IsMatch(cell)) ? ColumnKind.Number
            : cells.All(cell => double.IsFinite(DateSpelling.Month(cell))) ? ColumnKind.Month
            : ColumnKind.Words;
        string? doubt = null;
        if (kind == ColumnKind.Date)
        {
            // Of 01/02/2024's two readings, the one is taken that makes dates of more cells, and then more even steps.
            double[] Dates(bool dayFirst) => Array.ConvertAll(cells, cell => DateSpelling.Date(cell, dayFirst));
            (int, int) Merit(bool dayFirst) =>
                (Dates(dayFirst).Count(double.IsFinite), Pace.Of(Dates(dayFirst), TimeUnits.Written).Regular);
            _dayFirst = Merit(true).CompareTo(Merit(false)) > 0;
            doubt =
                Merit(true) == Merit(false)
                && cells.Zip(Dates(true), Dates(false)).FirstOrDefault(cell => !cell.Second.Equals(cell.Third)).First
                    is { } open
                    ? $"The date '{open}' may have the day or the month first."
                    : null;
            _dates = DatesIn(header, cells);
        }

        Column = new Column(
            name,
            name is "" ? Message.Of($"column {place + 1}") : Message.Of($"column {place + 1} ('{name}')")
        )
        {
            Kind = kind,
            Units = Unit().Match(name) is { Success: true } unit
                ? unit.Groups[1].Value.Trim()
                : header.Units.ElementAtOrDefault(place) ?? "",
            Doubt = doubt,
            Calendar = _dates == TimeUnits.Written ? "" : _dates.Calendar!.Name,
        };
    }

    public Column Column { get; }

    /// <summary>NaN for a cell that cannot be read.</summary>
    public double Value(ReadOnlySpan<char> cell) =>
        Column.Kind switch
        {
            ColumnKind.Date => DateSpelling.Date(cell, _dayFirst, _dates),
            ColumnKind.Calendar => 0,
            ColumnKind.TimeOfDay => DateSpelling.Elapsed(cell),
            ColumnKind.Month => DateSpelling.Month(cell),
            ColumnKind.Words when !cell.IsEmpty => Code(cell.ToString()),
            _ => _style.TryParse(cell, out double value) ? value : double.NaN,
        };

    /// <summary>The text that <see cref="Value"/> gave a number for.</summary>
    public string Spell(double value) =>
        Column.Kind == ColumnKind.Words ? _words!.GetAt((int)value).Key : Message.Of($"{value}");

    /// <summary>Words, and not a number with a fault or a short unit.</summary>
    [GeneratedRegex(@"^\p{L}|\p{L}{4}")]
    private static partial Regex Wording();

    /// <summary>A unit in brackets after a name. Indices are none, and nor is Julia's x(t).</summary>
    [GeneratedRegex(@"(?<=\S\s*)[(\[](?!t\)|[0-9, ]*[)\]])([^()\[\]]+)[)\]]$")]
    private static partial Regex Unit();

    private static Calendar? CalendarIn(TableHeader header, int place) =>
        header.Names[place].Equals("calendar", StringComparison.OrdinalIgnoreCase)
        && header.Body.Select(row => row.Cell(place)).Distinct().ToArray() is [{ Length: > 0 } name]
            ? Calendar.Named(name)
            : null;

    /// <summary>
    /// Dates are in the calendar that a column names. Without one they are Gregorian, unless they are uneven there, and
    /// even in a calendar of climate models.
    /// </summary>
    private TimeUnits DatesIn(TableHeader header, string[] cells)
    {
        if (
            header.Names.Select((_, place) => CalendarIn(header, place)).OfType<Calendar>().FirstOrDefault() is
            { } named
        )
        {
            return TimeUnits.WrittenIn(named);
        }

        bool IsEven(TimeUnits units) =>
            Pace.Of(Array.ConvertAll(cells, cell => DateSpelling.Date(cell, _dayFirst, units)), units).Regular
            == cells.Length - 1;
        return ((string[])["proleptic_gregorian", "360_day", "noleap", "all_leap"])
            .Select(name => TimeUnits.WrittenIn(Calendar.Named(name)!))
            .FirstOrDefault(IsEven, TimeUnits.Written);
    }

    private int Code(string word) =>
        (_words ??= []).TryGetValue(word, out int code) ? code : _words[word] = _words.Count;
}
