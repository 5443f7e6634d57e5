using System.Globalization;
using ClosureCore.Foundation;
using ClosureCore.Import.Time;
using ClosureCore.Storage;

namespace ClosureCore.Import.Arrays;

/// <summary>
/// Finds the axes along which time and members run in a file's arrays, and the array that holds the times.
/// </summary>
internal sealed class ArrayAxes
{
    // An axis this long could be a record, and the first is surely the time only if it is this many times longer.
    private const int LeastRival = 8;
    private const int Narrow = 5;

    private readonly IReadOnlyList<StoredArray> _all;
    private readonly ImportContext _context;
    private readonly ArrayAxis _time;
    private readonly int? _timePlace,
        _memberPlace;
    private readonly string? _member;

    /// <param name="all">Every array in the file.</param>
    /// <param name="wanted">Those that may hold chosen variables; at least one.</param>
    /// <param name="context">The import.</param>
    public ArrayAxes(IReadOnlyList<StoredArray> all, IReadOnlyList<StoredArray> wanted, ImportContext context)
    {
        (_all, _context) = (all, context);
        TrajectoryFileOptions options = context.Options;
        StoredArray largest = wanted.MaxBy(array => array.Size)!;
        ArrayAxis[] named =
        [
            .. wanted.SelectMany(array => array.Axes).Where(axis => axis.Name.Length > 0).DistinctBy(axis => axis.Name),
        ];
        StoredArray[] times = TimeArrays(largest);
        if (options.MemberDimension is not { } members)
        {
            _member = Single([.. named.Where(IsMember)], "MemberDimension")?.Name;
        }
        else if (
            !TrajectoryFileOptions.IsNone(members)
            && !all.Any(array => array is { Axes: [var only] } && array.Name == members && only.Name != members)
        )
        {
            (ArrayAxis axis, _memberPlace) = Chosen(members, named, largest, "MemberDimension");
            _member = axis.Name;
        }

        if (options.TimeDimension is { } choice)
        {
            (_time, _timePlace) = Chosen(choice, named, largest, "TimeDimension");
        }
        else
        {
            ArrayAxis[] free = [.. named.Where(axis => axis.Name != _member)];
            _time = Single(
                [
                    .. free.Where(axis =>
                        times.Any(array => LongAxis(array)?.Name == axis.Name)
                        || (options.TimeColumn is null && IsTimeName(axis.Name))
                    ),
                ],
                "TimeDimension"
            )
                ?? times
                    .Select(LongAxis)
                    .FirstOrDefault(axis =>
                        axis is { Name: "" } && largest.Axes.Any(other => other.Length == axis.Length)
                    )
                ?? Single([.. free.Where(axis => axis.Unlimited)], "TimeDimension")
                ?? Leading(largest);
        }

        StoredArray? Along(IEnumerable<StoredArray> arrays) =>
            arrays.FirstOrDefault(array => LongAxis(array) is { } axis && IsTime(axis));
        StoredArray? ownTimes = all.FirstOrDefault(array =>
            !array.IsBare
            && StoredArray.Leaf(array.Name).Equals(options.TimeColumn ?? "time", StringComparison.OrdinalIgnoreCase)
            && Place(array) is { TimeAxis: >= 0, MemberAxis: >= 0, Members: > 0, ElementAxes: [] }
        );
        times = ownTimes is null ? times : [.. times, ownTimes];
        Times = TrajectoryFileOptions.IsNone(options.TimeColumn)
            ? null
            : Along(times) ?? ownTimes ?? Along(all.Where(array => array.Name == _time.Name));
        TimesAreCounts =
            Times is not null
            && !times.Contains(Times)
            && (Times.Type.Kind != Binary.ElementKind.Float || options.TimeDimension is null);
        if (
            options.TimeColumn is { } column
            && !largest.IsBare
            && !TrajectoryFileOptions.IsNone(column)
            && !times.Contains(Times)
        )
        {
            throw Failure.Argument(
                "UnknownColumn",
                $"'{context.Path}' has no variable '{column}' that runs along the time dimension alone. {Spelling.Suggest(column, all.Where(array => LongAxis(array) is not null).Select(array => array.Name))}"
            );
        }

        Times =
            Times is not null && TimeUnits.HasOrigin(Times.Text("units"))
                ? TimeBounds.Centred(Times, all, wanted, context)
                : Times;
    }

    /// <summary>The coordinate of the time axis, or the times of each member, if the file has them.</summary>
    public StoredArray? Times { get; }

    /// <summary>Whether nothing says that <see cref="Times"/> holds times rather than the numbers of steps.</summary>
    public bool TimesAreCounts { get; }

    public PlacedArray Place(StoredArray array)
    {
        int[] axes = [.. Enumerable.Range(0, array.Axes.Count)];
        if (array == Times && LongAxis(array) is not null)
        {
            return new PlacedArray(array, axes.MaxBy(axis => array.Axes[axis].Length), -1);
        }

        int member = axes.FirstOrDefault(
            axis => _member is "" ? axis == _memberPlace : array.Axes[axis].Name == _member,
            -1
        );
        int[] time =
        [
            .. axes.Where(axis =>
                IsTime(array.Axes[axis])
                && (
                    _time.Name.Length > 0
                    || (_timePlace is null ? axis != member : axis == _timePlace || axes.Length == 1)
                )
            ),
        ];
        if (time.Length > 1 && _time.Name.Length == 0)
        {
            throw _context.Refuse(
                "AmbiguousDimension",
                $"Time could run along more than one dimension: {Describe(array)}. Give -TimeDimension, counted from 1, or choose other arrays with -Variable."
            );
        }

        return time.Contains(member)
            ? throw Failure.Argument(
                "InvalidSetting",
                $"Time and members cannot run along the same dimension of '{array.Name}' in '{_context.Path}'. Check -TimeDimension and -MemberDimension."
            )
            : new PlacedArray(array, time.FirstOrDefault(-1), member);
    }

