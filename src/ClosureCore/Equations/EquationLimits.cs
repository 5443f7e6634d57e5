namespace ClosureCore.Equations;

/// <summary>The limits on equations. They keep a mistake from exhausting memory or the stack.</summary>
internal static class EquationLimits
{
    public const int Characters = 4_000_000;
    public const int Variables = 100_000;
    public const int Indices = 4;

    /// <summary>Brackets, calls, signs and powers inside one another.</summary>
    public const int Nesting = 64;

    /// <summary>Operations inside one another once every <c>let</c> is written out.</summary>
    public const int Depth = 200;

    /// <summary>Numbers, names and operations once every index and sum is written out.</summary>
    public const int Expansion = 8_000_000;
}
