using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures;

/// <summary>
/// Tunes the weights of a fitted model against a climate, by ensemble Kalman inversion (Iglesias, Law and Stuart 2013,
/// Inverse Probl. 29). Each round runs an ensemble of weights about the present ones, and makes one Kalman update.
/// </summary>
/// <remarks>
/// The climate of one member is far noisier than the reference's. So the update takes only the slopes of the statistics
/// from the ensemble, and their misfit from a whole trial run at its centre. The ensemble is drawn afresh in each round,
/// and cannot collapse.
/// </remarks>
/// <param name="fit">The model.</param>
/// <param name="reference">The run whose climate it should have.</param>
/// <param name="threads">The most threads to use.</param>
/// <param name="monitor">Cancels the work, reports its progress, and holds it to its budget.</param>
internal sealed class Calibrator(ReducedModel fit, ModelRun reference, int? threads, WorkMonitor monitor)
{
    /// <summary>The directions in which the weights move. A climate determines few more, and each needs two members.</summary>
    public static readonly int MostDirections = (int)(double)16;

    private static readonly int MostRounds = (int)(double)8;

    private readonly Judge _judge = new(reference, threads);
    private readonly Deviation[] _directions =
    [
        .. fit.Terms.Weighted!.Deviations.OrderBy(deviation => deviation.Rank).Take(MostDirections),
    ];

    /// <summary>The tuned terms, and warnings about their climate.</summary>
    public (ClosureTerms Terms, string[] Warnings) Run()
    {
        long seed = RandomStream.Derive(fit.Settings.Seed!.Value, "calibrator");
        Trial first = _judge.Run(
                fit,
                new RunSettings
                {
                    Duration = reference.Slow.Duration,
                    Members = reference.Slow.Members,
                    Seed = seed,
                },
                monitor
            ),
            best = first;
        var ensemble = new WeightEnsemble(fit, _directions, first, threads, monitor);
        double[] spreads = Array.ConvertAll(_directions, _ => (double)4);
        double[][]? mean = null;
        double[] precision = new double[_directions.Length];
        int round = 0;
        Trial now = first;
        while (round < MostRounds && now.Differs && (round == 0 || WorkBudget.AllowsRound(monitor)))
        {
            round++;
            double[] values = now.Model.Terms.Weighted!.Values;
            if (ensemble.Slopes(values, spreads, seed + round) is not { } fresh)
            {
                spreads = Array.ConvertAll(spreads, spread => spread / 3);
                continue;
            }

            mean ??= Array.ConvertAll(fresh, row => new double[row.Length]);
            for (int k = 0; k < spreads.Length; k++)
            {
                precision[k] = ((double)0.7 * precision[k]) + (spreads[k] * spreads[k]);
                for (int i = 0; i < mean[k].Length; i++)
                {
                    mean[k][i] += spreads[k] * spreads[k] / precision[k] * ((fresh[k][i] / spreads[k]) - mean[k][i]);
                }
            }

            (double[] misfit, double[] scale) = Misfit(now);
            int count = spreads.Length,
                curves = now.Rows.Length * 4;
            NormalEquations normal = GramAccumulator.Of(count + 1, misfit.Length, (i, row) =>
            {
                for (int k = 0; k < count; k++)
                {
                    row[k] = mean[k][i] * spreads[k] / scale[i];
                }

                row[count] = misfit[i] / scale[i];
            });
            double[] step =
            [
                .. normal.Solve(
                    [.. Enumerable.Range(0, count)],
                    count,
                    0,
                    Array.ConvertAll(spreads, _ => (double)0.3 * curves)
                ),
            ];
            Trial next = _judge.Run(
                fit.With(fit.Terms.WithWeights(ensemble.Moved(values, [.. step.Zip(spreads, (a, b) => a * b)]))),
                first.Planned with
                {
                    Seed = seed + round,
                },
                monitor
            );
            monitor.Note(
                $"Round {round}: {now.Score:F2} -> {next.Score:F2} [{string.Join(' ', next.Rows[0].Errors.All.Zip(next.Rows[0].NoiseFloor.All, (a, b) => Math.Round(a / b, 1)))}] spent {monitor.Allowance?.ShareSpent:F2} spreads {string.Join(' ', spreads.Select(x => Math.Round(x)))} step {string.Join(' ', step.Select(x => Math.Round(x, 1)))}"
            );
            double aim = (double)1;
            spreads =
            [
                .. spreads.Select(
                    (spread, k) => spread * Math.Clamp(aim / Math.Sqrt(normal.Gram[k, k] / curves), 1 / 3.0, 3)
                ),
            ];
            now = next.IsBeatenBy(now, Trial.Clearly) ? now : next;
            best = next.Score < best.Score ? next : best;
        }

        return (
            best.Model.Terms with
            {
                Summary = Message.Of(
                    $"{fit.Summary}; calibrated in {round} rounds, from a score of {first.Score:G2} to {best.Score:G2}"
                ),
            },
            best.Warnings(Judgement.DefaultTolerance, "Calibration could not mend that, so try another closure")
        );
    }

    private static (double[] Misfit, double[] Scale) Misfit(Trial trial)
    {
        (double[] Values, double Scale)[] curves =
        [
            .. from row in trial.Rows
            from curve in Enumerable.Range(0, 4)
            let misfit = row
                .ReferenceStatistics.Curves.All[curve]
                .Zip(row.ModelStatistics.Curves.All[curve], (a, b) => a - b)
                .ToArray()
            let size = Math.Sqrt(Vectors.Dot(misfit, misfit))
            select (misfit, size > 0 ? size * Math.Max(1, row.NoiseFloor.All[curve] / row.Errors.All[curve]) : 1),
        ];
        return (
            [.. curves.SelectMany(curve => curve.Values)],
            [.. curves.SelectMany(curve => curve.Values.Select(_ => curve.Scale))]
        );
    }
}
