using System.Collections.ObjectModel;
using ClosureCore.Foundation;

namespace ClosureCore.Systems;

/// <summary>The values of a parameter or of a slow variable for which a closure is made.</summary>
/// <param name="Name">The parameter or the variable.</param>
/// <param name="Least">Its least value.</param>
/// <param name="Most">Its greatest value.</param>
public sealed record ValueRange(string Name, double Least, double Most)
{
    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Name} from {Least} to {Most}");

    /// <summary>The value that lies at some share of the way through the range.</summary>
    internal double At(double share) => share == 1 ? Most : Least + (share * (Most - Least));
}

/// <summary>A list of ranges that equals any other with the same entries, so that settings which hold it can be compared.</summary>
internal sealed class ValueRanges(IEnumerable<ValueRange> ranges) : ReadOnlyCollection<ValueRange>([.. ranges])
{
    public override bool Equals(object? obj) => obj is ValueRanges other && this.SequenceEqual(other);

    public override int GetHashCode() => Count;

    public override string ToString() => string.Join(", ", this);
}
