namespace ClosureCore.Foundation;

/// <summary>Where some work stands.</summary>
/// <param name="Stage">The names of the stage and of those within it; empty if there are none.</param>
/// <param name="Activity">What is being done in it; never empty.</param>
/// <param name="Fraction">How much of that activity is done.</param>
/// <param name="Overall">How much is done of the whole if it has stages, and otherwise of the activity.</param>
/// <param name="TimeLeft">What the rest of that will take at the rate so far; null until there is a rate.</param>
internal sealed record ProgressReport(
    string Stage,
    string Activity,
    double Fraction,
    double Overall,
    TimeSpan? TimeLeft
);

/// <summary>
/// Counts the progress of work that passes through stages. A stage holds activities, one after another, and parts, which
/// may run side by side.
/// </summary>
/// <param name="name">What the work is called, if anything.</param>
/// <param name="share">Its share of the stage that it is a part of.</param>
/// <param name="time">Tells the time.</param>
internal sealed class Progress(string? name = null, double share = 1, TimeProvider? time = null)
{
    // Until then the rate is mostly that of starting up.
    private const double LeastSeconds = 1;

    // A year. More says nothing, and need not fit a TimeSpan.
    private const double MostSeconds = 3e7;

    private readonly Lock _gate = new();
    private readonly TimeProvider _time = time ?? TimeProvider.System;
    private readonly double _share = share;
    private readonly List<Progress> _parts = [];
    private (string Name, long Total, long Start)? _activity;
    private (string Name, double From, double Until, int Activities)? _stage;
    private long _done,
        _firstStage;
    private int _activitiesBegun;
    private double _partsDone;

    /// <summary>Ends the last stage and begins another.</summary>
    /// <param name="stage">Its name.</param>
    /// <param name="until">The share of the whole time that has usually passed when it ends.</param>
    /// <param name="activities">How many activities it usually has.</param>
    public void BeginStage(string stage, double until, int activities)
    {
        lock (_gate)
        {
            _firstStage = _stage is null ? _time.GetTimestamp() : _firstStage;
            double from = _stage?.Until ?? 0;
            (_stage, _activity, _activitiesBegun, _partsDone) = (
                (stage, from, Math.Max(from, until), activities),
                null,
                0,
                0
            );
        }
    }

    public void BeginActivity(string activity, long total)
    {
        lock (_gate)
        {
            _activity = (activity, Math.Max(1, total), _time.GetTimestamp());
            _activitiesBegun++;
            Interlocked.Exchange(ref _done, 0);
        }
    }

    public void Advance(long units) => Interlocked.Add(ref _done, units);

    public Progress Open(string? part, double partShare)
    {
        lock (_gate)
        {
            _parts.Add(new Progress(part, partShare, _time));
            return _parts[^1];
        }
    }

    public void Close(Progress part)
    {
        lock (_gate)
        {
            _parts.Remove(part);
            _partsDone += part._share;
        }
    }

    /// <summary>Of parts that run side by side, the oldest that is at work speaks for all.</summary>
    public ProgressReport Read()
    {
        lock (_gate)
        {
            ProgressReport[] parts = [.. _parts.Select(part => part.Read())];
            double fraction = _activity is { } own ? Math.Min(1, (double)Interlocked.Read(ref _done) / own.Total) : 0;
            ProgressReport inner = Array.Find(parts, part => part.Fraction is > 0 and < 1)
                ?? parts.FirstOrDefault()
                ?? new(
                    "",
                    _activity?.Name ?? (_stage is { Name: not "" and var stage } ? stage : "Starting"),
                    fraction,
                    fraction,
                    TimeLeft(_activity?.Start, fraction)
                );
            string stages = string.Join(
                ": ",
                new[] { name, _stage?.Name, inner.Stage }.Where(one => !string.IsNullOrEmpty(one))
            );
            if (_stage is not var (_, from, until, activities))
            {
                return inner with { Stage = stages };
            }

            double ofParts = _partsDone + _parts.Zip(parts, (part, report) => part._share * report.Overall).Sum(),
                ofActivities = (Math.Max(0, _activitiesBegun - 1) + fraction) / activities,
                overall = from + ((until - from) * Math.Min(1, Math.Max(ofParts, ofActivities)));
            return inner with { Stage = stages, Overall = overall, TimeLeft = TimeLeft(_firstStage, overall) };
        }
    }

    private TimeSpan? TimeLeft(long? start, double done) =>
        start is { } since && done > 0 && _time.GetElapsedTime(since).TotalSeconds is >= LeastSeconds and var spent
            ? TimeSpan.FromSeconds(Math.Min(MostSeconds, spent * (1 - done) / done))
            : null;
}
