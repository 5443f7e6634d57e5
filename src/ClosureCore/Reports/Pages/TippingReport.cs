using ClosureCore.Foundation;
using ClosureCore.Systems;
using ClosureCore.Tipping;

namespace ClosureCore.Reports.Pages;

/// <summary>The sections on steady states, transitions and return levels, for those of them that are among the results.</summary>
internal sealed class TippingReport(Page page, IReadOnlyList<object> results)
{
    private readonly SteadyState[][] _searches = BifurcationFigures.Searches(results.OfType<SteadyState>());
    private readonly Transition[] _transitions = [.. results.OfType<Transition>()];
    private readonly ReturnLevel[] _levels = [.. results.OfType<ReturnLevel>()];

    public IEnumerable<TwoScaleSystem?> Systems =>
        [
            .. _searches.Select(one => one[0].System),
            .. _transitions.Select(one => one.System),
            .. _levels.Select(one => one.System),
        ];

    public IEnumerable<string> Models =>
        [
            .. _searches.Select(one => one[0].Model),
            .. _transitions.Select(one => one.Model),
            .. _levels.Select(one => one.Model),
        ];

    public (string Source, IEnumerable<string> Texts)[] Warnings =>
        [
            ("Steady states.", _searches.SelectMany(one => one[0].Warnings)),
            ("Transitions.", _transitions.SelectMany(one => one.Warnings)),
            ("Return levels.", _levels.SelectMany(one => one.Warnings)),
        ];

    /// <summary>The clauses of a sentence on each kind of result.</summary>
    public IEnumerable<string>[] Findings =>
        [
            _searches.Select(Finding),
            _transitions.Select(one =>
                Message
                    .Of(
                        $"{one.Model} passes from {one.From} to {one.To} after a mean time of {(one.MeanTime is null ? "over " : "")}{one.MeanTime ?? one.Lower:G3} {one.TimeUnit}"
                    )
                    .TrimEnd()
            ),
            _levels
                .GroupBy(one => (one.Model, one.Of), (_, alike) => alike.MaxBy(one => one.Period)!)
                .Select(one =>
                    Message
                        .Of($"{one.Model} has {one.Of} above {one.Level:G3} once in {one.Period} {one.TimeUnit}")
                        .TrimEnd()
                ),
        ];

    public IEnumerable<(string For, string Paper)> Papers =>
        [
            .. _searches
                .Where(one => one[0].Parameter is not null)
                .Take(1)
                .Select(_ => ("continuation", Citations.Continuation)),
            .. _transitions
                .Where(one => one.Method == RareEventMethod.Splitting)
                .Take(1)
                .Select(_ => ("splitting", Citations.Splitting)),
            .. _levels.Select(one =>
                one.Method == RareEventMethod.Splitting
                    ? ("return levels by splitting", Citations.ReturnTimes)
                    : ("the extreme-value fit", Citations.Extremes)
            ),
        ];

    /// <param name="model">The cell that names a model.</param>
    public void Write(Func<string, TwoScaleSystem?, Cell> model)
    {
        if (_searches is not [])
        {
            SteadyStates(model);
        }

        if (_transitions is not [])
        {
            page.Section("Transitions");
            page.Table(
                ["Model", "From", "To", "Mean time", "95\u00A0% interval", "Found from"],
                _transitions.Select(
                    Cell[] (one) =>
                        [
                            model(one.Model, one.System),
                            one.From,
                            one.To,
                            one.MeanTime is { } mean ? Cell.WithError(mean, one.StandardError) : "no passage",
                            $"{Interval(one.Lower, one.Upper)} {one.TimeUnit}",
                            one.Method == RareEventMethod.Direct
                                ? Wording.Count(one.Count, "passage")
                                : $"{Wording.Count(one.Count, "repeat")} of splitting",
                        ]
                )
            );
            page.Panels(RareEventFigures.Transitions(_transitions, new PlotRequest()).Panels);
            page.Note("Curves are exponential laws with the mean times, and points are the spells that were counted.");
        }

        if (_levels is not [])
        {
            page.Section("Return levels");
            page.Table(
                ["Model", "Of", "Period", "Level", "95\u00A0% interval", "Found from"],
                _levels.Select(
                    Cell[] (one) =>
                        [
                            model(one.Model, one.System),
                            one.Of,
                            new(Message.Of($"{one.Period} {one.TimeUnit}"), one.Period),
                            Cell.WithError(one.Level, null),
                            Interval(one.Lower, one.Upper),
                            one.Method == RareEventMethod.Direct
                                ? $"a fit to {Wording.Count(one.Count, "block")}"
                                : $"{Wording.Count(one.Count, "repeat")} of splitting",
                        ]
                )
            );
            page.Panels(RareEventFigures.Levels(_levels, new PlotRequest()).Panels);
            page.Note(
                "Points are the maxima of blocks, each at the period that its rank suggests. Bands are 95\u00A0% intervals."
            );
        }
    }

    private static string Digits(double value) => Cell.WithError(value, null).Text;

    private static string Interval(double? lower, double? upper) =>
        (lower, upper) switch
        {
            ({ } least, { } most) => $"{Digits(least)} to {Digits(most)}",
            ({ } least, null) => $"over {Digits(least)}",
            (null, { } most) => $"under {Digits(most)}",
            _ => "unbounded",
        };

    private static string Finding(SteadyState[] states) =>
        states[0].Parameter is not { } parameter
            ? Message.Of(
                $"{states[0].Model} has {Wording.Count(states.Length, "steady state")}, {states.Count(one => one.Stable)} of them stable"
            )
        : states
            .Where(one => one.Kind != SteadyStateKind.Regular)
            .Select(one => Message.Of($"{one.Value:G4}"))
            .Distinct()
            .ToArray()
            is [_, ..] values
            ? $"{states[0].Model} bifurcates at {parameter} = {Wording.Join(values, 4)}"
        : $"{states[0].Model} has no bifurcation in the range of {parameter}";

    private void SteadyStates(Func<string, TwoScaleSystem?, Cell> model)
    {
        page.Section("Steady states");
        foreach (
            IGrouping<string?, SteadyState> alike in _searches.SelectMany(one => one).GroupBy(one => one.Parameter)
        )
        {
            SteadyState[] listed = [.. alike.Where(one => alike.Key is null || one.Kind != SteadyStateKind.Regular)];
            if (listed is not [])
            {
                page.Table(
                    ["Model", alike.Key, "Kind", "State"],
                    listed.Select(
                        Cell[] (one) =>
                            [
                                model(one.Model, one.System),
                                one.Value is { } value ? new Cell(Message.Of($"{value}"), value) : "",
                                one.Kind != SteadyStateKind.Regular ? $"{one.Kind}"
                                : one.Stable ? "Stable"
                                : "Unstable",
                                new(one.ToString()) { Below = one.BeyondData ? "beyond the data" : null },
                            ]
                    )
                );
            }

            page.Panels(BifurcationFigures.Of([.. alike], new PlotRequest()).Panels);
        }

        page.Note("These are the steady states of the drift, without noise. A search from many starts can miss some.");
    }
}
