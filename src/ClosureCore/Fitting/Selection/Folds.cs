namespace ClosureCore.Fitting;

/// <summary>Splits data for cross-validation. Neighbouring blocks are held out together, since they may be correlated.</summary>
internal static class Folds
{
    /// <summary>The independent blocks that a run is dealt into: one for each member of a default ensemble.</summary>
    public const int Blocks = 16;

    /// <summary>For each of some folds, the blocks to fit to and those to test on.</summary>
    public static (T[] Training, T[] Test)[] Of<T>(T[] blocks, int count) =>
        [
            .. from fold in Enumerable.Range(0, count)
            let first = fold * blocks.Length / count
            let end = (fold + 1) * blocks.Length / count
            select ((T[])[.. blocks[..first], .. blocks[end..]], blocks[first..end]),
        ];
}
