using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>The part of a grid that some variables cover, as even cells with north at the top and east to the right.</summary>
internal sealed class MapPlane
{
    // The cells along an uneven axis, each of which shows the nearest point. They are about as fine as pixels.
    private const int RasterCells = 720;

    // Coordinates within this share of a step of even ones are drawn as even, as those of a Gaussian grid are.
    private const double NearlyEven = 0.05;

    private readonly Dictionary<(int Row, int Column), int> _variables;
    private readonly (CellAxis Axis, int[] Indices) _x,
        _y;

    public MapPlane(FieldGrid grid, IReadOnlyList<string> names)
    {
        (int Variable, int[] Index)[] points = [.. Geography.Points(grid, names)];
        int[][] used =
        [
            .. grid.Coordinates.Select((_, axis) => points.Select(point => point.Index[axis]).Distinct().ToArray()),
        ];
        int[] axes = [.. Enumerable.Range(0, used.Length).Where(axis => used.Length == 2 || used[axis].Length > 1)];
        if (axes is not [var up, var across])
        {
            throw Failure.Argument(
                "NoGrid",
                $"A map needs a field that varies along two coordinates, and {grid} varies along {axes.Length}.{(axes.Length > 2 ? $" Take one level of it, as with Select-Trajectory '{grid.Name}[1,*'." : " Leave out -Kind.")}"
            );
        }

        (int north, int east) = (Geography.LatitudeOf(grid), Geography.LongitudeOf(grid));
        (up, across) = across == north || up == east ? (across, up) : (up, across);
        (CellAxis, int[]) Cells(int axis)
        {
            Coordinate own = grid.Coordinates[axis];
            return axis == north ? Raster("Latitude (°N)", Geography.Degrees(own), used[axis], isCircle: false)
                : axis == east ? Raster("Longitude (°E)", Geography.Degrees(own), used[axis], isCircle: true)
                : Raster(
                    own.Unit is "" ? own.Name : $"{own.Name} ({own.Unit})",
                    [.. own.Values],
                    used[axis],
                    isCircle: false
                );
        }

        (_x, _y) = (Cells(across), Cells(up));
        _variables = points.ToDictionary(point => (point.Index[up], point.Index[across]), point => point.Variable);
        bool isToScale = (up, across) == (north, east) || grid.Coordinates[up].Unit == grid.Coordinates[across].Unit;
        double ratio = (_y.Axis.Last - _y.Axis.First) / (_x.Axis.Last - _x.Axis.First);
        Shape = isToScale && double.IsFinite(ratio) ? (float)Math.Min(1, ratio) : null;
    }

    /// <summary>Its height over its width, where both have one unit.</summary>
    public float? Shape { get; }

    /// <summary>The places of its variables.</summary>
    public IEnumerable<int> Variables => _variables.Values;

    /// <summary>A map of one value for each variable. Masked points are grey.</summary>
    public HeatMapPanel Panel(string title, double[] values) =>
        new(
            title,
            Cells.Of(_y.Indices.Length, _x.Indices.Length, (row, column) =>
                _variables.TryGetValue((_y.Indices[row], _x.Indices[column]), out int variable)
                    ? values[variable]
                    : double.NaN
            ),
            _x.Axis,
            _y.Axis
        );

    /// <summary>Even cells over the range of some points of an axis, and the index that each shows.</summary>
    private static (CellAxis, int[]) Raster(string label, double[] values, int[] used, bool isCircle)
    {
        double[] own = Array.ConvertAll(used, index => values[index]);
        own = isCircle ? Geography.Unwrapped(own) : own;
        (double least, double most) = (own.Min(), own.Max());
        // A box across the meridian of Greenwich reads better from -30 to 30 than from 330 to 390.
        double shift = isCircle && most > 360 && least >= 180 ? -360 : 0;
        (int Index, double At)[] points =
        [
            .. values
                .Select((value, index) => (Index: index, At: isCircle && value < least ? value + 360 : value))
                .Where(point => point.At >= least && point.At <= most)
                .OrderBy(point => point.At),
        ];
        double step = (most - least) / Math.Max(1, points.Length - 1);
        if (points.Index().All(one => Math.Abs(one.Item.At - least - (one.Index * step)) <= NearlyEven * step))
        {
            return (new(label, least + shift, most + shift), Array.ConvertAll(points, point => point.Index));
        }

        // The outermost cells reach as far beyond their points as within.
        (least, most) = ((1.5 * least) - (0.5 * points[1].At), (1.5 * most) - (0.5 * points[^2].At));
        double[] centres =
        [
            .. Enumerable.Range(0, RasterCells).Select(k => double.Lerp(least, most, (k + 0.5) / RasterCells)),
        ];
        return (
            new(label, centres[0] + shift, centres[^1] + shift),
            Array.ConvertAll(centres, centre => points.MinBy(point => Math.Abs(point.At - centre)).Index)
        );
    }
}
