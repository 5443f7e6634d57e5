using System.Globalization;
using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>
/// The rectangular grid of a field. The variable <c>sst[2,3]</c> holds the field <c>sst</c> at the second point of the
/// first coordinate and the third of the second. A point that no variable holds is masked.
/// </summary>
public sealed class FieldGrid
{
    // A mask takes a byte for each point. This is fifteen times a global grid of a tenth of a degree.
    private const int MostPoints = 100_000_000;

    /// <summary>Makes a grid.</summary>
    /// <param name="name">The field, as its variables are named without their indices.</param>
    /// <param name="coordinates">One for each index, in order.</param>
    public FieldGrid(string name, params Coordinate[] coordinates)
    {
        double points = coordinates.Aggregate(1.0, (product, axis) => product * axis.Values.Count);
        if (coordinates is [] || coordinates.DistinctBy(axis => axis.Name).Count() < coordinates.Length)
        {
            throw Failure.Argument("InvalidGrid", $"Give {name} one or more coordinates, each with a name of its own.");
        }

        if (points > MostPoints)
        {
            throw Failure.Limit(
                "TooLarge",
                $"The grid of {name} has {points} points, and the limit is {MostPoints}. Give a coarser or a smaller grid."
            );
        }

        (Name, Coordinates) = (name, Array.AsReadOnly([.. coordinates]));
    }

    /// <summary>The field.</summary>
    public string Name { get; }

    /// <summary>The axes, in the order of the indices.</summary>
    public IReadOnlyList<Coordinate> Coordinates { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Name}: {string.Join(", ", Coordinates)}";

    /// <summary>Whether another grid has the same points in the same order, to single precision.</summary>
    internal bool IsSame(FieldGrid other) =>
        Coordinates.Count == other.Coordinates.Count
        && Coordinates
            .Zip(other.Coordinates)
            .All(axes =>
                axes.First.Values.Count == axes.Second.Values.Count
                && axes.First.Values.Max(Math.Abs) is var size
                && axes.First.Values.Zip(axes.Second.Values)
                    .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-6 * size)
            );

    /// <summary>Whether a variable is named as an element of this field.</summary>
    internal bool Owns(string variable) =>
        variable.StartsWith(Name, StringComparison.Ordinal) && variable.AsSpan(Name.Length) is ['[', .., ']'];

    /// <summary>The point of such a variable, the last axis running fastest; null if its indices are not on the grid.</summary>
    internal int? PointOf(string variable)
    {
        string[] indices = variable[(Name.Length + 1)..^1].Split(',');
        int? point = indices.Length == Coordinates.Count ? 0 : null;
        foreach ((string text, Coordinate axis) in indices.Zip(Coordinates))
        {
            bool isIndex = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int index);
            point =
                isIndex && index >= 1 && index <= axis.Values.Count ? (point * axis.Values.Count) + index - 1 : null;
        }

        return point;
    }

    /// <summary>For each point, whether none of these variables holds it.</summary>
    internal bool[] Mask(IEnumerable<string> variables)
    {
        var mask = new bool[Coordinates.Aggregate(1, (product, axis) => product * axis.Values.Count)];
        Array.Fill(mask, true);
        foreach (int point in variables.Where(Owns).Select(PointOf).OfType<int>())
        {
            mask[point] = false;
        }

        return mask;
    }
}
