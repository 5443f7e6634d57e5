using System.Text.RegularExpressions;
using ClosureCore.Simulation;

namespace ClosureCore.Import.Time;

/// <summary>Finds the columns that hold a date: written out, packed into one number, or in parts.</summary>
internal sealed partial class DateColumns
{
    // A short name counts only after the part before it, because min may be a minimum and mm a rainfall.
    private static readonly (string[] Names, string[] Short, double Least, double Most)[] Parts =
    [
        (["year", "yr", "yyyy", "jahr", "annee", "anno"], ["yy"], 0, 1e6),
        (["month", "monat", "mois"], ["mon", "mo", "mm", "mth", "mn"], 1, 12),
        (["day", "doy", "dayofyear", "day_of_year", "tag", "jour"], ["dd", "dy", "da"], 1, 366),
        (["hour"], ["hr", "hh"], 0, 24),
        (["minute"], ["min", "mi", "mm", "mn"], 0, 59),
        (["second"], ["sec", "ss"], 0, 60),
    ];

    private readonly IReadOnlyList<Column> _columns;
    private readonly Func<int, double[]> _leading;
    private readonly int[] _parts = [.. Parts.Select(_ => -1)];
    private readonly Dictionary<int, int> _stamps = [];
    private readonly int[] _written,
        _times;

    /// <param name="columns">All columns.</param>
    /// <param name="free">Those that may hold a date.</param>
    /// <param name="leading">The first values of a column.</param>
    public DateColumns(IReadOnlyList<Column> columns, int[] free, Func<int, double[]> leading)
    {
        (_columns, _leading) = (columns, leading);
        _written = Array.FindAll(free, column => columns[column].Kind == ColumnKind.Date);
        _times = Array.FindAll(free, column =>
            columns[column].Kind == ColumnKind.TimeOfDay || columns[column].Leaf == "datesec"
        );
        foreach ((int part, (string[] names, string[] shortNames, double least, double most)) in Parts.Index())
        {
            string[] known = part == 0 || _parts[part - 1] >= 0 ? [.. names, .. shortNames] : names;
            _parts[part] = free.FirstOrDefault(
                column =>
                    !_parts.Contains(column)
                    && known.Contains(columns[column].Leaf, StringComparer.OrdinalIgnoreCase)
                    && Holds(column, least, most, part > 0),
                -1
            );
        }

        // A part that has no year and never starts again is a time in its own right.
        bool IsPart(int part) =>
            _parts[0] >= 0
                ? IsOrdered(_parts[0])
                : !IsOrdered(_parts[part])
                    || Conventions.Steps(leading(_parts[part])).Contains(0)
                    || _written is not [];
        _parts = [.. _parts.Select((column, part) => column >= 0 && IsPart(part) ? column : -1)];
        foreach (int column in free.Where(column => columns[column].Kind == ColumnKind.Number))
        {
            if (PairsIn(column) is >= 0 and var pairs)
            {
                _stamps[column] = pairs;
            }
        }

        if (_written is [] && _stamps.Count == 0 && (_parts[0] < 0 || (_parts[1] < 0 && _parts[2] < 0)))
        {
            Guessed = BareDate.Find(columns, free, leading);
            _parts = Guessed?.Parts ?? _parts;
        }
    }

    /// <summary>The parts of the date, if only their values show them.</summary>
    public BareDate? Guessed { get; }

    /// <summary>The columns that tell of the date, and so are not variables.</summary>
    public int[] All =>
        [.. _written.Concat(_times).Concat(_stamps.Keys).Concat(_parts).Where(column => column >= 0).Distinct()];

    public static bool MayHold(string name) =>
        name == "datesec"
        || StampName().IsMatch(name)
        || Parts.Any(part => part.Names.Concat(part.Short).Contains(name, StringComparer.OrdinalIgnoreCase));

    /// <summary>The date, from a column that the user or its name chose, or else from the best there are; null if none.</summary>
    public TimeReading? Reading(int chosen)
    {
        int whole =
            _written.Contains(chosen) || _stamps.ContainsKey(chosen) ? chosen
            : chosen >= 0 && _parts.Contains(chosen) ? -1
            : _written.Concat(_stamps.Keys).FirstOrDefault(-1);
        (int[] columns, TimeRule date) = whole >= 0 ? ([whole], OfOne(whole)) : OfParts();
        if (columns is [] || (whole < 0 && columns.Length == 1))
        {
            // Years that repeat show no step.
            return
                columns is []
                || (chosen < 0 && 2 * _leading(columns[0]).Distinct().Count() <= _leading(columns[0]).Length)
                ? null
                : new TimeReading(columns, Label(columns), ClockKind.Time, TimeUnits.Years, values => values[0]);
        }

        // A time of day is added, unless the date has one of its own.
        (int Column, double Seconds)[] times = [.. _times.Take(1).Select(column => (column, 1.0))];
        times = times is [] ? [.. _parts[3..].Zip((double[])[3600, 60, 1]).TakeWhile(part => part.First >= 0)] : times;
        times =
            whole >= 0 && _leading(whole).Any(value => date([value]) % Calendar.SecondsInDay is > 0 or < 0)
                ? []
                : times;
        int[] all = [.. columns, .. times.Select(time => time.Column)];
        TimeUnits units =
            _written.Contains(whole) && _columns[whole].Calendar is not ""
                ? TimeUnits.WrittenIn(Calendar.Named(_columns[whole].Calendar)!)
                : TimeUnits.Written;
        return new TimeReading(all, Label(all), ClockKind.Dates, units, values =>
        {
            double seconds = date(values);
            for (int i = 0; i < times.Length; i++)
            {
                seconds += values[columns.Length + i] * times[i].Seconds;
            }

            return seconds;
        });
    }

