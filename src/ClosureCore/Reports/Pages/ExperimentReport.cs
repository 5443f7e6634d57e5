using ClosureAdapters.Drawing;
using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Pages;

/// <summary>
/// The report of one experiment, of measures of dynamics, or of both: first what was found, then how.
/// </summary>
internal sealed class ExperimentReport(Page page, ClosureExperiment? experiment, DynamicsReport dynamics)
{
    public const int MostVariables = 8;

    public void Write()
    {
        TwoScaleSystem[] systems =
        [
            .. (experiment is null ? [] : new[] { experiment.System })
                .Concat(dynamics.Systems)
                .DistinctBy(system => (Captions.Of(system), system.Equations)),
        ];
        page.Title =
            $"{(experiment is null ? "Dynamics" : "Closures")} of {(systems is [] ? "reduced models" : Wording.Join(systems.Select(system => system.Name).Distinct(), 3))}";
        page.Subtitle =
            systems is [var only]
                ? Message.Of(
                    $"{Captions.Of(only)} · {only.SlowCount} slow and {Wording.Count(only.FastCount, "fast variable")}"
                )
            : systems is [] ? "Written without a two-scale system"
            : Wording.Count(systems.Length, "system");
        if (experiment is not null)
        {
            Findings(experiment);
        }

        Warnings([
            ("Equations.", systems.SelectMany(system => system.Warnings)),
            ("Experiment.", experiment?.Warnings ?? []),
            .. dynamics.Warnings,
        ]);
        if (experiment is not null)
        {
            Curves(experiment);
        }

        dynamics.Write(labelSystems: systems.Length > 1);
        if (experiment is not null)
        {
            Closures(experiment);
        }

        if (systems is not [])
        {
            Systems(systems);
        }

        if (experiment is not null)
        {
            Method(experiment);
        }
    }

    private static string Verdict(IReadOnlyList<StatisticsComparison> comparisons)
    {
        string[] models = [.. comparisons.Select(comparison => comparison.Model).Distinct()];
        string[] With(Verdict verdict) =>
            [.. comparisons.Where(row => row.OverallVerdict == verdict).Select(row => row.Model).Distinct()];
        (string[] consistent, string[] open) = (With(Statistics.Verdict.Consistent), With(Statistics.Verdict.TooShort));
        string[] alike = [.. consistent, .. open];
        string[] sentences =
        [
            alike is [] ? $"{(models is [var one] ? one : "Every closure")} can be told from the full system." : "",
            consistent is []
                ? ""
                : Message.Of(
                    $"{Wording.Join(consistent)} {(consistent.Length == 1 ? "is" : "are")} consistent with the full system to {100 * comparisons[0].Tolerance}\u00A0%."
                ),
            open is [] ? "" : $"The runs are too short to judge {Wording.Join(open)}.",
        ];
        string told = string.Join(' ', sentences.Where(sentence => sentence != ""));
        string[] winners =
        [
            .. from variable in comparisons.GroupBy(comparison => comparison.Variable)
            from i in Enumerable.Range(0, 4)
            select variable.MinBy(comparison => comparison.Errors.All[i])!.Model,
        ];
        KeyValuePair<string, int>[] wins = [.. winners.CountBy(model => model).OrderByDescending(entry => entry.Value)];

        // Among models that are all within the noise, the order is chance.
        return models.Length > 1 && alike.Length < 2 && 2 * wins[0].Value > winners.Length
            ? Message.Of(
                $"{wins[0].Key} has the smallest error in {wins[0].Value} of {winners.Length} statistics. {told}"
            )
            : told;
    }

    private void Findings(ClosureExperiment done)
    {
        page.Section("Findings");
        page.Lead(done.Comparisons is [] ? "No closure could be judged." : Verdict(done.Comparisons));
        foreach (ClosureFailure failure in done.Failures)
        {
            page.Warning($"{failure.Model} failed.", failure.Error.Message, failure: true);
        }

        if (done.Comparisons is [])
        {
            return;
        }

        bool several = done.Statistics.Count > 1;
        page.Table(
            ["Closure", several ? "Variable" : null, .. Wording.Statistics, "Verdict"],
            done.Comparisons.Select(
                Cell[] (comparison) =>
                    [
                        comparison.Model,
                        comparison.Variable,
                        .. comparison.Errors.All.Zip(comparison.NoiseFloor.All, Cell.OverFloor),
                        Cell.Of(comparison.Verdict) with
                        {
                            Below = comparison.SufficientDuration is { } duration
                                ? Message.Of($"about {duration} time units would tell")
                                : null,
                        },
                    ]
            )
        );
        page.Note($"{Wording.Errors(done.Settings.Norm)} {Wording.ReadingErrors}");
        page.Panels(
            done.Comparisons.GroupBy(comparison => comparison.Variable)
                .Take(MostVariables)
                .Select(variable => new PointPanel(
                    several ? $"{variable.Key}: errors against the floor" : "Errors against the floor",
                    "Error",
                    Wording.Statistics,
                    [.. variable.Select(comparison => new PointSeries(comparison.Model, comparison.Errors.All))]
                )
                {
                    Floors =
                    [
                        .. Enumerable.Range(0, 4).Select(i => variable.Max(comparison => comparison.NoiseFloor.All[i])),
                    ],
                    FloorName = variable.Count() > 1 ? "Highest floor" : Wording.Floor,
                })
        );
    }

