using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>Finds whether a run or a record is steady, and measures its course in time if it is not.</summary>
internal sealed class CourseMeter
{
    /// <summary>More windows would each be noisier, and a default run could not be Consistent.</summary>
    public const int UsualWindows = 16;

    // A path has no sampling error, so it can have more.
    private const int PathWindows = 32;
    private const int MostReplicates = 32;

    // A replicate spans two cycles, so that neighbours share little.
    private const int CyclesInReplicate = 2;

    // Times may miss those of the windows by this share of a window, which moves a sinusoid by 1 % of its amplitude.
    private const double Misplaced = 0.02;

    /// <summary>What is left of a transient, as a share of its size, when the run is taken to be at rest.</summary>
    public const double Settled = 1e-3;

    // The variance in a window over the squared change to the next is 1/12 along a straight line, and 1/4 in a random walk.
    private const double Smooth = 1 / 8.0;

    // Members that end within this share of a standard deviation of each other have forgotten their starts.
    private const double Merged = 1e-6;

    private readonly Subject _subject;
    private readonly WorkMonitor _monitor;
    private readonly (int[] Variables, double Centre)[] _groups;
    private readonly int[] _moving;
    private readonly Lazy<bool> _isPath,
        _drifts;
    private readonly Lazy<int> _movingSamples;

    /// <param name="subject">The run or record.</param>
    /// <param name="measured">The statistics of its sets of interchangeable variables.</param>
    /// <param name="monitor">Cancels the work.</param>
    public CourseMeter(Subject subject, IReadOnlyList<SlowStatistics> measured, WorkMonitor monitor)
    {
        (_subject, _monitor, Series) = (subject, monitor, subject.Series.OfOneLength());
        Dictionary<string, int> places = subject.Places();
        _groups = [.. measured.Select(one => (Array.ConvertAll(one.Group.Variables, name => places[name]), one.Mean))];
        _moving = [.. measured.Where(one => !one.IsConstant).Select(one => places[one.Group.Variables[0]])];
        Start = subject.Original.Start * Stretching;
        _movingSamples = new(FindMovingSamples);
        _isPath = new(FindPath);

        // Under a forcing, the first samples differ from the rest whatever the start was.
        _drifts = new(() =>
            _moving is not []
            && (
                DriftCheck.Finds(Series, _moving, subject.Moments)
                || (
                    !HasClock
                    && (IsPath || (IsFromStart && DriftCheck.RemembersStart(Series, _moving, subject.Moments)))
                )
            )
        );
    }

    public Trajectory Series { get; }

    /// <summary>The run behind the samples, if there is one.</summary>
    public ModelRun? Run => _subject.Source;

    /// <summary>The time of the first sample, where it is known. A comparison may move it to the other side's clock.</summary>
    public double? Start { get; set; }

    public bool HasClock => Run?.Model.Dynamics.HasClock == true;

    /// <summary>The periods of the forcing.</summary>
    public IEnumerable<double> Periods =>
        HasClock ? ForcingPeriods.In(Run!.Model.Dynamics).Select(period => period * Stretching) : [];

    /// <summary>Whether the forcing does not repeat, as a trend or a given series does not.</summary>
    public bool HasTrend => Run is not null && ForcingPeriods.HasTrend(Run.Model.Dynamics);

    /// <summary>Whether the mean or the spread of the members changes in the course of the run.</summary>
    public bool Drifts => _drifts.Value;

    /// <inheritdoc cref="TimeCourse.IsPath"/>
    public bool IsPath => _isPath.Value;

    /// <summary>Whether sampling began at the starting states, or at states that the user chose.</summary>
    public bool IsFromStart => Run?.Settings is { SpinUp: 0 } or { InitialState: not null };

    /// <summary>What times of the original are multiplied by, if it was converted to another unit.</summary>
    private double Stretching => Series.SampleInterval / _subject.Original.SampleInterval;

    /// <summary>Consecutive windows for some of the times of this run, with those of a long rest in one.</summary>
    public Windows WindowsFor(double first, double step, int samples)
    {
        if (!IsPath)
        {
            return new(first, step, samples, Math.Min(UsualWindows, samples));
        }

        double end = (Start ?? first) + ((_movingSamples.Value - 1) * Series.SampleInterval);
        int moving = (int)Math.Clamp(Math.Ceiling(((end - first) / step) - 1e-6) + 1, 1, samples);

        // Windows of unequal length would give the spread of a path a sawtooth.
        int length = ((2 * moving < samples ? moving : samples) + PathWindows - 1) / PathWindows,
            count = (moving + length - 1) / length;
        return 2 * moving < samples
            ? new(first, step, samples, count + 1) { Resting = samples - (count * length) }
            : new(first, step, samples, samples / length);
    }

    /// <summary>The samples in the span of some windows; null if that leaves out no more than a small part of one.</summary>
    public Subject? During(Windows windows)
    {
        double interval = Series.SampleInterval;
        int skip = Math.Max(0, (int)Math.Round((windows.First - Start!.Value) / interval)),
            count = Math.Min(Series.SampleCount - skip, (int)Math.Round(windows.Samples * windows.Step / interval));
        return (Series.SampleCount - count) * interval <= windows.Step + (Misplaced * windows.Width)
            ? null
            : _subject.Part(Series.Slice([.. Enumerable.Range(0, Series.Members)], skip, 1, count));
    }

