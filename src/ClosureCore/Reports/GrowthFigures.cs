using ClosureAdapters.Drawing;
using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>Optimal growth against the lead, and its patterns.</summary>
internal static class GrowthFigures
{
    /// <summary>A curve for each lag, with its 95 % band. They coincide for a record that passes the tau test.</summary>
    public static Figure Curves(OptimalGrowth[] all, PlotRequest request) =>
        new(
            Title(all),
            1,
            [
                new CurvePanel(
                    "",
                    request.Units("Growth", new UnitPair(all[0].Patterns.TimeUnit, "")).Label("Lead", time: 1),
                    "Growth of the squared anomaly",
                    Array.ConvertAll(all, one => new Series(Label(one, all), one.Leads, one.Growth)
                    {
                        Lower = one.Lower,
                        Upper = one.Upper,
                    })
                )
                {
                    Rule = 1,
                },
            ]
        );

    /// <summary>The anomaly that grows most and what it becomes. Each has its own scale, since they differ by the growth.</summary>
    public static Figure Maps(OptimalGrowth[] all, PlotRequest request) =>
        all.All(one =>
            one.Patterns.Names.SequenceEqual(all[0].Patterns.Names)
            && one.Patterns.Modes.Zip(all[0].Patterns.Modes)
                .All(pair => pair.First.Pattern.SequenceEqual(pair.Second.Pattern))
        )
            ? MapFigures.Differences(
                Title(all),
                all[0].Patterns,
                [
                    .. all.SelectMany(one =>
                        ((string, double[])[])
                            [
                                ($"{Label(one, all)}: optimal initial anomaly", one.Patterns.GetState(0)),
                                (
                                    Message.Of(
                                        $"After {$"{Message.Of($"{one.PeakLead}")} {one.Patterns.TimeUnit}".TrimEnd()}, grown by {one.PeakGrowth:G3}"
                                    ),
                                    one.Patterns.GetState(1)
                                ),
                            ]
                    ),
                ],
                request
            )
            : throw Failure.Argument(
                "MixedResults",
                $"These patterns are of different variables. Draw those of one record at a time."
            );

    private static string Label(OptimalGrowth one, OptimalGrowth[] all) =>
        Message.Of($"{(all.All(other => other.Name == one.Name) ? "Lag" : $"{one.Name}, lag")} {one.Lag}");

    private static string Title(OptimalGrowth[] all) =>
        $"Optimal growth of {Pages.Wording.Join(all.Select(one => one.Name).Distinct(), 3)}";
}