    [GeneratedRegex(
        @"^(date|datum|time|datetime|timestamp|period|month|day|ym|ymd|year_?mon(th)?|y{2,4}mm(dd)?(hh)?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex StampName();

    private string Label(int[] columns) => string.Join(" with ", columns.Select(column => _columns[column].Label));

    /// <summary>A stray value does not count against a column, so that it is reported in its row.</summary>
    private bool Holds(int column, double least, double most, bool whole) =>
        _leading(column).Where(double.IsFinite).ToArray() is [_, ..] values
        && values.Count(value => value < least || value > most || (whole && !double.IsInteger(value)))
            <= values.Length / 20;

    /// <summary>Whether nearly all changes go one way. A gap or a second run is for the clock to report.</summary>
    private bool IsOrdered(int column) =>
        Conventions.Steps(_leading(column)) is var steps
        && Math.Min(steps.Count(step => step > 0), steps.Count(step => step < 0))
            <= (column == _parts[0] ? steps.Length / 20 : 0);

    private TimeRule OfOne(int column) =>
        _stamps.TryGetValue(column, out int pairs)
            ? values => DateSpelling.Stamp(values[0], pairs)
            : values => values[0];

    private double Year(double value) => Guessed?.Year(value) ?? value;

    private (int[], TimeRule) OfParts() =>
        (_parts[0] >= 0, _parts[1] >= 0, _parts[2] >= 0 && (_parts[1] < 0 || Holds(_parts[2], 1, 31, true))) switch
        {
            (false, _, _) => ([], _ => double.NaN),
            (_, false, false) => ([_parts[0]], values => values[0]),
            (_, true, _) when !Holds(_parts[0], 0, 1e6, true) => ([_parts[0]], values => values[0]),
            (_, true, false) => ([_parts[0], _parts[1]], values => DateSpelling.Of(Year(values[0]), values[1], 1)),
            (_, true, true) => (_parts[..3], values => DateSpelling.Of(Year(values[0]), values[1], values[2])),
            _ => ([_parts[0], _parts[2]], values =>
                DateSpelling.Of(values[0], 1, 1) + ((values[1] - 1) * Calendar.SecondsInDay)
            ),
        };

    /// <summary>
    /// The pairs of digits after the year, if a column holds numbers such as 199001; 0 for a spreadsheet's
    /// count of days; otherwise -1.
    /// </summary>
    private int PairsIn(int column)
    {
        Column about = _columns[column];
        bool isStated =
            about.Units.Contains("yymm", StringComparison.OrdinalIgnoreCase)
            || about.Units.Contains("%Y%m", StringComparison.Ordinal);
        if (!isStated && !(about.Units is "" && (StampName().IsMatch(about.Leaf) || (column == 0 && about.Name is ""))))
        {
            return -1;
        }

        // Numbers that are even as they stand are times, unless they are called dates.
        double[] values = [.. _leading(column).Where(double.IsFinite)];
        bool isDate =
            isStated || !(about.Name is "" || about.Leaf.StartsWith("time", StringComparison.OrdinalIgnoreCase));
        int asNumbers = Pace.Of(values, new TimeUnits("")).Regular;
        bool Fits(int pairs) =>
            values.Length > 0
            && values.All(value => double.IsFinite(DateSpelling.Stamp(value, pairs)))
            && values.All(value =>
                value / Math.Pow(100, pairs) is var year && (isDate ? year is >= 1 and < 10_000 : BareDate.IsYear(year))
            )
            && Pace.Of(Array.ConvertAll(values, value => DateSpelling.Stamp(value, pairs)), TimeUnits.Written).Regular
                is var regular
            && 2 * regular >= values.Length - 1
            && regular >= asNumbers + (isDate ? 0 : 1);

        // A count of days can be told from a time only if it keeps to the first of the month.
        bool isSerial =
            isDate
            && values.Length > 2
            && values.All(value => value > 0 && TimeUnits.Written.MonthsOf(DateSpelling.Stamp(value, 0)) % 1 == 0);
        return Enumerable.Range(1, 5).FirstOrDefault(Fits, isSerial ? 0 : -1);
    }
}
