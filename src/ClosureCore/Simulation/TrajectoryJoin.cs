using ClosureCore.Foundation;

namespace ClosureCore.Simulation;

/// <summary>Joins records by their times.</summary>
public static class TrajectoryJoin
{
    /// <summary>
    /// Records with the same variables go end to end, in the order of time. Records with different variables go side by
    /// side, over the times that all share. No values are copied.
    /// </summary>
    /// <param name="records">Two or more records with dates or times, one interval, and equally many members.</param>
    /// <param name="warn">Receives warnings of samples that are left out or missing.</param>
    public static Trajectory Of(IReadOnlyList<Trajectory> records, Action<string>? warn = null)
    {
        if (records.Count < 2)
        {
            throw Failure.Argument("InvalidSetting", $"There is nothing to join. Give two or more trajectories.");
        }

        Trajectory first = records[0];
        if (records.Select(one => TimeFault(one, first)).FirstOrDefault(fault => fault is not null) is { } fault)
        {
            throw Failure.Data("TimesDiffer", $"{fault}");
        }

        SampleClock clock = SampleClock.Of(records.MaxBy(one => one.SampleCount)!);
        Part[] parts = [.. records.Select(one => new Part(one, clock.PlaceOf(one, "the longest record")))];
        HashSet<string> names = [.. records.SelectMany(one => one.Names)];
        warn ??= _ => { };
        return names.Count == records.Sum(one => one.VariableCount) ? SideBySide(parts, warn)
            : records.All(one => one.VariableCount == names.Count)
                ? EndToEnd([.. parts.OrderBy(part => part.First)], warn)
            : throw Failure.Data(
                "VariablesDiffer",
                $"The records share some of their variables and not others. Give all the same variables, to join them end to end, or none twice, to join them side by side. Select-Trajectory chooses variables, and Convert-Trajectory -Derive renames them."
            );
    }

    private static string? TimeFault(Trajectory one, Trajectory first) =>
        one.Times is not { Interval: not null, Count: not null }
            ? $"{one.Name} has uneven times, or members of different lengths. Put it on even times with Convert-Trajectory -Resample, or choose a member with Select-Trajectory."
        : !SampleClock.IsKnown(one)
            ? $"{one.Name} does not say when its samples were taken. Import it with a column of times or dates."
        : (one.Dates is null) != (first.Dates is null)
            ? $"Only one of {first.Name} and {one.Name} has dates. Import both with dates, or both with plain times."
        : one.Dates is null && one.TimeUnit is not "" && first.TimeUnit is not "" && one.TimeUnit != first.TimeUnit
            ? $"The times of {one.Name} are in {one.TimeUnit}, and those of {first.Name} in {first.TimeUnit}. Give both in one unit."
        : one.Dates is { IsMonthly: false } own && !own.SharesDays(first.Dates!)
            ? $"{one.Name} has the {one.Calendar} calendar and {first.Name} the {first.Calendar} one, so their days do not match. Give monthly means, or records of one calendar."
        : one.Members != first.Members
            ? Message.Of(
                $"{one.Name} has {one.Members} members, and {first.Name} has {first.Members}. Choose as many of each with Select-Trajectory -Member."
            )
        : null;

    private static Trajectory SideBySide(Part[] parts, Action<string> warn)
    {
        (long first, long end) = (parts.Max(part => part.First), parts.Min(part => part.End));
        if (first >= end)
        {
            throw Failure.Data(
                "TimesDiffer",
                $"The records share no time: {string.Join(", and ", parts.Select(part => part.Span))}. Give records that overlap."
            );
        }

        int[] members = [.. Enumerable.Range(0, parts[0].Data.Members)];
        Trajectory[] cut = Array.ConvertAll(parts, part =>
            part.Data.Slice(members, (int)(first - part.First), 1, (int)(end - first))
        );
        if (parts.Any(part => part.Data.SampleCount > end - first))
        {
            warn($"Only the times that all records share are kept: {new Part(cut[0], first).Span}.");
        }

        if (cut.Any(one => one.Modes is not []))
        {
            warn(
                "Principal components lose their patterns beside other variables, so the result cannot be restored to a grid."
            );
        }

        TrajectoryMetadata metadata = Common(cut, warn) with
        {
            Units = [.. cut.SelectMany(one => one.Units)],
            Fields = [.. cut.Where(one => one.Modes is []).SelectMany(one => one.Fields).DistinctBy(grid => grid.Name)],
            Modes = [],
        };
        RequireOneGrid(cut);
        return new(
            NameOf(cut),
            [.. cut.SelectMany(one => one.Names)],
            cut[0].Times,
            new Beside(cut),
            cut.Any(one => one.GapCount > 0)
        )
        {
            Metadata = metadata,
        };
    }