    private void Warnings((string Source, IEnumerable<string> Texts)[] sources)
    {
        (string Source, string Text)[] warnings =
        [
            .. sources
                .SelectMany(source => source.Texts.Select(text => (source.Source, Text: text)))
                .DistinctBy(warning => warning.Text),
        ];
        if (warnings is not [])
        {
            page.Section("Warnings");
            Array.ForEach(warnings, warning => page.Warning(warning.Source, warning.Text));
        }
    }

    private void Curves(ClosureExperiment done)
    {
        page.Section("Statistics");
        page.Note(
            $"The slow variables in the full system and in each reduced model, with 95\u00A0% bands. Correlations are taken about {(done.Statistics[0].Centered ? "the mean" : "zero")}."
                + (
                    done.Statistics.Count > MostVariables
                        ? Message.Of($" Only the first {MostVariables} of {done.Statistics.Count} variables are drawn.")
                        : ""
                )
        );
        foreach (SlowStatistics reference in done.Statistics.Take(MostVariables))
        {
            if (done.Statistics.Count > 1)
            {
                page.Heading(reference.Variable);
            }

            page.Panels(
                StatisticsFigures
                    .Curves([
                        reference,
                        .. done.Comparisons.Where(comparison => comparison.Variable == reference.Variable),
                    ])
                    .Panels
            );
        }
    }

    private void Closures(ClosureExperiment done)
    {
        if (done.ReducedModels is not [])
        {
            page.Section("Closures");
            page.Table(
                ["Closure", "What was made"],
                done.ReducedModels.Select(Cell[] (model) => [model.Name, model.Summary])
            );
            foreach (ReducedModel model in done.ReducedModels)
            {
                page.Heading($"The closure term of {model.Name}");
                page.Code(model.ClosureTerm, "closure term");
            }
        }

        if (done.ResponseOperator is { } response && response.ForcingNames.Count + response.MultiplierNames.Count > 0)
        {
            page.Heading("Response operators");
            page.Note(
                $"How the mean and variance of the fast variables respond to a constant forcing and to a multiplier. In fast time: {response.Settings}."
            );
            page.Panels(OperatorFigures.HeatMaps(response).Panels);
        }
    }

    private void Systems(TwoScaleSystem[] systems)
    {
        page.Section(systems.Length > 1 ? "Systems" : "System");
        foreach (IGrouping<string, TwoScaleSystem> alike in systems.GroupBy(system => system.Equations))
        {
            foreach (TwoScaleSystem system in alike)
            {
                if (systems.Length > 1)
                {
                    page.Heading(Captions.Of(system));
                }

                page.Facts(system.Parameters.Select(parameter => (parameter.Key, (object?)parameter.Value)));
            }

            if (alike.First().Parameters.Count > 0)
            {
                page.Note("These values replace those written in the equations.");
            }

            page.Code(alike.Key.Trim(), "equations");
        }
    }

    private void Method(ClosureExperiment done)
    {
        page.Section("Reproduce");
        page.Facts([
            .. Reproduction.Numbers(done.Settings),
            ("Scheme", done.Settings.Run.Scheme),
            ("Norm", done.Settings.Norm),
            ("Version", done.Version),
        ]);
        if (Reproduction.Of(done) is { } script)
        {
            page.Note(
                $"This script gives the experiment’s numbers again{(dynamics.Systems.Any() ? "; the settings of the measures of dynamics stand beside them" : "")}. {Reproduction.Caveat}"
            );
            page.Code(script, "script");
        }
        else
        {
            page.Note("There is no script, because the experiment has settings that only .NET code can give.");
        }
    }
}
