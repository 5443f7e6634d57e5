using ClosureCore.Experiments;
using ClosureCore.Experiments.Provenance;
using ClosureCore.Foundation;
using ClosureCore.Statistics;
using ClosureCore.Sweeps;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Pages;

/// <summary>The script that computes a report's results again, and the reason for each that it leaves out.</summary>
internal static class Reproduction
{
    private const string Caveat =
        "With another version, processor or linear algebra library the last digits may differ, and a chaotic system then draws another sample: errors move by about their noise floor.";

    public static void Write(Page page, IEnumerable<object> results)
    {
        (object Result, Origin Origin, string? Obstacle)[] all =
        [
            .. from result in results let origin = OriginOf(result) select (result, origin, ObstacleTo(origin.Call)),
        ];
        var script = new Script();
        ILookup<bool, Origin> repeated = all.Where(one => one.Obstacle is null)
            .ToLookup(one => one.Result is ClosureExperiment, one => one.Origin);
        Array.ForEach([.. repeated[true]], origin => script.Show(origin, nameof(ClosureExperiment.Comparisons)));
        script.Show(repeated[false]);
        if (repeated.Count > 0)
        {
            Call[] calls = [.. repeated.SelectMany(some => some).SelectMany(origin => origin.Call.History())];
            page.Note(
                string.Join(
                    ' ',
                    [
                        $"This script gives the {(all.Any(one => one.Obstacle is not null) ? "numbers again, except those named below it" : "report’s numbers again")}.",
                        .. Conditions(calls),
                        Caveat,
                    ]
                )
            );
            page.Code(script.ToString(), "script");
        }

        foreach (var alike in all.Where(one => one.Obstacle is not null).GroupBy(one => one.Obstacle))
        {
            page.Note(
                $"No command repeats {Wording.Join(alike.Select(one => NameOf(one.Result)).Distinct())}. {alike.Key}"
            );
        }
    }

    /// <summary>What the script needs beside its own text.</summary>
    private static IEnumerable<string> Conditions(Call[] calls)
    {
        if (
            calls.Select(call => call.Version).Distinct().ToArray() is var versions
            && versions.Any(version => version != Product.Version)
        )
        {
            yield return $"Its commands were run with version {Wording.Join(versions)}, whose methods and defaults may not be those of {Product.Version}.";
        }

        if (
            calls.SelectMany(call => call.Files).Select(file => Path.GetFileName(file.Path)).Distinct().ToArray()
            is [_, ..] files
        )
        {
            yield return $"It reads {Wording.Join(files)}, which must stay unchanged.";
        }
    }

    /// <summary>To load a result is not to compute it again.</summary>
    private static Origin OriginOf(object result) =>
        result is SweepPlan plan ? OriginOf(plan)
        : Origins.Find(result) is { Call.Command: not Call.Loading } origin ? origin
        : Origin.Unknown(
            "Its origin was not recorded, because it came from .NET code or from the file of an earlier release."
        );

    private static Origin OriginOf(SweepPlan plan)
    {
        List<List<SystemRecipe>> groups = [];
        foreach (SystemRecipe recipe in plan.Systems)
        {
            if (groups is not [.., [var last, ..]] || recipe with { Overrides = last.Overrides } != last)
            {
                groups.Add([]);
            }

            groups[^1].Add(recipe);
        }

        return new Origin(
            Calls.OfExperiment(
                "Invoke-ClosureSweep",
                groups.Select(Calls.OfRecipes),
                Calls.OfRecipes([plan.Systems[0]]),
                plan.Settings,
                plan.Grid.Axes is []
                    ? null
                    : new Table([.. plan.Grid.Axes.Select(axis => (axis.Key, (object)axis.Values))], IsOrdered: true)
            ),
            Output: null
        );
    }

    private static string? ObstacleTo(Call call) =>
        call.Obstacle
        ?? (
            call.History().SelectMany(one => one.Files).FirstOrDefault(file => !file.IsCurrent) is { } changed
                ? $"It rests on the file '{changed.Path}', which has been changed or moved since it was read."
                : null
        );

    private static string NameOf(object result) =>
        result switch
        {
            LyapunovSpectrum spectrum => $"the spectrum of {spectrum.Model}",
            ForecastSkill skill => $"the forecast of {skill.Reference} by {skill.Model}",
            ForcingResponse response => Message.Of(
                $"the response of {response.Model} to {response.Parameter} = {response.Value}"
            ),
            Tipping.SteadyState state => $"the steady states of {state.Model}",
            Tipping.Transition transition => $"the transition of {transition.Model}",
            Tipping.ReturnLevel level => $"the return levels of {level.Model}",
            SweepPlan plan => $"the sweep of {plan.Systems[0].Name}",
            _ => "the experiment",
        };
}
