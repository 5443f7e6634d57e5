using ClosureAdapters.Drawing;
using ClosureCore.Simulation;
using ClosureCore.Tipping;

namespace ClosureCore.Reports;

/// <summary>Waiting times with the paths of passages, and return levels against their periods.</summary>
internal static class RareEventFigures
{
    private const int CurvePoints = 60;

    private const int MarkersInDecade = 20;

    // More would hide each other.
    private const int PathsShown = 6;

    /// <summary>The share of spells that last longer than a time, as counted and as an exponential law with the mean time has it.</summary>
    public static Figure Transitions(Transition[] transitions, PlotRequest request)
    {
        bool isOnePassage = transitions.DistinctBy(one => (one.From, one.To)).Count() == 1;
        ModelKey[] keys = ModelKey.Of(
            transitions.Select(one => (one.Model, one.System, Captions.RoleOf(one.Model, one.IsOfFullModel))),
            isOnePassage ? null : transitions.Select(one => $"to {one.To}")
        );
        UnitPair units = request.Units("", Captions.Common(transitions.Select(one => new UnitPair(one.TimeUnit, ""))));
        string[] names = [.. transitions.SelectMany(one => one.Paths?.Names ?? []).Distinct()];
        string[] shown = request.Settings.Variables is null
            ? [.. names.Take(1)]
            : Array.ConvertAll(request.Choose(names, "these paths"), place => names[place]);
        PlotRequest.RequireFew(shown.Length);
        CurvePanel waiting = new(
            "Waiting times",
            units.Label("Time", time: 1),
            "Chance of no passage yet",
            [.. transitions.Zip(keys).SelectMany(one => Survival(one.First, one.Second))]
        )
        {
            LogX = true,
            SharedY = [0, 1],
        };
        CurvePanel Paths(string name) =>
            new(
                "Passages",
                units.Label("Time since leaving", time: 1),
                request.Units(name).Label(name, value: 1),
                [
                    .. from one in transitions.Zip(keys)
                    let paths = one.First.Paths
                    where paths?.Names.Contains(name) == true
                    from member in Enumerable.Range(0, Math.Min(PathsShown, paths!.Members))
                    select one.Second.Curve(
                        paths.GetTimes(member),
                        [.. paths.GetValues(name, member).Select(value => value ?? double.NaN)]
                    ) with
                    {
                        Stroke = Stroke.Path,
                        Member = member + 1,
                    },
                ]
            );
        return new(
            Captions.Title(transitions.Select(one => one.System), transitions[0].Model)
                + (isOnePassage ? $": from {transitions[0].From} to {transitions[0].To}" : ""),
            Math.Min(2, 1 + shown.Length),
            [waiting, .. shown.Select(Paths)]
        );
    }

    /// <summary>A panel for each expression, with each fit's maxima under its curve.</summary>
    public static Figure Levels(ReturnLevel[] levels, PlotRequest request)
    {
        ReturnLevel[] curves = Curves(levels);
        ModelKey[] keys = Keys(curves);
        CurvePanel[] panels =
        [
            .. curves
                .Zip(keys, (level, key) => (Level: level, Key: key))
                .GroupBy(one => string.Concat(one.Level.Of.Where(letter => letter != ' ')))
                .Select(alike =>
                {
                    string name = alike.First().Level.Of;
                    UnitPair units = request.Units(
                        name,
                        Captions.Common(alike.Select(one => new UnitPair(one.Level.TimeUnit, one.Level.Unit)))
                    );
                    double[] all =
                    [
                        .. alike
                            .SelectMany(one => one.Level.Curve.Concat(one.Level.Maxima))
                            .Select(point => point.Level),
                    ];
                    return new CurvePanel(
                        "Return levels",
                        units.Label("Return period", time: 1),
                        units.Label(name, value: 1),
                        [.. alike.SelectMany(one => Levels(one.Level, one.Key))]
                    )
                    {
                        LogX = true,

                        // The interval of a heavy tail would otherwise flatten all the curves.
                        Ceiling = all.Max() + (all.Max() - all.Min()),
                    };
                }),
        ];
        PlotRequest.RequireFew(panels.Length, things: "expressions");
        return new(
            Captions.Title(levels.Select(one => one.System), "Return levels"),
            Math.Min(2, panels.Length),
            panels
        );
    }

    /// <summary>One result of each measurement.</summary>
    private static ReturnLevel[] Curves(ReturnLevel[] levels) =>
        [.. levels.DistinctBy(one => (one.Model, one.Of, one.Curve[0], one.Curve[^1]))];

    private static ModelKey[] Keys(ReturnLevel[] all) =>
        ModelKey.Of(
            all.Select(one => (one.Model, one.System, Captions.RoleOf(one.Model, one.IsOfFullModel))),
            all.Select(one => one.Method == RareEventMethod.Direct ? "fitted" : "by splitting")
        );

    private static IEnumerable<Series> Levels(ReturnLevel level, ModelKey key)
    {
        double[] Column(LevelPoint[] points, Func<LevelPoint, double> value) => [.. points.Select(value)];
        yield return key.Curve(Column(level.Curve, one => one.Period), Column(level.Curve, one => one.Level)) with
        {
            Lower = Column(level.Curve, one => one.Lower),
            Upper = Column(level.Curve, one => one.Upper),
        };
        // Of maxima whose markers would lie on one another, only the first is drawn.
        LevelPoint[] maxima =
        [
            .. level
                .Maxima.Where(one => one.Period >= level.Curve[0].Period)
                .DistinctBy(one => Math.Floor(MarkersInDecade * Math.Log10(one.Period))),
        ];
        if (maxima is not [])
        {
            yield return key.Curve(Column(maxima, one => one.Period), Column(maxima, one => one.Level)) with
            {
                Stroke = Stroke.Points,
            };
        }
    }

    private static IEnumerable<Series> Survival(Transition transition, ModelKey key)
    {
        // From a hundredth of the mean time to five times it. With no passage, the band lies above the curve of the lower bound.
        double mean = transition.MeanTime ?? transition.Lower;
        double[] times =
        [
            .. Enumerable.Range(0, CurvePoints + 1).Select(k => mean / 100 * Math.Pow(500, (double)k / CurvePoints)),
        ];
        double[] Law(double? time) => Array.ConvertAll(times, t => Math.Exp(-t / (time ?? double.PositiveInfinity)));
        yield return key.Curve(times, Law(transition.MeanTime)) with
        {
            Lower = Law(transition.Lower),
            Upper = Law(transition.Upper),
        };

        // The product-limit estimate (Kaplan and Meier 1958, J. Am. Stat. Assoc. 53) allows for spells that were cut off.
        (double Time, bool IsWhole)[] spells =
        [
            .. transition
                .WaitingTimes.Select(time => (time, true))
                .Concat(transition.CensoredTimes.Select(time => (time, false)))
                .OrderBy(spell => (spell.time, !spell.Item2)),
        ];
        (List<double> x, List<double> y, double share) = ([], [], 1);
        foreach ((int k, (double time, _)) in spells.Index().Where(one => one.Item.IsWhole))
        {
            share *= 1 - (1.0 / (spells.Length - k));
            if (y is [] || y[^1] - share >= 1.0 / CurvePoints || k == spells.Length - 1)
            {
                x.Add(time);
                y.Add(share);
            }
        }

        if (x is not [])
        {
            yield return key.Curve(x, y) with
            {
                Stroke = Stroke.Points,
            };
        }
    }
}
