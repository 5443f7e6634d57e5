using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Storage;

namespace ClosureCore.Import.Arrays;

/// <summary>Chooses the arrays of a file that make up the record.</summary>
internal sealed partial class ArrayChoice
{
    // A shorter array called t may be the span of a run, and a shorter array of any name a list of settings.
    private const int LeastTimes = 4,
        LeastRecord = 20;

    private readonly ImportContext _context;
    private readonly StoredArray[] _all,
        _wanted;

    public ArrayChoice(StoredArray[] all, ImportContext context)
    {
        (_all, _context) = (all, context);
        _wanted = Wanted();
        _wanted = context.Options is { Variables: null, TimeDimension: null } ? AlongTimes(_wanted) : _wanted;
        Axes = new ArrayAxes(all, _wanted, context);
    }

    public ArrayAxes Axes { get; }

    public static bool IsNamed(StoredArray array, ImportContext context) =>
        context.Options.Variables?.Any(pattern => NamePattern.Stem(pattern) == array.Name) == true;

    /// <summary>
    /// Where no array is called the time, marks one that rises evenly under a name such as 'tout' or 'years', if another
    /// array is as long.
    /// </summary>
    public static StoredArray[] WithTimesMarked(StoredArray[] all, InputFile file, ImportContext context)
    {
        bool RisesEvenly(StoredArray array) =>
            Conventions.RisesEvenly(
                array.Values(
                    file,
                    new Box(
                        new long[array.Axes.Count],
                        [.. array.Axes.Select(axis => Math.Min(axis.Length, Conventions.SniffedSamples))]
                    )
                )
            );
        bool MayBeTimes(StoredArray array) =>
            IsSeries(array)
            && array is { IsBare: false, Type.IsSupported: true }
            && !IsNamed(array, context)
            && TimesName().IsMatch(StoredArray.Leaf(array.Name))
            && all.Any(other => other != array && other.Axes.Any(axis => axis.Length == Length(array)))
            && RisesEvenly(array);
        if (
            context.Options is not { TimeColumn: null, IgnoreTime: false }
            || all.Any(array => IsSeries(array) && IsCalledTime(array))
            || Array.Find(all, MayBeTimes) is not { } times
        )
        {
            return all;
        }

        context.Warn(
            $"'{times.Name}' rises evenly, so it is taken as the time. Give -TimeColumn {times.Name} to confirm that, or -TimeColumn None if it is a variable."
        );
        var marks = new Dictionary<string, ArrayAttribute>(times.Attributes) { ["axis"] = new("T", []) };
        return Array.ConvertAll(all, array => array == times ? array with { Attributes = marks } : array);
    }

    /// <summary>
    /// The wanted arrays that vary in time, without those that only describe others, unless they are named in full.
    /// </summary>
    public PlacedArray[] Varying()
    {
        HashSet<string> coordinates =
        [
            .. _all.SelectMany(array =>
                $"{array.Text("bounds")} {array.Text("climatology")} {array.Text("coordinates")}".Split(' ')
            ),
        ];

        bool Describes(StoredArray array) =>
            array.IsAlias
            || coordinates.Contains(StoredArray.Leaf(array.Name))
            || array.Text("units").Contains(" since ", StringComparison.Ordinal)
            || (array.Axes.Any(axis => axis.Length == 2) && Conventions.Bounds().IsMatch(array.Name))
            || (
                array.Axes.Count == 1
                && array.Type.Kind != ElementKind.Float
                && Conventions.Counter().IsMatch(StoredArray.Leaf(array.Name))
            );

        PlacedArray[] placed =
        [
            .. _wanted
                .Where(array => array != Axes.Times && (IsNamed(array) || !Describes(array)))
                .Select(Axes.Place)
                .Where(array => array.TimeAxis >= 0),
        ];
        if (placed.Any(array => array.MemberAxis >= 0))
        {
            foreach (PlacedArray shared in placed.Where(array => array.MemberAxis < 0 && !IsNamed(array.Array)))
            {
                _context.Warn(
                    $"'{shared.Array.Name}' has no member dimension, so it is left out. Choose variables with -Variable."
                );
            }

            placed = [.. placed.Where(array => array.MemberAxis >= 0 || IsNamed(array.Array))];
        }

        foreach (
            PlacedArray turned in placed.Where(array =>
                array.Array.Text("MATLAB_class") != ""
                && array.ElementAxes.Count(axis => array.Array.Axes[axis].Length > 1) > 1
            )
        )
        {
            _context.Warn(
                $"MATLAB stores dimensions in reverse, so its {turned.Array.Name}(i,j) is {turned.Array.Name}[j,i] here. If the indices must match your equations, permute the array before saving it."
            );
        }

        StoredArray[] others =
        [
            .. _wanted.Except(placed.Select(array => array.Array)).Where(array => array != Axes.Times),
        ];
        if (others is not [])
        {
            _context.Note(
                $"These arrays are not series of the state, and are left out: {string.Join(", ", others.Select(array => array.Name))}."
            );
        }

        WarnOfRivals(placed, Array.FindAll(others, array => !Describes(array)));
        return placed;
    }

