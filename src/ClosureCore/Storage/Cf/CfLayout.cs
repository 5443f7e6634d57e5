using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;
using ClosureCore.Storage.Saved;

namespace ClosureCore.Storage.Cf;

/// <summary>A variable of a CF file, and for each of its points the column of the series that holds it, or -1.</summary>
internal sealed record CfField(NetCdfVariable Variable, int[] Columns);

/// <summary>Gathers the columns of a series into the variables of a CF file: one for each name, on its grid if it has one.</summary>
internal sealed partial class CfLayout
{
    /// <summary>NetCDF's default for doubles. CDO does not take NaN for a missing value in every operator.</summary>
    public const double Fill = 9.969209968386869e36;

    // Elements without a grid are gathered into an array if they fill this share of it, or if it is small.
    private const double LeastFilled = 0.01;
    private const int SmallArray = 10_000;

    private readonly HashSet<string> _taken;
    private readonly NetCdfDimension[] _leading;

    /// <param name="leading">The dimensions of time and members.</param>
    public CfLayout(NetCdfDimension[] leading) =>
        (_leading, _taken) = (leading, [.. leading.Select(axis => axis.Name)]);

    /// <summary>The coordinates of the grids, with their values.</summary>
    public List<(NetCdfVariable Variable, Coordinate Source)> Coordinates { get; } = [];

    /// <summary>The names that NetCDF does not allow, or that are in use, and what they became.</summary>
    public List<(string Old, string New)> Renamed { get; } = [];

    public CfField[] Fields(Trajectory series) => Fields(series, _leading, "");

    /// <summary>The variables of some patterns, which stand in place of samples, along the dimension of their components if that fits.</summary>
    public CfField[] Patterns(Trajectory patterns, CfField[] components) =>
        Fields(
            patterns,
            [
                components is [var only]
                && only.Variable.Dimensions.Count > _leading.Length
                && only.Columns.SequenceEqual(Enumerable.Range(0, patterns.SampleCount))
                    ? only.Variable.Dimensions[^1]
                    : new(Unique("mode"), patterns.SampleCount),
            ],
            "_pattern"
        );

    private CfField[] Fields(Trajectory series, NetCdfDimension[] leading, string suffix) =>
        [
            .. series
                .Names.Select((name, column) => (Column: column, Parts: Element().Match(name)))
                .GroupBy(
                    entry =>
                        entry.Parts.Success
                            ? (entry.Parts.Groups[1].Value, entry.Parts.Groups[2].Captures.Count)
                            : (series.Names[entry.Column], 0),
                    entry =>
                        (
                            entry.Column,
                            Index: entry
                                .Parts.Groups[2]
                                .Captures.Select(index => int.Parse(index.Value, CultureInfo.InvariantCulture))
                                .ToArray()
                        )
                )
                .SelectMany(array => Gather(series, array.Key.Item1, [.. array], leading, suffix)),
        ];

    [GeneratedRegex(@"^(.+)\[(?:([1-9][0-9]{0,8})(?:,(?=[1-9])|(?=\])))+\]$")]
    private static partial Regex Element();

    private static NetCdfAttribute[] Marks(Coordinate axis)
    {
        (string Axis, string Name, string Unit)? known = axis.Name.ToUpperInvariant() switch
        {
            "LAT" or "LATITUDE" => ("Y", "latitude", "degrees_north"),
            "LON" or "LONGITUDE" => ("X", "longitude", "degrees_east"),
            _ => null,
        };
        return axis.Unit is not "" && axis.Unit != known?.Unit ? [NetCdfAttribute.Of("units", axis.Unit)]
            : known is var (letter, name, unit)
                ?
                [
                    NetCdfAttribute.Of("units", unit),
                    NetCdfAttribute.Of("standard_name", name),
                    NetCdfAttribute.Of("axis", letter),
                ]
            : [];
    }

    private CfField[] Gather(
        Trajectory series,
        string name,
        (int Column, int[] Index)[] elements,
        NetCdfDimension[] leading,
        string suffix
    )
    {
        int rank = elements[0].Index.Length;
        FieldGrid? grid = series.Modes is []
            ? series.Fields.FirstOrDefault(field => field.Name == name && field.Coordinates.Count == rank)
            : null;
        int[] shape =
        [
            .. Enumerable
                .Range(0, rank)
                .Select(axis => grid?.Coordinates[axis].Values.Count ?? elements.Max(one => one.Index[axis])),
        ];
        double points = shape.Aggregate(1.0, (product, length) => product * length);
        string[] units = [.. elements.Select(one => series.Units[one.Column]).Distinct()];
        if (
            rank == 0
            || units.Length > 1
            || (grid is null && points > Math.Max(SmallArray, elements.Length / LeastFilled))
        )
        {
            return Array.ConvertAll(elements, one =>
                Field(Unique(series.Names[one.Column] + suffix), series.Units[one.Column], leading, [one.Column])
            );
        }

        int[] columns = [.. Enumerable.Repeat(-1, (int)points)];
        foreach ((int column, int[] index) in elements)
        {
            columns[index.Zip(shape).Aggregate(0, (point, axis) => (point * axis.Second) + axis.First - 1)] = column;
        }

        string own = Unique(name + suffix);
        NetCdfDimension Axis(int length, int axis) =>
            grid is null
                ? new(Unique(rank > 1 ? Message.Of($"{own}_index{axis + 1}") : $"{own}_index"), length)
                : DimensionOf(grid.Coordinates[axis]);
        return [Field(own, units[0], [.. leading, .. shape.Select(Axis)], columns)];
    }

    private static CfField Field(string name, string unit, NetCdfDimension[] axes, int[] columns) =>
        new(
            new NetCdfVariable(
                name,
                NetCdfType.Double,
                axes,
                [
                    NetCdfAttribute.Of("_FillValue", Fill),
                    .. unit is "" ? [] : (NetCdfAttribute[])[NetCdfAttribute.Of("units", unit)],
                ]
            ),
            columns
        );

    /// <summary>Fields share an axis that has the same name and values.</summary>
    private NetCdfDimension DimensionOf(Coordinate axis)
    {
        if (
            Coordinates
                .Find(known => known.Source.Name == axis.Name && known.Source.Values.SequenceEqual(axis.Values))
                .Variable is
            { } shared
        )
        {
            return shared.Dimensions[0];
        }

        var dimension = new NetCdfDimension(Unique(axis.Name), axis.Values.Count);
        Coordinates.Add((new NetCdfVariable(dimension.Name, NetCdfType.Double, [dimension], Marks(axis)), axis));
        return dimension;
    }

    private string Unique(string name)
    {
        // NetCDF allows 256 bytes, and a letter takes at most three.
        const int Longest = 80;
        string legal = NetCdfWriter.IsLegal(name) && Encoding.UTF8.GetByteCount(name) <= 3 * Longest
                ? name
                : string.Concat(NamePattern.Identifier(name).Take(Longest)).Normalize(),
            unique = legal;
        for (int copy = 2; !_taken.Add(unique); copy++)
        {
            unique = Message.Of($"{legal}_{copy}");
        }

        Renamed.AddRange(unique == name ? [] : [(name, unique)]);
        return unique;
    }
}
