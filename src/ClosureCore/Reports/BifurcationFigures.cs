using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Tipping;

namespace ClosureCore.Reports;

/// <summary>Steady states against a parameter, solid where they are stable and dashed where they are not.</summary>
internal static class BifurcationFigures
{
    // Without -Variable, only the first slow variables get a panel.
    private const int DefaultVariables = 4;

    private static readonly Pen Beyond = Pen.Baseline(0);

    public static Figure Of(SteadyState[] states, PlotRequest request)
    {
        if (states.DistinctBy(state => state.Parameter).Count() > 1)
        {
            throw Failure.Argument(
                "MixedResults",
                $"One diagram shows steady states over one parameter. Choose some with Where-Object, or draw them one at a time."
            );
        }

        SteadyState[][] searches = Searches(states);
        ModelKey[] keys = ModelKey.Of(
            searches.Select(one => (one[0].Model, one[0].System, Captions.RoleOf(one[0].Model, one[0].IsOfFullModel)))
        );
        string[] names = [.. searches.SelectMany(one => one[0].Names).Distinct()];
        string[] shown = request.Settings.Variables is null
            ? [.. searches.SelectMany(one => one[0].Names.Take(one[0].SlowCount)).Distinct().Take(DefaultVariables)]
            : Array.ConvertAll(request.Choose(names, "these steady states"), place => names[place]);
        PlotRequest.RequireFew(shown.Length);
        return new(
            Captions.Title(states.Select(state => state.System), "Steady states"),
            Math.Min(2, shown.Length),
            Array.ConvertAll(shown, name => Panel(name, searches, keys, request))
        );
    }

    /// <summary>The results of each search. Their places begin again with each.</summary>
    public static SteadyState[][] Searches(IEnumerable<SteadyState> states)
    {
        List<List<SteadyState>> searches = [];
        foreach (SteadyState state in states)
        {
            if (
                searches is not [.., [.., var last]]
                || (last.Model, last.System, last.IsOfFullModel) != (state.Model, state.System, state.IsOfFullModel)
                || state.Index <= last.Index
            )
            {
                searches.Add([]);
            }

            searches[^1].Add(state);
        }

        return [.. searches.Select(one => one.ToArray())];
    }

    private static CurvePanel Panel(string name, SteadyState[][] searches, ModelKey[] keys, PlotRequest request)
    {
        string? parameter = searches[0][0].Parameter;
        List<Series> series = [];
        foreach ((SteadyState[] states, ModelKey key) in searches.Zip(keys))
        {
            if (states[0].Names.ToList().IndexOf(name) is not (>= 0 and var place))
            {
                continue;
            }

            // A bifurcation ends the stretches on both its sides. States that a filter has parted are not joined.
            Series Curve(string label, Func<SteadyState, bool> belongs, bool reaches = true)
            {
                List<(double X, double Y)> points = [];
                foreach ((int k, SteadyState state) in states.Index())
                {
                    bool IsBeside(int other) =>
                        states.ElementAtOrDefault(other) is { } next
                        && next.Branch == state.Branch
                        && Math.Abs(next.Index - state.Index) == 1;
                    bool isShown =
                        belongs(state)
                        || (
                            reaches
                            && state.Kind != SteadyStateKind.Regular
                            && new[] { k - 1, k + 1 }.Any(other => IsBeside(other) && belongs(states[other]))
                        );
                    points.AddRange(
                        points is not ([] or [.., (double.NaN, _)]) && !(isShown && IsBeside(k - 1))
                            ? [(double.NaN, double.NaN)]
                            : []
                    );
                    points.AddRange(isShown ? [(state.Value ?? state.Branch, state.State[place])] : []);
                }

                return new(label, [.. points.Select(point => point.X)], [.. points.Select(point => point.Y)]);
            }

            Series Styled(Series curve, int dash) =>
                curve with
                {
                    Reference = key.IsTruth,
                    Pen = key.Pen is null ? null : key.Pen with { Dash = dash },
                    Stroke =
                        parameter is null ? Stroke.Points
                        : key.IsTruth && searches.Length > 1 ? Stroke.Bold
                        : Stroke.Line,
                };
            series.AddRange([
                Curve("Beyond the data", state => state.BeyondData, reaches: false) with
                {
                    Pen = Beyond,
                    Stroke = Stroke.Shade,
                },
                Styled(Curve($"{key.Label}, stable", state => state.Stable), 0),
                Styled(
                    Curve($"{key.Label}, unstable", state => state is { Stable: false, Kind: SteadyStateKind.Regular }),
                    4
                ),
                .. Enum.GetValues<SteadyStateKind>()
                    .Skip(1)
                    .Select(kind =>
                        Curve(
                            kind == SteadyStateKind.BranchPoint ? "Branch point" : $"{kind}",
                            state => state.Kind == kind,
                            reaches: false
                        ) with
                        {
                            Pen = new((int)kind, Pen.Dashes - 1),
                            Stroke = Stroke.Points,
                        }
                    ),
            ]);
        }

        return new(
            parameter is null ? "Steady states" : "Bifurcation diagram",
            parameter is null ? "Steady state" : request.Units(parameter).Label(parameter, value: 1),
            request.Units(name).Label(name, value: 1),
            [.. series.Where(one => one.X.Count > 0).OrderBy(one => one.Stroke is Stroke.Shade or Stroke.Points)]
        )
        {
            WholeX = parameter is null,
        };
    }
}
