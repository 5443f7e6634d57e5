using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures.Memory;

/// <summary>
/// A fit's residual over one interval leaves out the errors that persist along a path, so its forecasts are a little too
/// sure. This finds the factor on the noise that makes their spread match their error.
/// </summary>
internal static class Calibration
{
    // Starts times variables. The ratio is then good to 3 % or so.
    private const int Forecasts = 4096;
    private const int LeastStarts = 64;
    private const int MostStarts = 1024;
    private const int Members = 8;

    // The longest lead, in correlation times. Later the spread is that of the climate, whatever the noise.
    private const double Lead = 3;
    private const int Leads = 6;

    // In standard errors.
    private const double LeastScore = 1.5;

    // A larger factor would spoil the climate for the sake of forecasts.
    private const double MostFactor = 1.5;

    /// <summary>The factor; one if the forecasts show no fault, or cannot be made.</summary>
    public static double Of(ReducedModel model, ModelRun run, double correlationTime, Reduction reduction)
    {
        double every = run.Slow.SampleInterval,
            interval = Round.Clean(every * Math.Max(1, Math.Round(Lead * correlationTime / Leads / every)));
        IReadOnlyList<ForecastSkill> skills;
        try
        {
            skills = Statistics.Forecasts.Measure(
                model,
                run,
                new ForecastSettings
                {
                    MaxLead = Leads * interval,
                    SampleInterval = interval,
                    Starts = Math.Clamp(Forecasts / run.Slow.VariableCount, LeastStarts, MostStarts),
                    Members = Members,
                    Seed = RandomStream.Derive(reduction.Settings.Seed!.Value, "calibration"),
                    ThreadCount = reduction.Settings.ThreadCount,
                },
                reduction.Monitor
            );
        }
        catch (ClosureException error)
        {
            reduction.Warnings.Add(
                $"The noise of {model.Name} was not checked against forecasts, so their spread may be wrong. {error.Message}"
            );
            return 1;
        }

        (double Log, double Error)[] ratios =
        [
            .. from skill in skills
            from lead in Enumerable.Range(1, skill.Leads.Length - 1)
            where skill.Spread[lead] > 0 && skill.Rmse[lead] > 0
            select (Math.Log(skill.SpreadRatio[lead]), skill.StandardError.Rmse[lead] / skill.Rmse[lead]),
        ];
        if (ratios is [])
        {
            return 1;
        }

        (double mean, double noise) = (
            ratios.Average(ratio => ratio.Log),
            ratios.Average(ratio => ratio.Error) / Math.Sqrt(skills.Count)
        );
        reduction.Monitor.Note(
            $"The forecasts of the fit have a spread of {Math.Exp(mean):F2} ± {noise:F2} times their error."
        );

        if (MostFactor * Math.Exp(mean) < Statistics.Forecasts.Overconfident)
        {
            reduction.Warnings.Add(
                Message.Of(
                    $"The forecasts of {model.Name} are too sure: even with its noise raised as far as its climate may allow, their spread would be at most {MostFactor * Math.Exp(mean):G2} times their error. Give them a -Perturbation."
                )
            );
        }

        // The correction is shrunk by the share of it that sampling could explain.
        return Math.Abs(mean) > LeastScore * noise
            ? Math.Clamp(Math.Exp((noise * noise / mean) - mean), 1 / MostFactor, MostFactor)
            : 1;
    }
}
