using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Import.Time;

namespace ClosureCore.Import;

/// <summary>The one path from the columns of any format to checked samples: variables, times, gaps and members.</summary>
internal sealed class SeriesImport(Series series, ImportContext context)
{
    private readonly ColumnRoles _roles = new(series, context);

    public SampleFile Inspect()
    {
        (int[] variables, string[] names) = Variables();
        TimeReading? time = context.Options.IgnoreTime ? null : _roles.Time;
        if (
            time?.Columns.Select(column => series.Columns[column].Doubt).FirstOrDefault(doubt => doubt is not null) is
            { } doubt
        )
        {
            throw context.Refuse(
                "AmbiguousDate",
                $"{doubt} Write the dates as 2024-01-31, or give -IgnoreTime with -SampleInterval."
            );
        }

        bool isTurned = _roles.Time is { Pace.Sign: < 0 } && time is not null;
        SeriesScan scan = Scan(variables, isTurned ? 0 : context.Options.SkipSamples);
        Stretch[] members = scan.Stretches;
        int samples = context.SamplesToTake(
            Math.Max(0, Shared(members) - (isTurned ? context.Options.SkipSamples : 0))
        );
        long oldest = isTurned ? Shared(members) - 1 - context.Options.SkipSamples : 0;
        if (_roles.Time is { Pace.Sign: < 0 } falling)
        {
            context.Warn(
                $"The newest sample comes first in {falling.Label}, {(isTurned ? "so the rows are turned round" : "but with -IgnoreTime the rows stay in that order")}."
            );
        }

        if (_roles.Member >= 0 && context.Options.MemberDimension is null)
        {
            context.Warn(
                $"{series.Columns[_roles.Member].Label} is taken to name {members.Length} member{(members.Length > 1 ? "s" : "")}. Give it to -MemberDimension to confirm that, or None if it is a variable."
            );
        }

        SampleReader read = scan.Copy is { } copy ? Reader(copy, members, variables.Length) : series.Reader(variables);
        if (Array.Find(members, member => member.Filler?.Count > 0)?.Filler!.First is { } gap)
        {
            context.Warn(
                $"Gaps in {members.Sum(member => (long)member.Filler!.Count)} of the {members.Sum(member => member.Count)} samples are filled along straight lines, which have no noise. The first: {scan.Describe(gap)}."
            );
            read = Filled(read, members);
        }

        return new SampleFile(
            names,
            [.. variables.Select(column => series.Columns[column].Units)],
            members.Length,
            samples,
            TimingOf(members, oldest),
            Window(read, members[0].First + oldest, isTurned, variables.Length)
        );
    }

    private static long Shared(Stretch[] members) => members.Select(member => member.Count).DefaultIfEmpty().Min();

    private static SampleReader Reader(InputFile copy, Stretch[] members, int width) =>
        (_, member, start, destination) =>
        {
            long row = (long)sizeof(double) * width;
            using var bytes = new ByteWindow(copy.Read, copy.Length);
            new StridedLayout(
                new(ElementKind.Float, sizeof(double), !BitConverter.IsLittleEndian),
                members[member].FirstRow * row,
                [members[member].Stride * row, sizeof(double)]
            ).Read(bytes, new Box([start, 0], [destination.Length / width, width]), destination, [width, 1]);
        };

    private static SampleReader Filled(SampleReader read, Stretch[] members) =>
        (file, member, start, destination) =>
        {
            read(file, member, start, destination);
            members[member].Filler!.Overlay(start, destination);
        };

    /// <summary>Reads from one row on, up the file or down it.</summary>
    private static SampleReader Window(SampleReader read, long first, bool isTurned, int width) =>
        (file, member, start, destination) =>
        {
            int count = destination.Length / width;
            read(file, member, (int)(isTurned ? first - start - count + 1 : first + start), destination);
            if (isTurned)
            {
                destination.Reverse();
                for (int sample = 0; sample < count; sample++)
                {
                    destination.Slice(sample * width, width).Reverse();
                }
            }
        };

