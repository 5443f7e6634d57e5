using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Tipping;

/// <summary>
/// The distribution of a model's block maxima, far into its tail, by splitting paths of one block's length (Lestang, Ragone,
/// Bréhier, Herbert and Bouchet 2018, J. Stat. Mech. 043213).
/// </summary>
internal sealed class SplitLevels
{
    // The correction for the times between looks holds while it changes a chance by less than this power of e (Siegmund 1985,
    // Sequential Analysis, chapter 10).
    private const double MostCorrection = 2;

    // The members of a repeat start this many to a block apart along plain paths. They need not be independent.
    private const int StartsInBlock = 8;

    // Splitting goes on to this share of the least chance, so that the ends of its interval are found too.
    private const double Overreach = 0.25;

    private readonly WatchedModel _model;
    private readonly Expr _observable,
        _coordinate;
    private readonly Repetition _repetition;
    private readonly Repeat[] _repeats;
    private readonly (double Level, double Chance)[] _tail;
    private readonly double _leastChance;

    /// <param name="model">The model.</param>
    /// <param name="observable">The expression whose maxima are wanted.</param>
    /// <param name="coordinate">The progress coordinate.</param>
    /// <param name="looks">The length of a block.</param>
    /// <param name="lead">
    /// The looks before it. Only a path that stays below a level for these counts for that level. The starts hardly ever hold a rare
    /// extreme that is under way, so without a lead the first part of a block would have too few.
    /// </param>
    /// <param name="leastChance">The chance of the highest level that is wanted.</param>
    /// <param name="settings">The user's settings.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public SplitLevels(
        WatchedModel model,
        Expr observable,
        Expr coordinate,
        long looks,
        long lead,
        double leastChance,
        RareEventSettings settings,
        WorkMonitor monitor
    )
    {
        (_model, _observable, _coordinate, _leastChance) = (model, observable, coordinate, leastChance);
        Kernel watch = model.Compile(coordinate, model.InContinuousTime(observable));

        // An extreme builds up in about a twentieth of a block.
        var rule = new PathRule(
            double.NegativeInfinity,
            double.PositiveInfinity,
            lead + looks,
            model.StrideFor(looks / 20.0)
        )
        {
            Lead = lead > 0 ? lead : -1,
        };

        // A round runs half of the members for half a block.
        _repetition = new(model, settings, rule.Horizon * (1.5 - (Math.Log2(Overreach * leastChance) / 4)));
        _repeats = _repetition.Run(
            (number, part) => Split(number, watch, rule, part),
            done => ChancesOf(done, LevelAt(Tail(done), leastChance)),
            monitor
        );
        _tail = Tail(_repeats);
    }

    public int Members => _repetition.Members;

    public int Repeats => _repeats.Length;

    public double Looks => LaneGroup.Size * _repeats.Sum(one => (double)one.Looks);

    /// <summary>The level that a block passes with some chance. Its interval follows from the scatter of that chance among the repeats.</summary>
    public (double Level, double Lower, double Upper) At(double chance)
    {
        double level = LevelAt(_tail, chance),
            reach = Math.Exp(Intervals.Factor(Repeats) * Repetition.RelativeError(ChancesOf(_repeats, level)));
        return (level, LevelAt(_tail, chance * reach), LevelAt(_tail, chance / reach));
    }

    /// <param name="coordinate">What the progress coordinate is called.</param>
    public string[] Warnings(string coordinate)
    {
        double[][] summits = [.. _repeats.SelectMany(one => one.Summit.TakeLast(4))];
        double highest = LevelAt(_tail, _leastChance);
        return
        [
            .. _repetition.Warnings(ChancesOf(_repeats, highest), coordinate),
            .. PathCheck.OfStep(_model, _coordinate, _repeats[0].Starts, summits),
            .. MostCorrection * (highest - LevelAt(_tail, Math.E * _leastChance)) > Correction(summits)
                ? Array.Empty<string>()
                :
                [
                    Message.Of(
                        $"The levels of {_model.Model.Name} hardly rise with the period. Either the expression is at its bound, or a step of {_model.Plan.TimeStep:G3} cannot resolve them; compare with a tenth of it."
                    ),
                ],
            .. PathCheck.OfData(_model, _repeats.Select(one => one.Summit[0])),
        ];
    }

    /// <summary>Falling levels, each with a higher chance than those before it that a block passes it after its lead has not.</summary>
    private static (double Level, double Chance)[] Tail(Repeat[] repeats)
    {
        WeightedPath[] paths = [.. repeats.SelectMany(one => one.Paths)];
        double[] levels = [.. paths.Select(path => -path.Peak), .. paths.Select(path => -path.EarlyPeak)];
        int[] order = [.. Enumerable.Range(0, levels.Length)];
        Array.Sort(levels, order);
        (List<(double Level, double Chance)> tail, double passed, double early) = ([], 0, 0);
        for (int k = 0; k < levels.Length && double.IsFinite(levels[k]); k++)
        {
            double weight = paths[order[k] % paths.Length].Weight / repeats.Length;
            (passed, early) = order[k] < paths.Length ? (passed + weight, early) : (passed, early + weight);
            if (
                (k + 1 == levels.Length || levels[k + 1] != levels[k])
                && Chance(passed, early) is var chance
                && (tail is [] || chance > tail[^1].Chance)
            )
            {
                tail.Add((-levels[k], chance));
            }
        }

        return [.. tail];
    }

    private static double Chance(double passed, double early) => early < 1 - 1e-9 ? (passed - early) / (1 - early) : 1;

    private static double[] ChancesOf(Repeat[] repeats, double level) =>
        Array.ConvertAll(repeats, one =>
            Chance(
                one.Paths.Sum(path => path.Peak >= level ? path.Weight : 0),
                one.Paths.Sum(path => path.EarlyPeak >= level ? path.Weight : 0)
            )
        );

    private static double LevelAt((double Level, double Chance)[] tail, double chance) =>
        tail.FirstOrDefault(one => one.Chance >= chance, tail[^1]).Level;

    /// <summary>What the times between looks add to the observable at some states, on average.</summary>
    private double Correction(double[][] states)
    {
        using var group = new LaneGroup(
            _model,
            _model.Compile(_model.InContinuousTime(_observable) - _observable),
            default
        );
        return states.Average(state =>
        {
            group.Load(0, state);
            group.Evaluate();
            return group.Value(0, 0);
        });
    }

    private Repeat Split(int number, Kernel watch, PathRule rule, WorkMonitor monitor)
    {
        RandomStream random = _model.Random("levels").Branch(number);
        using var group = new LaneGroup(_model, watch, random.Branch(0));
        double[][] first = monitor.Part(null, 0, part =>
            _model.Starts(LaneGroup.Size, Message.Of($"levels {number}"), part)
        );
        Array.ForEach([.. first.Index()], one => group.Load(one.Index, one.Item));

        // One block more lets members that were given a state forget it. The gaps vary, so that no forcing is met at one phase.
        List<double[]> starts = [];
        RandomStream gaps = random.Branch(1);
        for (
            long next = rule.Horizon;
            starts.Count < _repetition.Members;
            next += 1 + (long)(2 * gaps.NextUniform() * rule.Horizon / StartsInBlock)
        )
        {
            while (group.Looks < next)
            {
                monitor.Cancellation.ThrowIfCancellationRequested();
                group.Advance();
            }

            starts.AddRange(
                Enumerable.Range(0, LaneGroup.Size).Select(group.Read).Take(_repetition.Members - starts.Count)
            );
        }

        var splitting = new MultilevelSplitting(_model, group, rule, random.Branch(2), monitor);
        splitting.Run([.. starts], Overreach * _leastChance);
        return new(splitting.Paths, group.Looks, number == 0 ? [.. starts] : [], splitting.Summit);
    }

    private sealed record Repeat(IReadOnlyList<WeightedPath> Paths, long Looks, double[][] Starts, double[][] Summit);
}
