using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Simulation;

/// <summary>One series of a forcing.</summary>
internal sealed record ForcingColumn(string Name, string Unit, InputSeries Series);

/// <summary>A forcing in the time of the model that it drives.</summary>
/// <param name="columns">Its series.</param>
/// <param name="clock">One sample with a start, which gives that time its unit and its dates.</param>
internal sealed class ForcingRecord(ForcingColumn[] columns, Trajectory clock) : IForcing
{
    // Times and values that differ by this share of their range are the same but for rounding.
    private const double Rounding = 1e-7;

    public ForcingColumn[] Columns => columns;

    public Trajectory Clock => clock;

    /// <summary>The record that gives this forcing by itself, if there is one. A script names it.</summary>
    public Trajectory? Given { get; init; }

    public IReadOnlyDictionary<string, InputSeries> Series { get; } =
        columns.ToDictionary(column => column.Name, column => column.Series);

    /// <summary>The first time at which every series is known.</summary>
    public double First => columns.Max(column => column.Series.First);

    /// <summary>The last such time.</summary>
    public double Last => columns.Min(column => column.Series.Last);

    /// <summary>The longest step that resolves every series.</summary>
    public double Resolution { get; } = columns.Min(column => column.Series.Resolution());

    /// <summary>The series side by side, each with a gap at the times that only another has.</summary>
    public Trajectory Samples => field ??= Tabulate();

    /// <summary>A record as a forcing.</summary>
    /// <param name="record">The record. A line bridges each of its gaps.</param>
    /// <param name="on">A record with a start, whose time it is put in; by default it keeps its own.</param>
    public static ForcingRecord Of(Trajectory record, Trajectory? on = null)
    {
        if (record.Members > 1)
        {
            throw Failure.Data(
                "InvalidForcing",
                $"{record.Name} has {record.Members} members, and one forcing drives every member of a run. Choose it with Select-Trajectory -Member."
            );
        }

        double[] times = TimesOf(record, on);
        ForcingColumn Column(string name, int i)
        {
            double?[] values = record.GetValues(name);
            double[] known = [.. times.Where((_, k) => values[k] is not null)];
            return known.Length > 1 && SampleTimes.Rise(known)
                ? new(name, record.Units[i], new(known, [.. values.OfType<double>()]))
                : throw Failure.Data(
                    "InvalidForcing",
                    $"{name} has fewer than two samples at different times in {record.Name}. Give its value at the first and at the last time, even if it is constant."
                );
        }

        ForcingColumn[] all = [.. record.Names.Select(Column)];
        return new(all, on is null ? ClockOf(record, times[0]) : ClockOf(on, on.Start!.Value))
        {
            Given = on is null ? record : null,
        };
    }

    /// <summary>Some of the series under other names.</summary>
    public ForcingRecord Named(IEnumerable<(ForcingColumn Column, string Name)> chosen) =>
        new([.. chosen.Select(one => one.Column with { Name = one.Name })], clock) { Given = Given };

    /// <summary>The same series at times that are later by some amount, on another clock.</summary>
    public ForcingRecord Shifted(double by, Trajectory on) =>
        new(
            Array.ConvertAll(columns, column =>
                column with
                {
                    Series = new([.. column.Series.Times.Select(time => time + by)], [.. column.Series.Values]),
                }
            ),
            ClockOf(on, on.Start!.Value)
        );

    /// <summary>These series in place of those of an earlier forcing, in its units, and beside its others.</summary>
    /// <param name="earlier">That forcing, on the same clock.</param>
    /// <param name="past">The samples that a run is to go on from, if any. The earlier series then lead up to these.</param>
    /// <param name="warnings">Receives a warning of units that differ.</param>
    public ForcingRecord Replacing(ForcingRecord earlier, Trajectory? past, List<string> warnings)
    {
        ForcingColumn Joined(ForcingColumn own)
        {
            if (Array.Find(earlier.Columns, column => column.Name == own.Name) is not { } old)
            {
                return own;
            }

            double? factor = UnitConversion.Factor(own.Unit, old.Unit);
            warnings.AddRange(
                factor is null
                    ?
                    [
                        $"{own.Name} is in {own.Unit} in the forcing, but the model had it in {old.Unit}. Convert it if these differ.",
                    ]
                    : []
            );
            double[] before = past is null ? [] : LeadingUp(old.Series, own.Series.First, past);
            return new(
                own.Name,
                factor is null || old.Unit is "" ? own.Unit : old.Unit,
                new(
                    [.. before, .. own.Series.Times],
                    [.. before.Select(old.Series.At), .. own.Series.Values.Select(x => x * (factor ?? 1))]
                )
            );
        }

        return new(
            [.. columns.Select(Joined), .. earlier.Columns.Where(old => !Series.ContainsKey(old.Name))],
            earlier.Clock
        );
    }

    /// <summary>Whether another forcing has each of these series, but for rounding.</summary>
    public bool IsPartOf(ForcingRecord? other) =>
        columns.All(column =>
            (column.Series, other?.Series.GetValueOrDefault(column.Name)) is (var own, { } theirs)
            && Math.Abs(own.First - theirs.First) + Math.Abs(own.Last - theirs.Last)
                <= Rounding * (own.Last - own.First)
            && own.Times.Concat(theirs.Times)
                .All(time => Math.Abs(own.At(time) - theirs.At(time)) <= Rounding * Math.Max(own.Most, -own.Least))
        );