    private static long Length(StoredArray array) => array.Axes.Max(axis => axis.Length);

    private static bool IsSeries(StoredArray array) =>
        array.Axes.All(axis => axis.Name is "") && Length(array) >= LeastTimes && Length(array) == array.Size;

    private static bool IsCalledTime(StoredArray array) =>
        Conventions.Time().IsMatch(StoredArray.Leaf(array.Name)) || array.Text("axis") == "T";

    [GeneratedRegex(
        "^(t_?([stv]|out|eval|vec|span|grid|arr(ay)?|list|vals|points)?|times?_?(s|vec(tor)?|axis|grid|arr(ay)?|points|stamps?)|years?|days?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex TimesName();

    private bool IsNamed(StoredArray array) => IsNamed(array, _context);

    /// <summary>Where axes have no names, the record is what is as long as the times, however large the other arrays are.</summary>
    private StoredArray[] AlongTimes(StoredArray[] arrays)
    {
        bool IsTimes(StoredArray array) =>
            IsSeries(array)
            && (
                _context.Options.TimeColumn is { } chosen && !TrajectoryFileOptions.IsNone(chosen)
                    ? NamePattern.Find(chosen, [array.Name]) is not []
                    : IsCalledTime(array)
            );
        HashSet<StoredArray> times = [.. arrays.Where(IsTimes)];
        HashSet<long> lengths = [.. times.Select(Length)];
        bool Fits(StoredArray array) => array.Axes.Any(axis => lengths.Contains(axis.Length));
        StoredArray largest = arrays.MaxBy(array => array.Size)!;
        if (Fits(largest) || largest.Axes.Any(axis => axis.Name is not "") || !arrays.Except(times).Any(Fits))
        {
            return arrays;
        }

        _context.Warn(
            $"'{largest.Name}' is the largest array, but it does not fit the times in '{times.First().Name}', so it is left out. Choose arrays with -Variable."
        );
        return Array.FindAll(arrays, Fits);
    }

    /// <summary>Without times, only its size speaks for the chosen array, so the user must hear of any other that could be a record.</summary>
    private void WarnOfRivals(PlacedArray[] placed, StoredArray[] others)
    {
        HashSet<long> known = [.. placed.SelectMany(array => array.Array.Axes).Select(axis => axis.Length)];
        if (
            Axes.Times is null
            && _context.Options is { Variables: null, TimeDimension: null }
            && placed is [var first, ..]
            && Array.Find(others, array => Length(array) >= LeastRecord && !known.Contains(Length(array))) is { } rival
        )
        {
            _context.Warn(
                $"No times show which array is the record. '{first.Array.Name}' is read, and '{rival.Name}' is left out for its other length. Choose with -Variable."
            );
        }
    }

    /// <summary>
    /// The arrays that -Variable names, found before their elements are listed because others may be vast.
    /// </summary>
    private StoredArray[] Wanted()
    {
        if (_all.Length == 0)
        {
            throw _context.Refuse(
                "NoVariables",
                $"The file holds no arrays of numbers. Check the program that wrote it."
            );
        }

        string[] names = [.. _all.Select(array => array.Name)];
        return _context.Options.Variables is not { } patterns
            ? _all
            :
            [
                .. patterns
                    .SelectMany(pattern =>
                        NamePattern.Find(NamePattern.Stem(pattern), names) is { Length: > 0 } found
                            ? found
                            : throw Failure.Argument(
                                "UnknownVariable",
                                $"'{_context.Path}' has no array of numbers called '{NamePattern.Stem(pattern)}'. {Spelling.Suggest(NamePattern.Stem(pattern), names)}"
                            )
                    )
                    .Distinct()
                    .Order()
                    .Select(place => _all[place]),
            ];
    }
}
