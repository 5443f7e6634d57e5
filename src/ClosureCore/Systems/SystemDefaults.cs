namespace ClosureCore.Systems;

/// <summary>The times of a run when the user gives none.</summary>
internal sealed record RunDefaults(double TimeStep, double SampleInterval, double SpinUp, double Duration)
{
    /// <summary>For a stiff model, whose <see cref="TimeStep"/> is that of the exponential scheme: the explicit one's.</summary>
    public double? ExplicitStep { get; init; }
}

/// <summary>What a built-in system knows about itself. A pilot run finds whatever is absent.</summary>
internal sealed record SystemDefaults
{
    public RunDefaults? Full { get; init; }

    /// <summary>For the fast variables with the slow ones frozen, in fast time.</summary>
    public RunDefaults? Frozen { get; init; }

    /// <summary>A step for the resolved part with a closure term that is no faster than it.</summary>
    public double? ReducedStep { get; init; }

    /// <summary>Whether the equations are known to be forced and damped, and so to have no invariants to search for.</summary>
    public bool IsForcedAndDamped { get; init; }

    public double? CorrelationWindow { get; init; }

    public double? MaxLag { get; init; }

    public (double Least, double Most)? Range { get; init; }

    public bool Center { get; init; } = true;

    /// <summary>These defaults, with the shortest steps that the system has at some other parameters, if any are given.</summary>
    public SystemDefaults WithShortestSteps(SystemDefaults[] elsewhere) =>
        elsewhere is []
            ? this
            : this with
            {
                Full = Full is null ? null : Full with { TimeStep = elsewhere.Min(one => one.Full!.TimeStep) },
                ReducedStep = elsewhere.Min(one => one.ReducedStep),
            };

    /// <summary>The times of a reduced run: the full run's where they are known, with a step of its own.</summary>
    public RunDefaults ForReduced(Func<RunDefaults> pilot) =>
        (Full ?? pilot()) with
        {
            TimeStep = ReducedStep ?? pilot().TimeStep,
            ExplicitStep = ReducedStep is null ? pilot().ExplicitStep : null,
        };
}

/// <summary>All that is needed to build a system again.</summary>
/// <param name="Name">The system's name.</param>
/// <param name="IsBuiltIn">Whether the name is that of a built-in system.</param>
/// <param name="Text">The equations.</param>
/// <param name="Overrides">The parameters that the user set, under their declared names.</param>
internal sealed record SystemRecipe(
    string Name,
    bool IsBuiltIn,
    string Text,
    IReadOnlyDictionary<string, double> Overrides
)
{
    private const string CitationMark = "# Source:";

    /// <summary>The series of its inputs, and of any parameters that vary in time.</summary>
    public IForcing? Forcing { get; init; }

    /// <summary>Where the equations come from.</summary>
    public string? Citation { get; } = CitationIn(Text);

    /// <summary>
    /// The recipe of a built-in system. Its text is stored in users' files, and stays free of the citation.
    /// </summary>
    public static SystemRecipe BuiltIn(SystemRecipe file) =>
        file with
        {
            IsBuiltIn = true,
            Text = string.Join(
                '\n',
                file.Text.Split('\n').Where(line => !line.StartsWith(CitationMark, StringComparison.Ordinal))
            ),
        };

    /// <summary>What the first comment that starts with the mark says.</summary>
    public static string? CitationIn(string text) =>
        text.Split('\n')
            .FirstOrDefault(line => line.StartsWith(CitationMark, StringComparison.Ordinal))
            ?[CitationMark.Length..].Trim();
}
