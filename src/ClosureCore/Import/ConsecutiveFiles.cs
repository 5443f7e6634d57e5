using ClosureCore.Import.Time;
using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Import;

/// <summary>The leading samples of one member of a file.</summary>
internal sealed record FilePiece(FileSamples File, int Member, int Count);

/// <summary>The members that some files hold, each as its pieces in order, and their timing.</summary>
internal sealed record FileRecord(FilePiece[][] Members, Timing Timing) : ISampleSource
{
    public int[] Counts => Array.ConvertAll(Members, pieces => pieces.Sum(piece => piece.Count));

    public void Read(int member, int start, Span<double> destination)
    {
        foreach (FilePiece piece in Members[member])
        {
            int width = piece.File.Contents.Names.Length,
                count = Math.Clamp(piece.Count - start, 0, destination.Length / width);
            if (count > 0)
            {
                piece.File.Read(piece.Member, start, destination[..(count * width)]);
            }

            destination = destination[(count * width)..];
            start = Math.Max(0, start - piece.Count);
        }
    }
}

/// <summary>Joins files that follow one another in time, in whatever order they were named.</summary>
internal static class ConsecutiveFiles
{
    // The share of a step by which a file's start may miss the end of the one before, as rounded times do.
    private const double Slack = 0.25;

    // Files that overlap by more are forecasts from successive starts, unless they repeat each other's values.
    private const double MostOverlap = 0.05;

    /// <summary>Whether two files are known to begin at different times.</summary>
    public static bool StartApart(Timing one, Timing other) =>
        (one.Dates, other.Dates) is ({ } own, { } theirs)
            ? own.Describe(0) != theirs.Describe(0)
            : (one.Own, other.Own) is ({ } a, { } b) && a.First != b.First;

    /// <summary>
    /// The joined record; null if the files do not follow one another. Those that begin together hold different members,
    /// in the order given.
    /// </summary>
    public static FileRecord? Join(IReadOnlyList<FileSamples> files, ImportContext context)
    {
        static Timing Of(FileSamples file) => file.Contents.Timing;
        Timing ruler = Of(files.MaxBy(file => file.Contents.SampleCount)!);
        bool isDated = files.All(file => Of(file).Dates is not null);
        if (
            files.Any(file => file.Contents.Counts is not null)
            || !(
                isDated
                || files.All(file =>
                    Of(file).Own is { } own && (own.Units.Name, own.Kind) == (ruler.Own?.Units.Name, ruler.Own?.Kind)
                )
            )
        )
        {
            return null;
        }

        FileSamples[][] parts =
        [
            .. files
                .OrderBy(file =>
                    isDated ? Of(file).Dates!.Calendar.MonthsAt(Of(file).Dates!.FirstDay) : Of(file).Own!.First
                )
                .GroupBy(file => isDated ? Of(file).Dates!.Describe(0) : (object)Of(file).Own!.First)
                .Select(part => files.Intersect(part).ToArray()),
        ];
        if (
            parts.Length < 2
            || parts.DistinctBy(part => part.Sum(file => file.Contents.Members)).Count() > 1
            || parts.Any(part => part.DistinctBy(file => file.Contents.SampleCount).Count() > 1)
        )
        {
            return null;
        }

        FileSamples[] leaders = Array.ConvertAll(parts, part => part[0]);
        bool areLone = leaders.All(file => file.Contents.SampleCount == 1);
        int[]? counts = areLone ? Array.ConvertAll(leaders, _ => 1) : Counts(leaders, ruler, isDated);
        Timing? timing =
            counts is null ? null
            : areLone ? OfLoneSamples(Array.ConvertAll(leaders, Of), context)
            : Joined(Array.ConvertAll(leaders, Of), counts, ruler, isDated);
        if (timing is null)
        {
            return null;
        }

        context.Path = leaders[0].Path;
        context.SamplesToTake(counts!.Sum(count => (long)count));
        context.Note(
            $"The {files.Count} files follow one another, and are joined into one record that begins with this one."
        );
        if (leaders.Sum(file => (long)file.Contents.SampleCount) - counts!.Sum() is > 0 and var repeated)
        {
            context.Warn(
                $"The files follow one another, but repeat {repeated} of the times. The later file is used for those."
            );
        }

        FilePiece[][] pieces =
        [
            .. parts.Select(
                (part, i) =>
                    part.SelectMany(
                            file => Enumerable.Range(0, file.Contents.Members),
                            (file, member) => new FilePiece(file, member, counts![i])
                        )
                        .ToArray()
            ),
        ];
        return new FileRecord(
            [.. pieces[0].Select((_, member) => Array.ConvertAll(pieces, part => part[member]))],
            timing
        );
    }

