using System.Collections.ObjectModel;
using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>What is known of a trajectory beside its values. Whatever is not given stays as it is.</summary>
public sealed class TrajectoryDescription
{
    /// <summary>The name that labels comparisons and plots.</summary>
    public string? Name { get; init; }

    /// <summary>The unit of its times.</summary>
    public string? TimeUnit { get; init; }

    /// <summary>The unit of each variable.</summary>
    public string[]? Units { get; init; }

    /// <summary>The parameters under which it was made.</summary>
    public IReadOnlyDictionary<string, double>? Parameters { get; init; }

    /// <summary>The series of its inputs: one member, whose times are known and on the same clock. It is copied.</summary>
    public Trajectory? Inputs { get; init; }

    /// <summary>The grids of the fields among its variables.</summary>
    public FieldGrid[]? Fields { get; init; }

    /// <summary>The same samples with this description. No values are copied.</summary>
    /// <param name="data">The trajectory.</param>
    public Trajectory Of(Trajectory data)
    {
        if ((UnitsFault(data) ?? ParametersFault() ?? InputsFault(data) ?? FieldsFault(data)) is { } fault)
        {
            throw Failure.Argument("InvalidTrajectory", $"{fault}");
        }

        return data.With(
            data.Metadata with
            {
                TimeUnit = TimeUnit ?? data.TimeUnit,
                Units = Units ?? data.Units,
                Parameters = Parameters is null
                    ? data.Parameters
                    : new ReadOnlyDictionary<string, double>(new OrderedDictionary<string, double>(Parameters)),
                Inputs = Inputs?.InMemory() ?? data.Inputs,
                Fields = Fields is null ? data.Fields : Array.AsReadOnly([.. Fields]),
            },
            Name
        );
    }

    private static bool HasTimes(Trajectory data) => data.Start is not null || data.Times.Listed is not null;

    private string? UnitsFault(Trajectory data) =>
        Units is not null && (Units.Length != data.VariableCount || Array.Exists(Units, unit => unit is null))
            ? Message.Of(
                $"Give a unit, or an empty text, for each of the {data.VariableCount} variables of {data.Name}."
            )
            : null;

    private string? ParametersFault() =>
        Parameters
            ?.Where(parameter => parameter.Key is "" || !double.IsFinite(parameter.Value))
            .Select(parameter =>
                Message.Of($"The parameter '{parameter.Key}' is {parameter.Value}. Give a name and a finite number.")
            )
            .FirstOrDefault();

    private string? InputsFault(Trajectory data) =>
        (Inputs ?? data.Inputs) switch
        {
            null => null,
            { Members: > 1 } => "All members share one series of inputs. Choose it with Select-Trajectory -Member.",
            { Inputs: not null } => "Inputs cannot have inputs of their own. Give them as further variables.",
            var inputs when !HasTimes(inputs) || !HasTimes(data) =>
                "Inputs are matched to samples by time. Import both with a column of times, or build them with Trajectory.FromSegments.",
            { TimeUnit: { Length: > 0 } theirs }
                when (TimeUnit ?? data.TimeUnit) is { Length: > 0 } own
                    && !theirs.Equals(own, StringComparison.OrdinalIgnoreCase) =>
                $"The times of the inputs are in {theirs}, and those of {data.Name} in {own}. Give both in one unit.",
            _ => null,
        };

    private string? FieldsFault(Trajectory data)
    {
        IReadOnlyList<string> names = data.GridVariables;
        string? Fault(FieldGrid grid) =>
            Fields!.Count(other => other.Name == grid.Name) > 1 ? $"{grid.Name} has two grids. Give each field one."
            : !names.Any(grid.Owns)
                ? $"{data.Name} has no variables {grid.Name}[...]. Name each grid as its variables are named, without their indices."
            : names.Where(grid.Owns).FirstOrDefault(name => grid.PointOf(name) is null) is { } outside
                ? $"{outside} is not on the grid {grid}. Give a coordinate for each index, with a value for each point."
            : null;
        return Fields?.Select(Fault).FirstOrDefault(fault => fault is not null);
    }
}
