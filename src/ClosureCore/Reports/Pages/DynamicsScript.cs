using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Reports.Pages;

/// <summary>
/// The commands that take measures of dynamics again, after the script of an experiment. A measure holds only the names
/// of its model and its reference, so it gets a command only if those are the experiment's.
/// </summary>
internal sealed class DynamicsScript(ClosureExperiment experiment)
{
    /// <summary>Null for a measure that cannot be repeated from the experiment.</summary>
    public string? Of(object result) =>
        result switch
        {
            LyapunovSpectrum { Settings.InitialState: null } spectrum => Command(
                spectrum.System,
                DynamicsFigures.IsFull(spectrum) ? "$system" : Model(spectrum.Model),
                "Measure-LyapunovSpectrum",
                [
                    ("Count", spectrum.Exponents.Length),
                    .. Reproduction.Numbers(new ExperimentSettings { Run = spectrum.Settings }),
                    ("Scheme", spectrum.Settings.Scheme),
                    ("TangentSpinUp", spectrum.TangentSpinUp),
                ]
            ),
            ForecastSkill { Settings: var used } skill when skill.Reference == experiment.FullRun.Name => Command(
                skill.System,
                Model(skill.Model),
                $"Measure-ForecastSkill -Reference $experiment.FullRun{(used.Pool ? " -Pool" : "")}",
                [
                    ("MaxLead", used.MaxLead),
                    ("SampleInterval", used.SampleInterval),
                    ("Starts", used.Starts),
                    ("Members", used.Members),
                    ("Perturbation", used.Perturbation),
                    ("TimeStep", used.TimeStep),
                    ("Scheme", used.Scheme),
                    ("Seed", used.Seed),
                    ("Folds", used.Folds),
                ]
            ),
            ForcingResponse { ReferenceShift.Before.Settings: { InitialState: null } full } response => Forcing(
                response,
                full
            ),
            _ => null,
        };

    private string? Forcing(ForcingResponse response, RunSettings full)
    {
        SlowStatistics before = response.ModelShift.Before;
        RunSettings? own = before.Settings;
        return Command(
            response.System,
            Model(response.Model),
            $"Measure-ForcingResponse {ScriptText.Table([(response.Parameter, ScriptText.Number(response.Value))])}"
                + (full == experiment.FullRun.Settings ? " -Reference $experiment.FullRun" : "")
                + (response.Variable == "All" ? " -Pool" : ""),
            [
                ("Duration", own?.Duration),
                ("Members", own?.Members),
                ("SampleInterval", own?.SampleInterval),
                ("Precision", own?.Precision is Precision.Single ? Precision.Single : null),
                ("Seed", own?.Seed),
            ]
        );
    }

    private string? Model(string name) =>
        experiment.ReducedModels.Select(model => model.Name).ToList().IndexOf(name) is >= 0 and var place
            ? Message.Of($"$experiment.ReducedModels[{place}]")
            : null;

    private string? Command(
        TwoScaleSystem? system,
        string? model,
        string command,
        (string Name, object? Value)[] settings
    ) =>
        model is not null
        && system?.Equations == experiment.System.Equations
        && system.Parameters.SequenceEqual(experiment.System.Parameters)
            ? $"{model} | {command}"
                + string.Concat(
                    from setting in settings
                    where setting.Value is not null
                    select $" -{setting.Name} {(setting.Value is double number ? ScriptText.Number(number) : Message.Of($"{setting.Value}"))}"
                )
            : null;
}