    /// <summary>The one axis of a series, which MATLAB stores as a matrix of one row or column.</summary>
    private static ArrayAxis? LongAxis(StoredArray array) =>
        array.Axes.Count > 0 && array.Axes.Count(axis => axis.Length != 1) <= 1
            ? array.Axes.MaxBy(axis => axis.Length)
            : null;

    private static bool IsTimeName(string name) =>
        Conventions.Time().IsMatch(StoredArray.Leaf(name))
        || Conventions.PossibleTime().IsMatch(StoredArray.Leaf(name));

    private bool IsTime(ArrayAxis axis) =>
        _time.Name.Length > 0 ? axis.Name == _time.Name : axis.Length == _time.Length;

    private bool IsMember(ArrayAxis axis) =>
        axis.Name != _context.Options.TimeDimension
        && (
            Conventions.Member().IsMatch(StoredArray.Leaf(axis.Name))
            || _all.Any(array => array.Name == axis.Name && array.Text("standard_name") == "realization")
        );

    /// <summary>The series that could be the times, the likeliest first.</summary>
    private StoredArray[] TimeArrays(StoredArray largest)
    {
        StoredArray[] series = [.. _all.Where(array => !array.IsBare && LongAxis(array) is not null)];
        if (_context.Options.TimeColumn is { } choice)
        {
            return
            [
                .. NamePattern.Find(choice, [.. series.Select(array => array.Name)]).Select(place => series[place]),
            ];
        }

        static string Group(StoredArray array) => array.Name[..^StoredArray.Leaf(array.Name).Length];
        static bool IsCoordinate(StoredArray array) => array.Name == array.Axes[0].Name;
        StoredArray[] times =
        [
            .. series
                .Where(array =>
                    Conventions.Time().IsMatch(StoredArray.Leaf(array.Name))
                    || (IsCoordinate(array) && IsTimeName(array.Name))
                    || array.Text("axis") == "T"
                    || array.Text("standard_name") == "time"
                    || array.Text("units").Contains(" since ", StringComparison.OrdinalIgnoreCase)
                    || (IsCoordinate(array) && TimeUnits.HasOrigin(array.Text("units")))
                )
                .OrderByDescending(IsCoordinate)
                .ThenByDescending(array => Group(array) == Group(largest))
                .ThenByDescending(array => StoredArray.Leaf(array.Name).Length > 1),
        ];

        // An age may be a variable or a class of a population, so it is the time only where nothing else can be.
        return times is not [] || _all.Any(array => array.Axes.Any(axis => IsTimeName(axis.Name)))
            ? times
            :
            [
                .. series
                    .Where(array =>
                        (IsCoordinate(array) || array.Axes[0].Name is "")
                        && Ages.AreNamed($"{StoredArray.Leaf(array.Name)} {array.Text("units")}")
                    )
                    .OrderBy(array => array.Name.Length)
                    .Take(1),
            ];
    }

    /// <summary>The axis that an option names, and its place if the file gives it no name.</summary>
    private (ArrayAxis Axis, int? Place) Chosen(string choice, ArrayAxis[] named, StoredArray largest, string option)
    {
        if (NamePattern.Find(choice, [.. named.Select(axis => axis.Name)]) is [int only])
        {
            return (named[only], null);
        }

        return
            int.TryParse(choice, CultureInfo.InvariantCulture, out int number)
            && number >= 1
            && number <= largest.Axes.Count
            ? (largest.Axes[number - 1], number - 1)
            : throw Failure.Argument(
                "UnknownDimension",
                $"'{_context.Path}' has no dimension '{choice}'. Give -{option} a name or a number from 1: {Describe(largest)}."
            );
    }

    private ArrayAxis? Single(ArrayAxis[] axes, string option) =>
        axes.Length > 1
            ? throw _context.Refuse(
                "AmbiguousDimension",
                $"Both '{axes[0].Name}' and '{axes[1].Name}' could be the -{option}. Give that option, or choose arrays with -Variable."
            )
            : axes.FirstOrDefault();

    /// <summary>With nothing else to go by, time is the first axis, provided that it is also the longest.</summary>
    private ArrayAxis Leading(StoredArray array)
    {
        ArrayAxis[] axes =
        [
            .. array.Axes.Where((axis, place) => _member is "" ? place != _memberPlace : axis.Name != _member),
        ];
        if (axes.Length == 0 || (axes[0].Length > 0 && axes.Skip(1).Any(axis => axis.Length >= axes[0].Length)))
        {
            throw _context.Refuse(
                "AmbiguousDimension",
                $"Nothing says along which dimension time runs: {Describe(array)}. Give -TimeDimension, counted from 1, and -MemberDimension if one counts members."
            );
        }

        // Members or variables can outnumber samples, so only a long and narrow matrix leaves no doubt.
        if (
            axes.Skip(1).Count(axis => axis.Length > 1) > 1
            || axes.Skip(1).Any(axis => axis.Length >= LeastRival && Narrow * axis.Length > axes[0].Length)
        )
        {
            _context.Warn(
                $"Time is taken to run along the first dimension, but nothing says so: {Describe(array)}. Give -TimeDimension, counted from 1, and -MemberDimension if one counts members."
            );
        }

        _context.Note($"Time is taken to run along the first and longest dimension: {Describe(array)}.");
        return axes[0];
    }

    private static string Describe(StoredArray array) =>
        $"'{array.Name}' has the shape ({string.Join(", ", array.Axes.Select(axis => Message.Of($"{axis.Name}{(axis.Name.Length > 0 ? " = " : "")}{axis.Length}")))})";
}
