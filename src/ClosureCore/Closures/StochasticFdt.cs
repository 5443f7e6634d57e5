using ClosureCore.Closures.Noise;
using ClosureCore.Fitting;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// The fluctuation-dissipation closure with white noise. Where that noise shapes the climate, the forms are large beside
/// their means, so the base point and the operators are measured more closely than the paper needs them.
/// </summary>
internal sealed class StochasticFdt(Reduction reduction, ResponseOperator response)
{
    // Operators from this many correlation windows are good to 0.5 %, as the noise is.
    private const double WantedWindows = 160_000;

    private readonly TwoScaleSystem _system = reduction.System;

    // Saved operators repeat their run. Those of a slow state, or of data that were left behind, have none.
    private readonly ModelRun? _run =
        reduction.Source.GivenRun is not null || response.Reference?.Settings.TimeStep is not null
            ? reduction.Run()
            : null;

    public ReducedModel Make()
    {
        // Operators from a run pass its settings and their window on to the noise, in case the user tuned them.
        ResponseSettings? frozen = reduction.Source.GivenOperators is { Settings.Run.TimeStep: not null }
            ? response.Settings
            : null;
        reduction.Monitor.Stage("Measuring the noise", 0.4, activities: 4);
        ClosureNoise? noise = reduction.Noise(
            new NoiseBasis { Frozen = reduction.AtMeanDriving(frozen), States = _run is null ? States : null }
        );
        if (noise?.Limit is not { ShapesClimate: true } limit)
        {
            return reduction.Model(FdtClosure.Terms(response, noise: noise));
        }

        reduction.Monitor.Stage("Measuring the drift", 1, activities: 6);
        Coupling coupling = response.Layout.System!.Coupling;
        (SignSymmetry whole, SignSymmetry fast) = Symmetries();
        (Expr[] forms, Expr[] variances, string summary) = FdtClosure.Forms(Longer(), signs: fast);
        FittedForms? feedback = limit.Feedback(reduction, reduction.Warnings);
        Expr[] before = forms;
        forms = feedback is null ? forms : [.. forms.Zip(feedback.Values, (form, more) => form + more)];

        // Each form's mean in a full run is its closed value, plus the mean of its noise.
        Expr[] exact = [.. coupling.Forms.Select(form => form.Value)];
        bool IsZeroBySymmetry(int m) => whole.Flips(exact[m]) || (fast.Flips(exact[m]) && forms[m].IsZero);
        int[][] open = [.. coupling.FormOrbits.Members.Where(orbit => !IsZeroBySymmetry(orbit[0]))];
        var (offsets, errors) = (new double[forms.Length], Array.ConvertAll(forms, _ => FormError.None));
        if (_run is not null && FineRun.Improves(_run) && open is not [])
        {
            double[][] means = FineRun.Means(
                _run,
                1,
                Array.ConvertAll(open, orbit =>
                    Expr.Sum(orbit.Select(m => (1.0 / orbit.Length, exact[m] - forms[m] - limit.Noise.MeanOf(m))))
                ),
                reduction.Settings.ThreadCount,
                reduction.Monitor
            );
            foreach ((int place, int[] orbit) in open.Index())
            {
                double[] pieces = Array.ConvertAll(means, piece => piece[place]);
                (double mean, FormError error) = (pieces.Average(), FormError.OfMean(pieces));
                Array.ForEach(orbit, m => (offsets[m], errors[m]) = (mean, error));
            }
        }
        else if (response.Reference is not null)
        {
            // The base point of a full run holds the mean of the feedback already.
            foreach (int[] orbit in open)
            {
                double mean = StateSample
                    .Means([.. orbit.Select(m => forms[m] - before[m] + limit.Noise.MeanOf(m))], limit.States)
                    .Average();
                FormError error = _run is null ? FormError.None : MeanError.Of(_run, orbit);
                Array.ForEach(orbit, m => (offsets[m], errors[m]) = (-mean, error));
            }
        }

        if (_run is not null)
        {
            reduction.Warnings.AddRange(
                new Sensitivity(_system, _run.Slow, _run.SlowMoments, noise.Diffusion, reduction.Monitor).Warnings(
                    feedback is null ? [errors] : [errors, feedback.Errors],
                    "Make it from a longer run"
                )
            );
        }

        ClosureTerms terms = ClosureTerms.Of(
            coupling,
            [.. forms.Zip(offsets, (form, offset) => form + offset)],
            summary,
            noise
        );
        return reduction.Model(
            new SlowInvariants(reduction.System, Moments.Of(limit.States).Pooled(_system.Coupling.Symmetry.Slow)).Kept(
                terms with
                {
                    Variances = variances,
                }
            )
        );
    }

    /// <summary>The changes of sign that the run has not broken: of the whole system, and of its fast part.</summary>
    private (SignSymmetry Whole, SignSymmetry Fast) Symmetries()
    {
        if (_run?.FastSummary?.Variables is not { } fast)
        {
            return (SignSymmetry.None, SignSymmetry.None);
        }

        // No fit looks for a broken symmetry here, so a mean of a quarter of the spread counts as one.
        Moments slow = _run.SlowMoments;
        var climate = new Moments(
            [.. slow.Mean, .. fast.Mean.Select(mean => 4 * mean)],
            [.. slow.Variance, .. fast.Variance],
            [],
            []
        );
        return (SignSymmetry.Of(_system, climate, frozen: false), SignSymmetry.Of(_system, climate, frozen: true));
    }

    private ResponseOperator Longer()
    {
        if (
            response.Settings
                is not {
                    Method: ResponseMethod.QuasiGaussian,
                    Run: { TimeStep: { } step, Duration: { } duration },
                    CorrelationWindow: { } window
                }
            || _system.Coupling.Drives is []
        )
        {
            return response;
        }

        // The estimate plays its run twice, and the products cost as much again.
        double affordable = step * WorkBudget.Measurement / 3 / RunCost.OfStep(_system.FrozenAtInputs());
        double times = Math.Floor(Math.Min(WantedWindows * window, affordable) / duration);
        return times < 2
            ? response
            : ResponseEstimator.Again(
                response,
                response.Settings with
                {
                    Form = OperatorForm.Projected,
                    Run = response.Settings.Run with
                    {
                        Duration = times * duration,
                        ThreadCount = reduction.Settings.ThreadCount,
                    },
                },
                reduction.Monitor
            );
    }

    /// <summary>Without a full run: states of the model with the noise of the mean driving.</summary>
    private double[][] States(FormNoise constant, int count) =>
        Simulator
            .Run(
                reduction.Model(FdtClosure.Terms(response) with { Noise = new WhiteNoise().Of(_system, constant) }),
                new RunSettings { Seed = reduction.Settings.Seed, ThreadCount = reduction.Settings.ThreadCount },
                monitor: reduction.Monitor
            )
            .Slow.Thin(count);
}