    /// <summary>The samples of each file before the next begins; null if there is a hole, or a wide overlap.</summary>
    private static int[]? Counts(FileSamples[] files, Timing ruler, bool isDated)
    {
        double PlaceOf(FileSamples file) =>
            isDated
                ? ruler.Dates!.PlaceOf(file.Contents.Timing.Dates!)
                : file.Contents.Timing.Own!.First / ruler.Own!.Step;
        int[] counts = Array.ConvertAll(files, file => file.Contents.SampleCount);
        for (int i = 0; i + 1 < files.Length; i++)
        {
            double apart = PlaceOf(files[i + 1]) - PlaceOf(files[i]),
                overlap = counts[i] - Math.Round(apart);
            if (
                !(Math.Abs(apart - Math.Round(apart)) < Slack && overlap >= 0 && overlap < counts[i])
                || (
                    overlap > MostOverlap * counts[i]
                    && !Sample(files[i], counts[i] - (int)overlap).SequenceEqual(Sample(files[i + 1], 0))
                )
            )
            {
                return null;
            }

            counts[i] -= (int)overlap;
        }

        return counts;
    }

    private static double[] Sample(FileSamples file, int sample)
    {
        var values = new double[file.Contents.Names.Length];
        file.Read(0, sample, values);
        return values;
    }

    /// <summary>The earliest file gives the unit and the start, unless it is too short to have an interval.</summary>
    private static Timing Joined(Timing[] files, int[] counts, Timing ruler, bool isDated)
    {
        (Timing first, Timeline? dates) = (files[0], isDated ? ruler.Dates : null);
        Timing timing = first.Own is { Step: double.NaN }
            ? ruler with
            {
                Start = ruler.Start is { } start
                    ? Round.Clean(start - (counts.Take(Array.IndexOf(files, ruler)).Sum() * ruler.Interval))
                    : null,
            }
            : first;
        return timing with
        {
            Dates =
                dates is { IsMonthly: true, Step: var months }
                && double.IsInteger(months)
                && ruler.Own?.Units.Seconds is not >= TimeUnits.Month
                && files.All(file => file.Dates!.Calendar == dates.Calendar)
                    ? Timeline.Monthly(
                        dates.Calendar,
                        [
                            .. files
                                .Zip(counts)
                                .SelectMany(file =>
                                    Enumerable.Range(0, file.Second).Select(k => file.First.Dates!.DayOf(k))
                                ),
                        ],
                        (int)months
                    )
                : dates is null ? timing.Dates
                : first.Dates! with { Step = dates.Step, IsMonthly = dates.IsMonthly },
        };
    }

    /// <summary>A model may write a file for each time. Those times are checked as if they stood in one.</summary>
    private static Timing? OfLoneSamples(Timing[] files, ImportContext context)
    {
        if (files[0].Own is not { } first || files.Any(file => file.Own is null))
        {
            return null;
        }

        double[] times = Array.ConvertAll(files, file =>
            file.Own!.Units == first.Units || first.Units.Calendar is null || file.Dates is null
                ? file.Own.First
                : first.Units.ValueOf(file.Dates.FirstDay)
        );
        TimeReading reading = new TimeReading([0], "the files", first.Kind, first.Units, values => values[0]).Paced(_ =>
            times
        );
        var clock = new Clock(reading, context);
        return times.All(clock.TryAdd) ? clock.Timing() : null;
    }
}
