using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>Puts a trajectory on even times, turns it into anomalies, and those into principal components.</summary>
public sealed record TrajectoryConversion
{
    /// <summary>The interval of even times to which the samples are interpolated, or over which they are averaged, first.</summary>
    public double? Resample { get; init; }

    /// <summary>The angles, in radians or degrees, whose jumps of a whole turn are removed first. Wildcards match.</summary>
    public IReadOnlyList<string>? Unwrap { get; init; }

    /// <summary>The period of the cycle to remove, in the unit of the interval. With dates, one of about a year is the calendar's.</summary>
    public double? RemoveCycle { get; init; }

    /// <summary>Whether to remove each variable's straight line in time.</summary>
    public bool RemoveTrend { get; init; }

    /// <summary>The number of principal components that replace the variables.</summary>
    public int? Modes { get; init; }

    /// <summary>The converted trajectory, in memory. Members share one cycle, one trend and one set of patterns.</summary>
    /// <param name="data">The trajectory.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    /// <param name="warn">Receives warnings. By default they join the monitor's notes.</param>
    public Trajectory Of(Trajectory data, WorkMonitor? monitor = null, Action<string>? warn = null)
    {
        monitor ??= new WorkMonitor();
        warn ??= warning => monitor.Note($"{warning}");
        Require.Positive(RemoveCycle, nameof(RemoveCycle));
        Require.Positive(Resample, nameof(Resample));
        if (Resample is { } interval)
        {
            data = Unwrap is null or []
                ? new Resampling(data, interval, monitor).Even(warn)
                : throw Failure.Argument(
                    "InvalidSetting",
                    $"A straight line across the jump of an angle is wrong. Give -Unwrap in a command of its own before -Resample, or use the sine and cosine."
                );
            if (this is { RemoveCycle: null, RemoveTrend: false, Modes: null })
            {
                return data;
            }
        }

        double? period = RemoveCycle is { } given ? RecordClock.Period(data.RequireEven(), given, monitor) : null;
        Validate(data.RequireEven(), period);
        if (data.Times is { Listed: not null, CommonStart: null } && (RemoveCycle is not null || RemoveTrend))
        {
            warn(
                $"The members of {data.Name} start at different times, but the cycle and the trend are counted from the first sample of each. Unless they start in the same phase, convert each alone after Select-Trajectory -Member."
            );
        }

        Require.Memory(
            32.0 * data.SampleCounts.Sum(count => (double)count) * Math.Max(data.VariableCount, Cycle.MostPhases),
            $"Converting {data.Name}",
            "Take a part of it with Select-Trajectory."
        );
        double[][] values = [.. Enumerable.Range(0, data.Members).Select(member => Read(data, member, monitor))];
        foreach (int angle in Unwrap is null ? [] : TrajectoryPart.Places(data, Unwrap))
        {
            monitor.Advance(0);
            WrappedAngles.Unwrap(values, angle, data);
        }

        PrincipalMode[] modes = [];
        if (period is not null || RemoveTrend || Modes is not null)
        {
            var fit = new CycleFit(data, values, period, RemoveTrend, monitor);
            Array.ForEach([.. fit.Warnings()], warn);
            fit.Subtract();
            if (Modes is { } count)
            {
                var components = new PrincipalComponents(data, values, monitor);
                modes = components.Modes(
                    count,
                    period is null && !RemoveTrend ? fit.First : new double[data.VariableCount],
                    warn
                );
                values = components.Amplitudes(modes);
            }
        }

        if (!values.All(member => Array.TrueForAll(member, double.IsFinite)))
        {
            throw PrincipalComponents.TooLarge(data);
        }

        string[] names = modes is []
            ? [.. data.Names]
            : [.. modes.Select((_, mode) => NamePattern.Element("pc", mode))];
        string unit = data.Units.Distinct().ToArray() is [var only] ? only : "";
        return data.WithValues(
            names,
            new MemorySamples(values, names.Length),
            modes is []
                ? data.Metadata
                : data.Metadata with
                {
                    Units = [.. modes.Select(_ => unit)],
                    Modes = Array.AsReadOnly(modes),

                    // Patterns of principal components are not on the grid that those came from.
                    Fields = data.Modes is [] ? data.Fields : [],
                }
        );
    }

    private static double[] Read(Trajectory data, int member, WorkMonitor monitor)
    {
        var values = new double[data.SampleCounts[member] * data.VariableCount];
        foreach ((int start, int count, double[] block) in data.Blocks(member))
        {
            monitor.Advance(0);
            block.AsSpan(0, count * data.VariableCount).CopyTo(values.AsSpan(start * data.VariableCount));
        }

        return values;
    }

    private void Validate(Trajectory data, double? period)
    {
        const int LeastCycles = CycleFit.LeastCycles,
            MostRank = PrincipalComponents.MostRank;
        Require.Between(Modes, 1, data.VariableCount, nameof(Modes));
        int longest = data.SampleCounts.Max();
        double? samples = period / data.SampleInterval;
        string every = Message.Of($"{data.SampleInterval} {data.TimeUnit}").TrimEnd();
        string? fault =
            this is { RemoveCycle: null, RemoveTrend: false, Modes: null, Unwrap: null or [] }
                ? "There is nothing to do. Give -Resample, -RemoveCycle, -RemoveTrend, -Modes or -Unwrap."
            : samples < 2 - 1e-9
                ? Message.Of(
                    $"A cycle of {RemoveCycle} spans fewer than two samples of {data.Name}, which are {every} apart. Give the period in that unit."
                )
            : longest < Math.Max(3, Math.Floor((LeastCycles * samples ?? 0) + 1e-6))
                ? Message.Of(
                    $"{data.Name} has {longest} samples {every} apart, which is too few. Give a record of at least three samples and {LeastCycles} cycles."
                )
            : null;
        if (fault is not null)
        {
            throw Failure.Argument("InvalidSetting", $"{fault}");
        }

        if (Modes is not null && Math.Min(data.VariableCount, data.SampleCounts.Sum(count => (long)count)) > MostRank)
        {
            throw Failure.Limit(
                "TooLarge",
                $"Principal components need at most {MostRank} variables or at most {MostRank} samples. Take a part of {data.Name} with Select-Trajectory."
            );
        }
    }
}