    /// <summary>The course of each group; null if there are no samples at those times.</summary>
    public TimeCourse[]? Measure(Windows windows)
    {
        double interval = Series.SampleInterval,
            place = (windows.First - (Start ?? windows.First)) / interval;
        if (
            !Round.IsMultiple(windows.Step, interval)
            || Math.Abs(place - Math.Round(place)) * interval > Misplaced * windows.Width
        )
        {
            return null;
        }

        long stride = (long)Math.Round(windows.Step / interval),
            offset = (long)Math.Round(place),
            skip = windows.Repeats ? ((offset % stride) + stride) % stride : offset,
            available = skip < 0 || skip >= Series.SampleCount ? 0 : ((Series.SampleCount - 1 - skip) / stride) + 1,
            count = windows.Repeats ? available : windows.Samples;
        double cycles = Math.Floor((count * windows.Step / (windows.Period ?? windows.Step)) + 1e-6);
        if (count > available || cycles < 1)
        {
            return null;
        }

        // Only a cycle that repeats can be cut into replicates, since each must span all the windows.
        int[] members = CurveMeter.DistinctMembers(Series);
        int cuts =
            windows.Repeats && members.Length < CurveMeter.LeastReplicates
                ? (int)Math.Clamp(Math.Floor(cycles / CyclesInReplicate), 1, UsualWindows / members.Length)
                : 1;
        Func<long, int> windowOf = windows.Sorter();
        return
        [
            .. WindowSums
                .Of(
                    Series.Slice(members, (int)skip, (int)stride, (int)count),
                    Stretch.Deal(
                        [.. Enumerable.Range(0, members.Length)],
                        (int)count,
                        cuts * members.Length,
                        MostReplicates
                    ),
                    _groups,
                    (windows.Count, sample => windowOf(((skip - offset) / stride) + sample)),
                    _monitor
                )
                .Zip(_groups, (sums, group) => new TimeCourse(windows, group.Centre, sums) { IsPath = IsPath }),
        ];
    }

    /// <summary>
    /// Without noise, a run is a path if its members merge or come to rest, or if it is smooth on the scale of the windows
    /// and its members move together. Chaos does neither for long.
    /// </summary>
    private bool FindPath()
    {
        if (Run is not { IsData: false, Model.Dynamics.NoiseTimes: [] } run || _moving is [])
        {
            return false;
        }

        double[][] ends =
        [
            .. Enumerable.Range(0, Series.Members).Select(member => Series.GetState(Series.SampleCount - 1, member)),
        ];
        bool EndWithin(double share) =>
            _moving.All(i =>
                TimeCourse.Variation(Array.ConvertAll(ends, end => end[i]))
                <= share * share * _subject.Moments.Variance[i]
            );
        bool beganApart =
            Series.Members > 1
            && (run.Settings.InitialState?.DistinctBy(state => string.Join(' ', state)).Count() ?? 2) > 1;
        return Rest.IsReached(run)
            || (
                beganApart
                    ? EndWithin(Merged) || (EndWithin(0.5) && IsSmooth())
                    : (IsFromStart || HasClock) && IsSmooth()
            );
    }

    /// <summary>Whether the first member changes steadily from one window, or from one phase, to the next.</summary>
    private bool IsSmooth()
    {
        double step = Series.SampleInterval,
            period = Periods.LastOrDefault();
        Windows windows =
            period >= 2 * step && period <= step * Series.SampleCount && !HasTrend
                ? Windows.ByPhase(0, step, Series.SampleCount, period, repeats: true)
                : new(0, step, _movingSamples.Value, Math.Min(PathWindows, _movingSamples.Value));
        Func<long, int> windowOf = windows.Sorter();
        return WindowSums
            .Of(
                Series,
                [
                    [new(0, 0, windows.Samples)],
                ],
                Array.ConvertAll(_moving, i => (new[] { i }, _subject.Moments.Mean[i])),
                (windows.Count, sample => windowOf(sample)),
                _monitor
            )
            .Select(sums => new TimeCourse(windows, 0, sums))
            .All(course =>
                course.Variance.Sum()
                <= Smooth * course.Mean.Zip(course.Mean.Skip(1), (a, b) => (a - b) * (a - b)).Sum()
            );
    }

    /// <summary>The samples until every member is at rest, and the first of the rest.</summary>
    private int FindMovingSamples()
    {
        int moving = 1;
        Moments moments = _subject.Moments;
        for (int member = 0; member < Math.Min(Series.Members, MostReplicates); member++)
        {
            double[] end = Series.GetState(Series.SampleCount - 1, member);
            bool IsAtRest(double[] state) =>
                _moving.All(i => Math.Abs(state[i] - end[i]) <= Settled * (moments.Most[i] - moments.Least[i]));
            int count = Series.SampleCount;
            while (count > moving && IsAtRest(Series.GetState(count - 2, member)))
            {
                _monitor.Cancellation.ThrowIfCancellationRequested();
                count--;
            }

            moving = count;
        }

        return moving;
    }
}
