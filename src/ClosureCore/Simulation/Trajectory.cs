using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>Series of several variables, for one or more members: those of an ensemble, or the segments of a record.</summary>
/// <remarks>
/// Members may differ in length, their times may be uneven, and values may be missing. Whatever needs a trajectory
/// that <see cref="IsRegular"/> refuses any other with the error <c>IrregularRecord</c>.
/// </remarks>
public sealed partial class Trajectory
{
    private readonly ISampleSource _source;
    private IReadOnlyList<string>? _units;

    /// <summary>A regular trajectory.</summary>
    internal Trajectory(
        string name,
        IReadOnlyList<string> names,
        int members,
        int sampleCount,
        double sampleInterval,
        ISampleSource source
    )
        : this(name, names, SampleTimes.Even(members, sampleCount, sampleInterval), source, mayHaveGaps: false) { }

    /// <summary>Any trajectory. If it may have gaps, the source is read once to count them.</summary>
    internal Trajectory(
        string name,
        IReadOnlyList<string> names,
        SampleTimes times,
        ISampleSource source,
        bool mayHaveGaps
    )
    {
        (Name, Names, Times, _source) = (name, Array.AsReadOnly([.. names]), times, source);
        GapCount = mayHaveGaps ? CountGaps() : 0;
        IsRegular = GapCount == 0 && times is { Count: not null, Interval: not null };
    }

    /// <summary>What the series came from, such as a model or a file. It labels comparisons and plots.</summary>
    public string Name { get; }

    /// <summary>The variables, with indices from 1: <c>x[1]</c>, <c>y[2,3]</c>.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of variables.</summary>
    public int VariableCount => Names.Count;

    /// <summary>The number of ensemble members, or of segments.</summary>
    public int Members => Times.Members;

    /// <summary>Whether the members are equally long, evenly sampled at one interval, and without gaps.</summary>
    public bool IsRegular { get; }

    /// <summary>The number of samples in each member.</summary>
    /// <exception cref="ClosureException">The members differ in length; see <see cref="SampleCounts"/>.</exception>
    public int SampleCount => Times.Count ?? throw Irregularity.Of(this);

    /// <summary>The length of each member in turn.</summary>
    public IReadOnlyList<int> SampleCounts =>
        field ??= Array.AsReadOnly([.. Enumerable.Range(0, Members).Select(Times.CountOf)]);

    /// <summary>The time between samples.</summary>
    /// <exception cref="ClosureException">The times are uneven; see <see cref="GetTimes"/>.</exception>
    public double SampleInterval => Times.Interval ?? throw Irregularity.Of(this);

    /// <summary>The time covered, in total over all members.</summary>
    /// <exception cref="ClosureException">The times are uneven.</exception>
    public double Duration =>
        Times.Count is { } count
            ? SampleInterval * count * Members
            : SampleInterval * SampleCounts.Sum(one => (long)one);

    /// <summary>The number of values that are missing.</summary>
    public long GapCount { get; }

    /// <summary>The time of every member's first sample, in the unit of the interval, where it is known and the same.</summary>
    public double? Start
    {
        get => Times.Listed is null ? Metadata.Start : Times.CommonStart;
        internal init => Metadata = Metadata with { Start = value };
    }

    /// <summary>The date of every member's first sample, as ISO 8601 writes it, where it is known.</summary>
    public string? StartDate => Start is null && Dates is null ? null : DateOf(0);

    /// <summary>The calendar of that date, as the CF conventions name it.</summary>
    public string? Calendar => AnyDates?.Calendar.Name;

    /// <summary>The unit of the interval, such as days or months; empty if it is not known.</summary>
    public string TimeUnit
    {
        get => Metadata.TimeUnit;
        internal init => Metadata = Metadata with { TimeUnit = value };
    }

    /// <summary>The unit of each variable; empty where it is not known.</summary>
    public IReadOnlyList<string> Units
    {
        get => _units ??= Metadata.Units is [] ? Array.AsReadOnly([.. Names.Select(_ => "")]) : Metadata.Units;
        internal init => Metadata = Metadata with { Units = value };
    }

    /// <summary>For principal components, what each variable stands for; otherwise empty.</summary>
    public IReadOnlyList<PrincipalMode> Modes => Metadata.Modes;

    /// <summary>The parameters under which it was made, where they are known. For a run, those of its system.</summary>
    public IReadOnlyDictionary<string, double> Parameters => Metadata.Parameters;

    /// <summary>The series of the inputs that drove every member, on the same clock; null if none are known.</summary>
    public Trajectory? Inputs => Metadata.Inputs;

    /// <summary>The grids of the fields among its variables, or among those that its <see cref="Modes"/> come from.</summary>
    public IReadOnlyList<FieldGrid> Fields => Metadata.Fields;

    internal SampleTimes Times { get; }

    /// <summary>In an initialiser this comes first, because it replaces what the other properties have set.</summary>
    internal TrajectoryMetadata Metadata { get; init; } = TrajectoryMetadata.None;

    internal Timeline? Dates
    {
        get => Metadata.Dates;
        init => Metadata = Metadata with { Dates = value };
    }

    /// <summary>Dates on its calendar, whether its times are even or not. They count its samples only if they are.</summary>
    internal Timeline? AnyDates => Dates ?? Metadata.ListedDates?.Dates;

    /// <inheritdoc cref="TrajectoryMetadata.Skipped"/>
    internal double Skipped => Metadata.Skipped;

    /// <summary>The variables that its grids refer to.</summary>
    internal IReadOnlyList<string> GridVariables => Modes is [var mode, ..] ? mode.Variables : Names;

    /// <summary>For each point of a field's grid, the last axis running fastest: whether no variable holds it.</summary>
    /// <param name="field">The name of one of <see cref="Fields"/>.</param>
    public bool[] GetMask(string field) =>
        Fields.FirstOrDefault(grid => grid.Name == field)?.Mask(GridVariables)
        ?? throw Failure.Argument(
            "UnknownVariable",
            $"{Name} has no grid for '{field}'. Name one of its Fields, or add the grid with a TrajectoryDescription."
        );

    /// <inheritdoc/>
    public override string ToString()
    {
        string length = Times.Count is { } count
            ? Message.Of($"{count}")
            : Message.Of($"{SampleCounts.Min()} to {SampleCounts.Max()}");
        string spacing = Times.Interval is { } interval ? Message.Of($"every {interval}") : "at uneven times";
        string gaps = GapCount == 0 ? "" : Message.Of($", with {GapCount} values missing");
        return Message.Of($"{VariableCount} variables, {Members} members of {length} samples {spacing}{gaps}");
    }
}
