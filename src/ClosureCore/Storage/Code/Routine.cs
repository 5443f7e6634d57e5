namespace ClosureCore.Storage.Code;

/// <summary>What a routine does with an argument, in Fortran's terms.</summary>
internal enum Intent
{
    In,
    Out,
    InOut,
}

/// <summary>Who may call a routine.</summary>
internal enum Visibility
{
    Private,

    /// <summary>Users may, and in Fortran its name has no prefix.</summary>
    Public,

    /// <summary>
    /// Users may, and its name has the prefix in Fortran too. A program that uses a whole module cannot have a name of its
    /// own that the module has, and many have a <c>step</c>.
    /// </summary>
    Prefixed,
}

/// <summary>An argument of a routine: an array of the given length, or else one number.</summary>
internal sealed record Argument(string Name, int? Length = null, Intent Intent = Intent.In);

/// <summary>One function of the generated file. It gives its results in its arguments.</summary>
/// <param name="Name">Its name, without any prefix.</param>
/// <param name="Purpose">The comment above it.</param>
/// <param name="Arguments">Its arguments.</param>
/// <param name="Locals">Its working numbers and arrays.</param>
/// <param name="Body">Writes its statements.</param>
internal sealed record Routine(string Name, string Purpose, Argument[] Arguments, Block[] Locals, Action Body)
{
    public Visibility Visibility { get; init; }

    /// <summary>A routine that runs some loops.</summary>
    public static Routine Of(string name, string purpose, Argument[] arguments, List<Loop> loops, SourceFile file) =>
        new(name, purpose, arguments, [.. loops.Select(loop => loop.Local).OfType<Block>()], () =>
            loops.ForEach(loop => new LoopWriter(loop, file).Write())
        );
}

/// <summary>The sizes of what the functions of a generated file take.</summary>
/// <param name="SlowCount">The number of slow variables.</param>
/// <param name="Count">The length of a state: the slow variables, then the hidden ones.</param>
/// <param name="NoiseTimes">The correlation time of each noise source.</param>
/// <param name="TakesTime">Whether every function has the time <c>t</c> as its first argument.</param>
/// <param name="InputCount">The length of the argument <c>u</c>, which comes before the state unless it is empty.</param>
internal sealed record Signature(int SlowCount, int Count, double[] NoiseTimes, bool TakesTime, int InputCount)
{
    public bool HasRedNoise => Array.Exists(NoiseTimes, time => time > 0);

    /// <summary>The arguments that say where to evaluate.</summary>
    public Argument[] Point => [.. Time, .. Inputs("u"), new("x", Count)];

    /// <summary>The arguments that say when a step starts, and what the inputs are at its start and at its end.</summary>
    public Argument[] Interval => [.. Time, .. Inputs("u"), .. Inputs("u_next")];

    public Argument Result => new("f", Count, Intent.Out);

    private Argument[] Time => TakesTime ? [new("t")] : [];

    private Argument[] Inputs(string name) => InputCount > 0 ? [new(name, InputCount)] : [];
}
