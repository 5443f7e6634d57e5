using System.Collections.ObjectModel;

namespace ClosureCore.Simulation;

/// <summary>
/// All that is known of a trajectory beside its names, its spacing and its values. Views copy it whole, so a new entry
/// survives them. One that runs along the variables or the samples belongs in <see cref="Select"/> or <see cref="Slice"/> too.
/// </summary>
internal sealed record TrajectoryMetadata
{
    public static TrajectoryMetadata None { get; } = new();

    /// <summary>The time of the first sample, for a trajectory that does not list its times.</summary>
    public double? Start { get; init; }

    /// <summary>Where the start is not known: the time since the first sample of what this is a part of.</summary>
    public double Skipped { get; init; }

    /// <summary>The dates, which count samples, and so belong only to a trajectory that does not list its times.</summary>
    public Timeline? Dates { get; init; }

    /// <summary>The dates of a trajectory whose times are uneven.</summary>
    public DatedTimes? ListedDates { get; init; }

    public string TimeUnit { get; init; } = "";

    /// <summary>The unit of each variable; an empty list if none is known.</summary>
    public IReadOnlyList<string> Units
    {
        get;
        init => field = value.All(unit => unit is "") ? [] : Array.AsReadOnly([.. value]);
    } = [];

    public IReadOnlyList<PrincipalMode> Modes { get; init; } = [];

    public IReadOnlyDictionary<string, double> Parameters { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    public Trajectory? Inputs { get; init; }

    public IReadOnlyList<FieldGrid> Fields { get; init; } = [];

    /// <summary>The cycles and trends that were removed, in order.</summary>
    public IReadOnlyList<Climatology> Removed { get; init; } = [];

    /// <summary>For principal components of the variables. Components of components forget the first source and its grids.</summary>
    public TrajectoryMetadata OfComponents(PrincipalMode[] modes) =>
        this with
        {
            Units = Units.Distinct().ToArray() is [var only] ? [.. modes.Select(_ => only)] : [],
            Modes = Array.AsReadOnly(modes),
            Fields = Modes is [] ? Fields : [],
            Removed =
            [
                .. from one in Removed
                where Modes is [] || one.IsOfComponents
                select one with
                {
                    IsOfComponents = false,
                },
            ],
        };

    /// <summary>For differences between states, to which no mean, cycle or trend is to be restored, at times of their own.</summary>
    public TrajectoryMetadata OfDifferences()
    {
        double[] zero = Modes is [var first, ..] ? new double[first.Mean.Length] : [];
        return new()
        {
            Start = 0,
            TimeUnit = TimeUnit,
            Units = Units,
            Fields = Fields,
            Modes =
            [
                .. Modes.Select(mode => new PrincipalMode(mode.Variables, mode.Pattern, zero, mode.ExplainedVariance)
                {
                    Weights = mode.Weights,
                }),
            ],
        };
    }

    /// <summary>For some variables under new names. A grid finds its points by name, so it is lost with their names.</summary>
    public TrajectoryMetadata Select(int[] variables, IReadOnlyList<string> oldNames, IReadOnlyList<string> names)
    {
        IReadOnlyList<T> Chosen<T>(IReadOnlyList<T> all) =>
            all is [] ? [] : Array.AsReadOnly(Array.ConvertAll(variables, variable => all[variable]));
        bool IsKept(FieldGrid grid) =>
            names.Any(grid.Owns)
            && names.Zip(variables).All(pair => !grid.Owns(pair.First) || pair.First == oldNames[pair.Second]);
        return this with
        {
            Units = Chosen(Units),
            Modes = Chosen(Modes),
            Fields = Modes is [] ? Array.AsReadOnly([.. Fields.Where(IsKept)]) : Fields,
        };
    }

    /// <summary>For one in so many evenly spaced samples, after some have been passed over.</summary>
    public TrajectoryMetadata Slice(int skip, int every, double interval) =>
        this with
        {
            Start = Start + (skip * interval),
            Skipped = Start is null ? Skipped + (skip * interval) : 0,
            Dates = Dates?.From(skip, every),
        };
}