    private (int[] Columns, string[] Names) Variables()
    {
        IReadOnlyList<Column> all = series.Columns;
        HashSet<string> asked =
        [
            .. context.Options.Variables?.SelectMany(pattern => (string[])[pattern, NamePattern.Stem(pattern)]) ?? [],
        ];
        bool IsAsked(int column) => asked.Contains(all[column].Name);
        int[] left =
        [
            .. Enumerable.Range(0, all.Count).Where(column => _roles.IsVariable(column) && !all[column].IsAuxiliary),
        ];
        foreach (
            int column in left.Where(column =>
                all[column].Kind is not (ColumnKind.Number or ColumnKind.Empty) && asked.Count == 0
            )
        )
        {
            context.Warn($"There are no numbers in {all[column].Label}, so it is left out.");
        }

        int[] columns =
        [
            .. left.Where(column => all[column].Kind == ColumnKind.Number)
                .Union(Enumerable.Range(0, all.Count).Where(IsAsked))
                .Order(),
        ];
        bool nameless = all.All(column => column.Name is "");
        string[] names =
        [
            .. columns.Select(
                (column, place) =>
                    nameless ? NamePattern.Element("x", place)
                    : all[column].Name is { Length: > 0 } name ? name
                    : Message.Of($"column{column + 1}")
            ),
        ];
        if (asked.Count == 0 && names.Take(13).Count(name => double.IsFinite(DateSpelling.Month(name))) == 12)
        {
            context.Warn(
                $"The columns are named after the months, and are read as twelve variables. For one monthly series, give each month a row."
            );
        }

        int[] chosen = context.Choose(names);
        return ([.. chosen.Select(place => columns[place])], [.. chosen.Select(place => names[place])]);
    }

    /// <summary>Scans until the markers are known and all members start together, and tells what was left out.</summary>
    private SeriesScan Scan(int[] variables, long skip)
    {
        static double[] Single(IEnumerable<double> markers) => [.. markers.Select(marker => (double)(float)marker)];
        double[][]? markers = context.Options.MissingValues is { } given
            ? [.. Enumerable.Repeat(Single(given), variables.Length)]
            : null;
        var scan = new SeriesScan(series, variables, _roles, skip, markers, context);
        if (markers is null && scan.Markers.Found() is { Count: > 0 } found)
        {
            markers = [.. variables.Select((_, variable) => Single(found[variable]))];
            scan = new SeriesScan(series, variables, _roles, skip, markers, context);
        }

        if (Array.Find(scan.Stretches, member => member is { Count: 0, Before: not null }) is { } empty)
        {
            throw context.Refuse(
                "MissingValue",
                $"No sample is whole: {scan.Describe(empty.Before!)}. Mend the data, or leave the variable out with -Variable."
            );
        }

        if (scan.Stretches.MaxBy(member => member.First) is { Before: { } before } latest)
        {
            context.Warn(
                $"The first {latest.First - skip} of the samples are left out for a gap: {scan.Describe(before)}."
            );
            scan = scan.Stretches.All(member => member.First == latest.First)
                ? scan
                : new(series, variables, _roles, latest.First, markers, context);
        }

        Stretch? shortest = scan.Stretches.MinBy(member => member.Count);
        if (shortest?.After is { } after)
        {
            context.Warn(
                $"The last {shortest.Seen - shortest.First - shortest.Count} of the samples are left out for a gap: {scan.Describe(after, shortest.Clock?.DateOfNext())}."
            );
        }
        else if (shortest?.Early is var (_, early))
        {
            context.Warn($"The last sample is left out, because {shortest.Clock!.Fault(early)}.");
        }
        else if (
            scan.Stretches.FirstOrDefault(member => member.Count > shortest!.Count) is { } longer
            && context.Options.SampleCount is null
        )
        {
            throw context.Refuse(
                "MembersDiffer",
                $"One member has {longer.Count} samples and another {shortest!.Count}, but members must be equally long. Give -SampleCount {shortest.Count} to take the start of each."
            );
        }

        return scan;
    }

    private Timing TimingOf(Stretch[] members, long oldest)
    {
        if (members[0].Clock is not { } first)
        {
            series.WarnWithoutClock();
            return Clock.Without(context);
        }

        if (!members.All(member => member.Clock!.Agrees(first)))
        {
            throw context.Refuse(
                "MembersDiffer",
                $"The members have different steps in {_roles.Time!.Label}, but they must share one interval. Import them apart."
            );
        }

        Timing timing = first.Timing(oldest);
        timing = timing with { Dates = timing.Dates ?? _roles.DatesBeside(members[0].First) };
        foreach (
            string warning in Simulation.Timeline.OutOfPhase([.. members.Select(member => member.Clock!.DatesFrom(0))])
        )
        {
            context.Warn($"{warning}");
        }

        return members.All(member => member.Clock!.StartsWith(first))
            ? timing
            : timing with
            {
                Start = null,
                Dates = null,
            };
    }
}