    private static Trajectory EndToEnd(Part[] parts, Action<string> warn)
    {
        Trajectory first = parts[0].Data;
        parts = Array.ConvertAll(parts, part => part with { Data = InOrderOf(part.Data, first) });
        Trajectory[] all = Array.ConvertAll(parts, part => part.Data);
        RequireOneGrid(all);
        if (parts.Zip(parts[1..]).FirstOrDefault(pair => pair.First.End > pair.Second.First) is ({ } early, { } late))
        {
            throw Failure.Data(
                "TimesDiffer",
                $"The records have the same variables and overlap: {early.Span}, and {late.Span}. Cut one with Select-Trajectory, or rename its variables with Convert-Trajectory -Derive to put them side by side."
            );
        }

        long length = parts[^1].End - parts[0].First,
            missing = length - all.Sum(one => (long)one.SampleCount);
        // Such a record is mostly gap, and the time of one part is more likely wrong.
        const int MostMissing = 10_000_000;
        if (missing > MostMissing || length > int.MaxValue)
        {
            throw Failure.Limit(
                "TooLarge",
                $"{missing} samples lie between the records, and the limit is {MostMissing}. Check their times."
            );
        }

        if (missing > 0)
        {
            warn(Message.Of($"No record covers {missing} of the {length} times, which are left as gaps."));
        }

        var times = SampleTimes.Even(first.Members, (int)length, first.SampleInterval);
        TrajectoryMetadata metadata = Common(all, warn) with { Start = first.Start };
        if (missing == 0 && first.Dates is { IsMonthly: true } dates && dates.Step == Math.Round(dates.Step))
        {
            double[] days = [.. all.SelectMany(one => Enumerable.Range(0, one.SampleCount).Select(k => one.DayOf(k)))];
            metadata = all.All(one => one.Calendar == first.Calendar)
                ? metadata with
                {
                    Dates = Timeline.Monthly(dates.Calendar, days, (int)dates.Step),
                }
                : metadata;
        }

        return new(NameOf(all), first.Names, times, new InTurn(parts), missing > 0 || all.Any(one => one.GapCount > 0))
        {
            Metadata = metadata,
        };
    }

    private static Trajectory InOrderOf(Trajectory data, Trajectory first)
    {
        Dictionary<string, int> places = data.Names.Index().ToDictionary(one => one.Item, one => one.Index);
        data = data.Names.SequenceEqual(first.Names)
            ? data
            : data.Select([.. first.Names.Select(name => places[name])], first.Names);
        string? fault =
            data.Units.Zip(first.Units).Any(pair => pair is (not "", not "") && pair.First != pair.Second)
                ? "are in other units. Give both in one unit"
            : data.Modes.Count != first.Modes.Count
            || data.Modes.Zip(first.Modes).Any(pair => !pair.First.Pattern.SequenceEqual(pair.Second.Pattern))
                ? "are other principal components. Convert one with Convert-Trajectory -Like the other"
            : null;
        return fault is null
            ? data
            : throw Failure.Data("VariablesDiffer", $"The variables of {data.Name} and of {first.Name} {fault}.");
    }

    private static void RequireOneGrid(Trajectory[] all)
    {
        if (
            all.SelectMany(one => one.Fields)
                .GroupBy(grid => grid.Name)
                .FirstOrDefault(grids => !grids.All(grids.First().IsSame)) is
            { } field
        )
        {
            throw Failure.Data(
                "VariablesDiffer",
                $"{field.Key} has other coordinates in one record than in another. Give records on one grid."
            );
        }
    }

    /// <summary>The metadata of the first record, without what the others do not share.</summary>
    private static TrajectoryMetadata Common(Trajectory[] all, Action<string> warn)
    {
        TrajectoryMetadata first = all[0].Metadata;
        bool isRemovedAlike = all.All(one =>
            one.Metadata.Removed.Count == first.Removed.Count
            && one.Metadata.Removed.Zip(first.Removed).All(pair => pair.First.IsSame(pair.Second))
        );
        bool isDrivenAlike = all.All(one => one.Inputs == first.Inputs);
        if (!isRemovedAlike && all[0].Names.SequenceEqual(all[1].Names))
        {
            warn(
                "The records have had different cycles or trends removed, so they may jump where they meet. Join them first, or use Convert-Trajectory -Like."
            );
        }

        if (!isDrivenAlike)
        {
            warn("The records have different inputs, which are left out. Join those too, and give them as -Forcing.");
        }

        return first with
        {
            Removed = isRemovedAlike ? first.Removed : [],
            Inputs = isDrivenAlike ? first.Inputs : null,
            Parameters = first
                .Parameters.Where(own =>
                    all.All(one => one.Parameters.GetValueOrDefault(own.Key, own.Value) == own.Value)
                )
                .ToDictionary()
                .AsReadOnly(),
        };
    }

    private static string NameOf(Trajectory[] all) =>
        all.Select(one => one.Name).Distinct().ToArray() is var names && names.Length > 3
            ? $"{names[0]} and others"
            : string.Join('+', names);

    /// <summary>A record, and the place of its first sample on the common clock.</summary>
    private sealed record Part(Trajectory Data, long First)
    {
        public long End => First + Data.SampleCount;

        public string Span =>
            $"{Data.Name} runs from {TimeRange.Describe(Data, 0)} to {TimeRange.Describe(Data, Data.SampleCount - 1)}";
    }

    private sealed class Beside(Trajectory[] records) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            (int width, int column) = (records.Sum(one => one.VariableCount), 0);
            foreach (Trajectory record in records)
            {
                int own = record.VariableCount;
                var values = new double[destination.Length / width * own];
                record.ReadWithGaps(member, start, values);
                for (int sample = 0; sample * own < values.Length; sample++)
                {
                    values.AsSpan(sample * own, own).CopyTo(destination[((sample * width) + column)..]);
                }

                column += own;
            }
        }
    }

    private sealed class InTurn(Part[] parts) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            int width = parts[0].Data.VariableCount;
            long first = parts[0].First + start;
            destination.Fill(double.NaN);
            foreach (Part part in parts)
            {
                (long from, long to) = (
                    Math.Max(first, part.First),
                    Math.Min(first + (destination.Length / width), part.End)
                );
                if (from < to)
                {
                    part.Data.ReadWithGaps(
                        member,
                        (int)(from - part.First),
                        destination.Slice((int)(from - first) * width, (int)(to - from) * width)
                    );
                }
            }
        }
    }
}
