using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;

namespace ClosureCore.Statistics;

/// <summary>The courses of one variable on both sides of a comparison.</summary>
/// <param name="Pairs">One for each set of windows.</param>
/// <param name="Obstacle">Why they could not be compared in time although they should be, with the remedy.</param>
/// <param name="Remark">A warning about the times or the starts.</param>
internal sealed record Courses(
    (TimeCourse Model, TimeCourse Reference)[] Pairs,
    string? Obstacle = null,
    string? Remark = null
)
{
    public static Courses None { get; } = new([]);

    /// <summary>For statistics that were each measured alone.</summary>
    public static Courses Of(SlowStatistics model, SlowStatistics reference)
    {
        (TimeCourse, TimeCourse)[] pairs =
        [
            .. from own in model.Courses
            from theirs in reference.Courses
            where own.Windows.Matches(theirs.Windows)
            select (own, theirs),
        ];
        return pairs.Length == Math.Max(model.Courses.Length, reference.Courses.Length)
            ? new(pairs)
            : new(pairs, CoursePlan.MeasuredApart(model, reference));
    }
}

/// <summary>Chooses the windows in which runs that are not steady are compared, and measures them there.</summary>
internal static class CoursePlan
{
    // The longest periods that get phases of their own, and the most windows in time.
    private const int MostPeriods = 3;
    private const int MostWindows = 256;

    // Twelve phases of a cycle also show its harmonics up to this one.
    private const int Harmonics = 3;

    /// <summary>The statistics of a run with its own courses, if it is not steady.</summary>
    public static SlowStatistics[] WithCourses(Subject subject, SlowStatistics[] measured, WorkMonitor monitor)
    {
        var meter = new CourseMeter(subject, measured, monitor);
        meter.Start ??= meter.Series.SampleInterval;
        TimeCourse[][] courses =
        [
            .. (Choose([meter], heedsDrift: true) ?? []).Select(meter.Measure).OfType<TimeCourse[]>(),
        ];
        return courses is []
            ? measured
            : [.. measured.Select((one, g) => one.With(Array.ConvertAll(courses, course => course[g])))];
    }

