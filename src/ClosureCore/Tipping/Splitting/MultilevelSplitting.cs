using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Tipping;

/// <summary>When the path of a member ends. Its lanes give the progress coordinate first, and then the observable.</summary>
/// <param name="Floor">The value of the coordinate at which it has fallen back.</param>
/// <param name="Goal">The value of the observable at which it has arrived.</param>
/// <param name="Horizon">The most looks that it lasts.</param>
/// <param name="Stride">The looks between those at which its progress counts, and at which it can be copied.</param>
internal sealed record PathRule(double Floor, double Goal, long Horizon, long Stride)
{
    /// <summary>The last look of a first part of the path, whose peak is kept apart; negative if there is none.</summary>
    public long Lead { get; init; } = -1;
}

/// <summary>A finished path. Weighted sums over them estimate any mean over plain paths without bias.</summary>
/// <param name="Weight">The probability that it stands for.</param>
/// <param name="Peak">The highest value of the observable on it.</param>
/// <param name="EarlyPeak">The highest in its first part.</param>
/// <param name="Looks">Its length.</param>
internal readonly record struct WeightedPath(double Weight, double Peak, double EarlyPeak, long Looks);

/// <summary>
/// One repeat of adaptive multilevel splitting (Cérou and Guyader 2007, Stoch. Anal. Appl. 25). In each round the half of the
/// members that got least far is replaced by copies of the others, taken where those first got further. Members that tie are
/// replaced together, which keeps the estimate unbiased in discrete time (Bréhier et al. 2016, Ann. Appl. Probab. 26).
/// </summary>
/// <param name="model">The model.</param>
/// <param name="group">Its lanes.</param>
/// <param name="rule">When a path ends.</param>
/// <param name="random">Chooses the members to copy.</param>
/// <param name="monitor">Cancels the work.</param>
internal sealed class MultilevelSplitting(
    WatchedModel model,
    LaneGroup group,
    PathRule rule,
    RandomStream random,
    WorkMonitor monitor
)
{
    public const int Coordinate = 0,
        Observable = 1;

    private readonly List<WeightedPath> _paths = [];
    private RandomStream _random = random;
    private double[] _displacements = [];

    /// <summary>The variables whose paths are kept, if any.</summary>
    public int[] Traced { get; init; } = [];

    /// <summary>The error for a path that reaches the horizon; null if paths are meant to.</summary>
    public Func<double[], ClosureException>? Trapped { get; init; }

    public IReadOnlyList<WeightedPath> Paths => _paths;

    /// <summary>States on the way of one of the last members that got furthest, each followed by its inputs.</summary>
    public double[][] Summit { get; private set; } = [];

    /// <summary>The path of one member that arrived, if any did and paths are kept.</summary>
    public (double[] Times, double[] Values)? Arrival { get; private set; }

    /// <summary>Splits until half of the members arrive, all tie, or they stand for less than some probability.</summary>
    public void Run(double[][] starts, double leastWeight)
    {
        _displacements = model.IsDeterministic
            ?
            [
                .. Moments
                    .Of(starts)
                    .Variance.Take(model.Model.Dynamics.Count)
                    .Select(v => WatchedModel.Displacement * Math.Sqrt(v)),
            ]
            : [];
        Member[] members = Array.ConvertAll(starts, Begin);
        Complete(members);
        double weight = 1;
        void Retire(IEnumerable<Member> some) =>
            _paths.AddRange(
                some.Select(one => new WeightedPath(weight / members.Length, one.Peak, one.EarlyPeak, one.Looks))
            );
        while (weight > leastWeight)
        {
            double level = members.Select(one => one.Score).Order().ElementAt((members.Length / 2) - 1);
            Member[] behind = Array.FindAll(members, one => one.Score <= level),
                ahead = [.. members.Where(one => one.Score > level).OrderBy(_ => _random.NextBits())];
            if (ahead is [])
            {
                break;
            }

            Retire(behind);
            weight *= (double)ahead.Length / members.Length;
            for (int k = 0; k < behind.Length; k++)
            {
                behind[k].CopyFrom(ahead[k % ahead.Length], level);
            }

            Complete(behind);
        }

        Retire(members);
        Member[] leaders = [.. members.OrderByDescending(one => one.Score).ThenBy(_ => _random.NextBits())];
        Summit = [.. leaders[0].Marks.Select(mark => mark.State)];
        Arrival = leaders[0] is { HasArrived: true } first
            ? first.Trail?.EndingAt(first.Looks, first.Marks[^1].State, model.Interval)
            : null;
    }

    private Member Begin(double[] start)
    {
        var member = new Member { Trail = Traced is [] ? null : new(Traced) };
        group.Load(0, start);
        group.Evaluate();
        See(member, 0);
        return member;
    }

    /// <summary>Runs members to their ends. A lane that falls free takes the next one.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Complete(Member[] members)
    {
        var waiting = new Queue<Member>(members.Where(one => !one.HasArrived && one.Looks < rule.Horizon));
        var lanes = new Member?[LaneGroup.Size];
        for (int busy = 0; busy > 0 || waiting.Count > 0; )
        {
            for (int lane = 0; busy < lanes.Length && waiting.Count > 0; lane++)
            {
                if (lanes[lane] is null)
                {
                    group.Load(lane, Displaced((lanes[lane] = waiting.Dequeue()).Marks[^1].State));
                    busy++;
                }
            }

            monitor.Cancellation.ThrowIfCancellationRequested();
            group.Advance();
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (lanes[lane] is { } member)
                {
                    member.Looks++;
                    if (!See(member, lane))
                    {
                        lanes[lane] = null;
                        busy--;
                    }
                }
            }
        }
    }

    /// <summary>Notes where a member is, and tells whether its path goes on.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool See(Member member, int lane)
    {
        (double progress, double value) = (group.Value(lane, Coordinate), group.Value(lane, Observable));
        if (!double.IsFinite(progress + value))
        {
            throw model.Failed(group.Read(lane));
        }

        member.Trail?.See(member.Looks, group, lane);
        member.Peak = value > member.Peak ? value : member.Peak;
        member.EarlyPeak = member.Looks <= rule.Lead ? member.Peak : member.EarlyPeak;
        bool arrives = value >= rule.Goal;
        if (arrives || (progress > member.Score && member.Looks % rule.Stride == 0))
        {
            member.Score = arrives ? double.PositiveInfinity : progress;
            member.Marks.Add(new(member.Score, member.Peak, member.EarlyPeak, member.Looks, group.Read(lane)));
        }

        return !arrives
            && progress > rule.Floor
            && (member.Looks < rule.Horizon || (Trapped is null ? false : throw Trapped(group.Read(lane))));
    }

    private double[] Displaced(double[] state) =>
        _displacements is []
            ? state
            : model.Model.Dynamics.Domain.Reflect([
                .. state.Select((value, i) => value + (_displacements.ElementAtOrDefault(i) * _random.NextNormal())),
            ]);

    /// <summary>A point at which a member got further than before, with all that a copy needs.</summary>
    private readonly record struct Mark(double Score, double Peak, double EarlyPeak, long Looks, double[] State);

    private sealed class Member
    {
        public List<Mark> Marks { get; } = [];

        public Trail? Trail { get; init; }

        /// <summary>The highest progress so far; infinite once it has arrived.</summary>
        public double Score { get; set; } = double.NegativeInfinity;

        public double Peak { get; set; } = double.NegativeInfinity;

        public double EarlyPeak { get; set; } = double.NegativeInfinity;

        public long Looks { get; set; }

        public bool HasArrived => double.IsPositiveInfinity(Score);

        public void CopyFrom(Member other, double level)
        {
            Mark mark = other.Marks.Find(one => one.Score > level);
            (Score, Peak, EarlyPeak, Looks) = (mark.Score, mark.Peak, mark.EarlyPeak, mark.Looks);
            Marks.Clear();
            Marks.Add(mark);
            Trail?.CopyFrom(other.Trail!, Looks);
        }
    }
}
