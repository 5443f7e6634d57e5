using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Tipping;

/// <summary>
/// Counts the passages of a model in a plain run that is not stored. Members start in the first set. One that has passed is
/// left to come back by itself, and is started again only if that takes long.
/// </summary>
internal sealed class PlainPassages : IDisposable
{
    /// <summary>Few members give each many spells, so that the way they start does not show in the mean.</summary>
    public const int Members = 2 * LaneGroup.Size;

    // A member is started again after this share of a default run's time for one member: about 100 correlation times.
    private const double Patience = 1 / 3.0;

    // The states that each member adds to the sample of the basin.
    private const int BasinStates = 32;

    private readonly WatchedModel _model;
    private readonly PassageSets _sets;
    private readonly WorkMonitor _monitor;
    private readonly Group[] _groups;
    private readonly long _patience;
    private readonly double _mostLooks;

    /// <summary>Makes a default run, or a shorter one if that would be costly, or one of the duration that was given.</summary>
    public PlainPassages(WatchedModel model, PassageSets sets, RunSettings given, WorkMonitor monitor)
    {
        (_model, _sets, _monitor) = (model, sets, monitor);
        double affordable = WorkBudget.Measurement / model.CostOfLook,
            whole = model.Plan.Duration / model.Interval;
        long looks = (long)
            Math.Ceiling(
                (given.Duration is null ? Math.Min(whole, Math.Max(whole / 8, affordable / 8)) : whole) / Members
            );
        (_mostLooks, _patience) = (given.Duration is null ? affordable : 0, (long)Math.Ceiling(Patience * looks));
        double[][] starts = model.Starts(Members, "passages", monitor),
            inside = Array.FindAll(starts, sets.IsInFrom);

        // Members without noise must differ, so each is moved by itself.
        starts =
        [
            .. starts.Select(
                (start, k) =>
                    sets.IsInFrom(start) ? start
                    : inside is [] || model.IsDeterministic ? sets.MovedIntoFrom(start)
                    : inside[k % inside.Length]
            ),
        ];
        _groups = [.. starts.Chunk(LaneGroup.Size).Select((some, k) => new Group(this, some, k))];
        Each(given.InitialState is null ? _patience : 0, (group, count, part) => group.Settle(count, part));
        Each(looks, (group, count, part) => group.Advance(count, Math.Max(1, count / BasinStates), part));
    }

    /// <summary>The looks of all members so far.</summary>
    public double Looks => _groups.Sum(group => group.Lanes.Looks) * (double)LaneGroup.Size;

    /// <summary>How many times as long the run may become.</summary>
    public double Room => _mostLooks / Looks;

    public Spell[] Spells => [.. _groups.SelectMany(group => group.Spells())];

    public PassageTally Tally => PassageTally.Of(Spells);

    public (double[] Times, double[] Values)[] Paths => [.. _groups.SelectMany(group => group.Paths)];

    /// <summary>States that were waiting for a passage, each followed by its inputs.</summary>
    public double[][] Basin => field ??= [.. _groups.SelectMany(group => group.Basin)];

    public string[] Warnings =>
        [
            .. _groups.Any(group => group.Escapes > 0)
                ?
                [
                    Message.Of(
                        $"Members of {_model.Model.Name} blew up after they had reached '{_sets.To}'. If its equations cannot do that, the step is unstable and the passages are false; try -TimeStep {_model.Plan.SaferStep}."
                    ),
                ]
                : Array.Empty<string>(),
            .. _groups.Sum(group => group.Restarts) > Tally.Count / 10.0
            && Tally.MeanTime < _patience * _model.Interval / 10
                ?
                [
                    $"{_model.Model.Name} leaves '{_sets.From}' soon and seldom comes back, so the mean time depends on where it starts. Choose that with -InitialState.",
                ]
                : Array.Empty<string>(),
        ];

    /// <summary>Goes on for as long again.</summary>
    public void Double() =>
        Each(_groups[0].Lanes.Looks, (group, count, part) => group.Advance(count, long.MaxValue, part));

    public void Dispose() => Array.ForEach(_groups, group => group.Lanes.Dispose());

    private void Each(long looks, Action<Group, long, WorkMonitor> work)
    {
        _monitor.Begin($"Running {_model.Model.Name}", looks * _groups.Length);
        Workers.For(_groups.Length, _model.Threads, _monitor, (k, stop) =>
            work(_groups[k], looks, _monitor.StoppedBy(stop))
        );
    }

    private sealed class Group
    {
        private const int LooksBetweenReports = 64;

        private readonly PlainPassages _run;
        private readonly double[][] _starts;
        private readonly List<Spell>[] _spells;
        private readonly SpellCounter[] _counters;
        private readonly Trail[] _trails;

        // For each lane, the look at which it was last in the first set, or at which it left the second.
        private readonly long[] _since = new long[LaneGroup.Size];