    /// <summary>For each variable of two runs or records.</summary>
    /// <param name="model">One side.</param>
    /// <param name="reference">The other, whose clock is used.</param>
    /// <param name="count">The number of variables.</param>
    /// <param name="heedsDrift">Whether a transient counts, and not only a forcing.</param>
    public static Courses[] Between(CourseMeter model, CourseMeter reference, int count, bool heedsDrift)
    {
        string? remark = Synchronise(model, reference);
        Windows[]? chosen = Choose([reference, model], heedsDrift);
        if (chosen is [])
        {
            return [.. Enumerable.Repeat(Courses.None, count)];
        }

        if (
            heedsDrift
            && !model.HasClock
            && !reference.HasClock
            && (model.Run, reference.Run) is ({ IsData: false }, { IsData: false })
            && model.IsFromStart != reference.IsFromStart
        )
        {
            remark =
                $"{model.Series.Name} and {reference.Series.Name} did not start alike, and are compared in time because one is still drifting. Give both the same -InitialState and -SpinUp, or a spin-up after which both are steady.";
        }

        (TimeCourse[]? Own, TimeCourse[]? Theirs)[] all =
        [
            .. (chosen ?? []).Select(windows => (model.Measure(windows), reference.Measure(windows))),
        ];
        string? obstacle =
            chosen is null || all.Any(both => both.Own is null || both.Theirs is null)
                ? Message.Of(
                    $"{model.Series.Name} has samples every {model.Series.SampleInterval} from time {model.Start:G7} to {End(model):G7}, and {reference.Series.Name} every {reference.Series.SampleInterval} from {reference.Start:G7} to {End(reference):G7}. They are not steady, and share too few times to be compared in time. Run them over the same times."
                )
                : null;
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(g => new Courses(
                    [.. from both in all where both is (not null, not null) select (both.Own![g], both.Theirs![g])],
                    obstacle,
                    remark
                )),
        ];
    }

    /// <summary>For a run or record, in the windows of statistics that are already measured.</summary>
    /// <param name="meter">The run or record.</param>
    /// <param name="own">Its statistics.</param>
    /// <param name="others">Those of the other side.</param>
    /// <param name="isModel">Whether it is the one that is judged.</param>
    public static Courses[] Like(CourseMeter meter, SlowStatistics[] own, SlowStatistics[] others, bool isModel)
    {
        Dictionary<Windows, TimeCourse[]?> found = others
            .SelectMany(other => other.Courses)
            .Select(course => course.Windows)
            .Distinct()
            .ToDictionary(windows => windows, meter.Measure);
        return
        [
            .. others.Select(
                (other, g) =>
                {
                    (TimeCourse, TimeCourse)[] pairs =
                    [
                        .. from theirs in other.Courses
                        let course = found[theirs.Windows]?[g]
                        where course is not null
                        select isModel ? (course, theirs) : (theirs, course),
                    ];
                    bool isWhole = other.Courses is []
                        ? !meter.HasClock && !meter.Drifts
                        : pairs.Length == other.Courses.Length
                            && (!meter.HasTrend || other.Courses.Any(course => course.Windows.Period is null));
                    return new Courses(pairs, isWhole ? null : MeasuredApart(own[g], other));
                }
            ),
        ];
    }

    public static string MeasuredApart(SlowStatistics one, SlowStatistics other) =>
        $"{one.Model} and {other.Model} are not both steady, but were not measured at the same times, so they cannot be compared in time. Compare the runs themselves, and not their statistics.";

    private static double End(CourseMeter side) =>
        side.Start!.Value + ((side.Series.SampleCount - 1) * side.Series.SampleInterval);

    /// <summary>Puts both on one clock: by their dates, or else by their times, or else by their first samples, with a warning.</summary>
    private static string? Synchronise(CourseMeter model, CourseMeter reference)
    {
        // The phases of a forcing are counted on the clock of its equations.
        (CourseMeter leader, CourseMeter other) =
            model.HasClock && !reference.HasClock ? (model, reference) : (reference, model);
        if (leader.Series.Dates is { Step: > 0 } dates && other.Series.Dates is { } theirs)
        {
            leader.Start ??= 0;
            other.Start = leader.Start + (dates.PlaceOf(theirs) * leader.Series.SampleInterval);
            return null;
        }

        // A model from a record without times counts from the first sample as imported.
        CourseMeter? unknown =
            other.Start is null ? other
            : leader.Start is null ? leader
            : null;
        bool isCounted = model.Run?.Model is IReducedModel { Record: not null };
        reference.Start ??= isCounted ? reference.Series.Skipped : model.Start ?? 0;
        model.Start ??= reference.Start;
        return unknown is null || isCounted
            ? null
            : $"{unknown.Series.Name} does not say when its samples were taken, so it is compared in time as if both sides began together. To be sure, import it with its times.";
    }

    /// <summary>No windows if all sides are steady, and null if they are not but share too few times. The first side leads.</summary>
    private static Windows[]? Choose(CourseMeter[] sides, bool heedsDrift)
    {
        bool hasClock = sides.Any(side => side.HasClock);
        if (!hasClock && !(heedsDrift && sides.Any(side => side.Drifts)))
        {
            return [];
        }

        double step = Comparer.CommonLagStep(sides[0].Series.SampleInterval, sides[^1].Series.SampleInterval);

        // The times are those of the coarser side, from the first that the other has too.
        CourseMeter coarse = sides.MaxBy(side => side.Series.SampleInterval)!;
        double every = coarse.Series.SampleInterval,
            latest =
                coarse.Start!.Value
                + (every * Math.Ceiling(((sides.Max(side => side.Start!.Value) - coarse.Start.Value) / every) - 1e-3)),
            first = Enumerable
                .Range(0, (int)Math.Round(step / every))
                .Select(k => latest + (k * every))
                .MinBy(time =>
                    sides.Sum(side =>
                        Math.Abs(Math.IEEERemainder(time - side.Start!.Value, side.Series.SampleInterval))
                    )
                );
        int shared = (int)Math.Max(0, Math.Floor(((sides.Min(End) - first) / step) + 1e-3) + 1);
        double shortest = sides.Min(side => side.Series.SampleCount * side.Series.SampleInterval);
        double[] all = [.. sides.SelectMany(side => side.Periods).OrderDescending()],
            distinct =

            [
                .. all.Where(
                    (period, i) =>
                        !all[..i].Any(longer => longer < (Harmonics + 0.5) * period && Round.IsMultiple(longer, period))
                ),
            ],
            periods =
            [.. distinct.Where(period => period >= 2 * step * (1 - 1e-9) && 2 * period <= shortest).Take(MostPeriods)];

        bool inTime =
            periods is []
            || periods.Length < distinct.Length
            || sides.Any(side => side.HasTrend)
            || (heedsDrift && shared > 1 && sides.Any(side => side.Drifts));
        if (inTime && shared < 2)
        {
            return null;
        }

        int cycled = inTime ? shared : (int)Math.Round(shortest / step);
        Windows[] phases =
        [
            .. periods
                .Where(period => 2 * period <= (cycled + 1) * step)
                .Select(period => Windows.ByPhase(first, step, cycled, period, repeats: !inTime)),
        ];
        Windows windows = sides[0].WindowsFor(first, step, shared);
        return !inTime ? phases : [hasClock && phases is [] ? Refined(windows, sides) : windows, .. phases];
    }

    /// <summary>
    /// Windows that are short enough to follow a quick forcing: what they average out of the mean must be within the
    /// default tolerance, or lost in the noise.
    /// </summary>
    private static Windows Refined(Windows windows, CourseMeter[] sides)
    {
        Windows finest = windows with { Count = Math.Min(MostWindows, windows.Samples - windows.Resting) };
        CourseMeter? guide = Array.Find(sides, side =>
            side.IsPath || side.Series.Members >= CurveMeter.LeastReplicates
        );
        if (windows.Resting > 0 || finest.Count <= windows.Count || guide?.Measure(finest) is not { } fine)
        {
            return windows;
        }

        static double Noise(TimeCourse course) =>
            course.ShowsNoise ? Jackknife.StandardErrors(course.MeanDeviations()).Average(error => error * error) : 0;
        static double Signal(TimeCourse course) => TimeCourse.Variation(course.Mean) - Noise(course);

        // A variance from n values has a relative error of √(2/n), and three of those are allowed.
        bool Follows(TimeCourse coarse, TimeCourse detailed) =>
            Signal(detailed) - Signal(coarse)
            <= Math.Pow(Judgement.DefaultTolerance * detailed.Deviation, 2)
                + (3 * Math.Sqrt(2.0 / finest.Count) * Noise(detailed));
        while (
            windows.Count < finest.Count && guide.Measure(windows)?.Zip(fine, Follows).All(follows => follows) == false
        )
        {
            windows = windows with { Count = Math.Min(finest.Count, 2 * windows.Count) };
        }

        return windows;
    }
}