    /// <summary>Refuses samples at times where some series is not known.</summary>
    /// <param name="first">The time of the first sample.</param>
    /// <param name="last">That of the last.</param>
    /// <param name="what">What has the samples.</param>
    /// <param name="remedy">How to have fewer; null for a run, which can only end sooner.</param>
    public void RequireCover(double first, double last, string what, string? remedy = null)
    {
        foreach ((string name, _, InputSeries series) in columns)
        {
            double slack = Rounding * (series.Last - series.First);
            if (first < series.First - slack || last > series.Last + slack)
            {
                string? other = remedy ?? (first >= series.First && first <= series.Last ? "shorten the run" : null);
                throw Failure.Data(
                    "ForcingTooShort",
                    $"The forcing gives {name} from {Describe(series.First)} to {Describe(series.Last)}, but {what} has samples from {Describe(first)} to {Describe(last)}. Give a -Forcing that covers them{(other is null ? "" : $", or {other}")}."
                );
            }
        }
    }

    /// <summary>The same for a record on this clock, from one of its samples on.</summary>
    public void RequireCover(Trajectory data, int first = 0) =>
        RequireCover(
            data.TimeOf(first),
            data.TimeOf(data.SampleCounts.Max() - 1),
            data.Name,
            "take a part of the record with Select-Trajectory"
        );

    /// <summary>A time as its date, if there are dates.</summary>
    public string Describe(double time) =>
        clock.Dates is { Step: > 0 } dates
        && (time - clock.Start!.Value) / clock.SampleInterval is var sample
        && Math.Abs(sample * dates.Days) < Calendar.Reach / 2
            ? dates.Describe(sample)
            : Message.Of($"{time:G10}");

    /// <summary>Dates decide where both have them. Other times keep their origin, and change only their unit.</summary>
    private static double[] TimesOf(Trajectory record, Trajectory? on)
    {
        DatedTimes? listed = record.Metadata.ListedDates;
        bool isTimed = listed?.HasOrigin ?? record.Start is not null;
        if ((record.AnyDates, on?.Dates) is ({ } own, { Step: > 0 } theirs))
        {
            double Place(double k) =>
                own.IsMonthly && theirs.IsMonthly
                    ? theirs.PlaceOf(own) + (k * own.Step / theirs.Step)
                    : theirs.PlaceOf(own.From(k));
            return
            [
                .. Enumerable
                    .Range(0, record.SampleCount)
                    .Select(k =>
                        on!.Start!.Value + (Place(listed?.PlaceOf(record.AnyTimeOf(k)) ?? k) * on.SampleInterval)
                    ),
            ];
        }

        if (on is not null && !isTimed && (record.AnyDates ?? on.Dates) is not null)
        {
            throw Failure.Data(
                "TimesUnknown",
                $"Only one of {record.Name} and {on.Name} has dates, so their samples cannot be matched. Import both with a column of dates, or both with one of times."
            );
        }

        double factor = on is null
            ? 1
            : UnitConversion.TimeFactor(record.TimeUnit, on.TimeUnit)
                ?? throw Failure.Data(
                    "TimeUnitsDiffer",
                    $"The times of {record.Name} are in {record.TimeUnit}, and those of {on.Name} in {on.TimeUnit}. Give both in one unit."
                );
        return isTimed || listed is not null
            ? [.. record.GetTimes().Select(time => factor * time)]
            :
            [
                .. Enumerable
                    .Range(0, record.SampleCount)
                    .Select(k => factor * (record.Skipped + (k * record.SampleInterval))),
            ];
    }

    private static Trajectory ClockOf(Trajectory record, double start) =>
        Trajectory
            .FromSamples(["time"], record.Times.Interval ?? record.Metadata.ListedDates?.Interval ?? 1, [start])
            .With(
                new()
                {
                    Start = start,
                    Dates = record.Metadata.ListedDates is { } listed
                        ? listed.Even(start, listed.Interval)
                        : record.Dates,
                    TimeUnit = record.TimeUnit,
                },
                record.Name
            );

    /// <summary>
    /// The times of an earlier series that stay before a later one. The line that joins the two spans at most one interval
    /// of the samples, and starts no earlier than it must. If they lie further apart, none stay.
    /// </summary>
    private static double[] LeadingUp(InputSeries earlier, double next, Trajectory past)
    {
        // Months differ in length.
        const double Longest = 1.1;
        (double now, double every) = (past.TimeOf(past.SampleCount - 1), past.SampleInterval);
        double cut = Math.Min(
            earlier.Last,
            now < next - (Rounding * every) ? Math.Max(now, next - every) : next - every
        );
        return cut < earlier.First || next - cut > Longest * every
            ? []
            : [.. earlier.Times.Where(time => time < cut), cut];
    }

    private Trajectory Tabulate()
    {
        double[] times = [.. columns.SelectMany(column => column.Series.Times).Distinct().Order()];
        double? Value(InputSeries series, double time) =>
            series.Times.AsSpan().BinarySearch(time) is >= 0 and var place ? series.Values[place] : null;
        Trajectory table = Trajectory.FromSegments(
            [.. columns.Select(column => column.Name)],
            new TrajectorySegment(
                times,
                [.. from time in times from column in columns select Value(column.Series, time)]
            )
        );
        bool isEven =
            table.IsRegular
            && times
                .Index()
                .All(time =>
                    Math.Abs(time.Item - times[0] - (time.Index * table.SampleInterval)) < 1e-9 * table.SampleInterval
                );
        table = isEven ? table.At(times[0], clock) : table;
        return table.With(
            table.Metadata with
            {
                TimeUnit = clock.TimeUnit,
                Units = [.. columns.Select(column => column.Unit)],
            },
            "Forcing"
        );
    }
}