        public Group(PlainPassages run, double[][] starts, int number)
        {
            (_run, _starts, Lanes) = (
                run,
                starts,
                new(run._model, run._sets.Watch, run._model.Random("plain").Branch(number))
            );
            _spells = Array.ConvertAll(starts, _ => new List<Spell>());
            _counters =
            [
                .. _spells.Select((spells, lane) => new SpellCounter(spells, (number * LaneGroup.Size) + lane)),
            ];
            _trails = Array.ConvertAll(starts, _ => new Trail(run._sets.Traced));
        }

        public LaneGroup Lanes { get; }

        public List<double[]> Basin { get; } = [];

        public List<(double[] Times, double[] Values)> Paths { get; } = [];

        public int Restarts { get; private set; }

        public int Escapes { get; private set; }

        private double Now => Lanes.Looks * _run._model.Interval;

        /// <summary>Lets members relax from starts that may lie near the barrier. One that then stays long starts from there.</summary>
        public void Settle(long looks, WorkMonitor monitor)
        {
            Array.ForEach([.. _starts.Index()], one => Lanes.Load(one.Index, one.Item));
            for (long look = 1; look <= looks; look++)
            {
                Step(monitor);
                for (int lane = 0; lane < LaneGroup.Size; lane++)
                {
                    if (!(Lanes.Value(lane, MultilevelSplitting.Observable) < 0))
                    {
                        Lanes.Load(lane, _starts[lane]);
                        _since[lane] = look;
                    }
                }
            }

            for (int lane = 0; lane < LaneGroup.Size; lane++)
            {
                _starts[lane] = 2 * _since[lane] < looks ? Lanes.Read(lane) : _starts[lane];
                Basin.Add(_starts[lane]);
                Start(lane);
            }
        }

        /// <summary>Takes some looks, and keeps the waiting members' states at every so many.</summary>
        [MethodImpl(Numerics.Lanes.Hot)]
        public void Advance(long looks, long stride, WorkMonitor monitor)
        {
            for (long look = 1; look <= looks; look++)
            {
                Step(monitor);
                double now = Now;
                for (int lane = 0; lane < LaneGroup.Size; lane++)
                {
                    See(lane, now);
                }

                for (int lane = 0; look % stride == 0 && lane < LaneGroup.Size; lane++)
                {
                    if (_counters[lane].IsWaiting)
                    {
                        Basin.Add(Lanes.Read(lane));
                    }
                }
            }
        }

        /// <summary>The spells so far, with those that are under way cut off.</summary>
        public IEnumerable<Spell> Spells() =>
            _spells.Zip(_counters).SelectMany(lane => lane.First.Concat(lane.Second.UnderWay(Now)));

        private void Step(WorkMonitor monitor)
        {
            Lanes.Advance();
            if (Lanes.Looks % LooksBetweenReports == 0)
            {
                monitor.Advance(LooksBetweenReports);
            }
        }

        private void Start(int lane)
        {
            Lanes.Load(lane, _starts[lane]);
            _counters[lane].Cut(Now);
            _ = _counters[lane].See(Now, isInFirst: true, isInSecond: false);
            _since[lane] = Lanes.Looks;
            _trails[lane].Clear();
        }

        [MethodImpl(Numerics.Lanes.Inline)]
        private void See(int lane, double now)
        {
            (double from, double to) = (
                Lanes.Value(lane, PassageSets.FromMargin),
                Lanes.Value(lane, MultilevelSplitting.Observable)
            );
            SpellCounter counter = _counters[lane];
            long away = Lanes.Looks - _since[lane];
            if (
                !double.IsFinite(from + to)
                || (counter.HasArrived && away > _run._patience && !_run._model.IsDeterministic)
            )
            {
                Restart(lane, isFinite: double.IsFinite(from + to));
            }
            else if (counter.See(now, from >= 0, to >= 0))
            {
                Arrive(lane, away - 1);
            }
            else if (from >= 0)
            {
                _since[lane] = Lanes.Looks;
                _trails[lane].Clear();
            }
            else if (counter.IsWaiting)
            {
                _trails[lane].See(away - 1, Lanes, lane);
            }
        }

        private void Restart(int lane, bool isFinite)
        {
            if (!_counters[lane].HasArrived)
            {
                throw _run._model.Failed(Lanes.Read(lane));
            }

            (Restarts, Escapes) = (Restarts + 1, Escapes + (isFinite ? 0 : 1));
            Start(lane);
        }

        private void Arrive(int lane, long looks)
        {
            _since[lane] = Lanes.Looks;
            if (Paths.Count < Trail.MostPaths)
            {
                double[] state = Lanes.Read(lane);
                _run._sets.RequireApart(state);
                Paths.Add(_trails[lane].EndingAt(looks, state, _run._model.Interval));
            }
        }
    }
}
