using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Pilot;

/// <summary>
/// A step that leaves the climate of a reduced model within its noise floor. It may be far longer than the step of a pilot
/// run, which keeps each single step accurate, as forecasts and transients need.
/// </summary>
/// <param name="Step">The step; zero if no long one was found.</param>
/// <param name="LongestInterval">The longest sample interval that still resolves the correlations.</param>
/// <param name="Duration">The duration of the runs that showed it, which sets their floor.</param>
internal sealed record LongStep(double Step, double LongestInterval, double Duration)
{
    // The step's error is under a floor in a run of up to this many times the duration that showed it.
    private const double LongerRun = 2;

    // The search costs more than it would save a run that is shorter than this share of a default one.
    private const double LeastShare = 0.125;

    public static LongStep None { get; } = new(0, 0, 0);

    /// <summary>The multiples of the default sample interval that a run may take. Each shares round lags with it.</summary>
    public static int[] Coarsenings { get; } = [5, 2, 1];

    /// <summary>The settings with the long step, if they ask for a climate and leave the step open; otherwise as they are.</summary>
    public static RunSettings For(DynamicalModel model, RunSettings settings, WorkMonitor monitor)
    {
        if (
            model is not IReducedModel { MayTakeLongStep: true } reduced
            || settings is not { TimeStep: null, InitialState: null, SpinUp: not 0 }
        )
        {
            return settings;
        }

        settings.Validate();
        RunDefaults own = model.FindDefaults(monitor);
        Schedule plain = model.Plan(settings, [], monitor.WithoutNotes());
        if (plain.Duration < LeastShare * own.Duration || plain.IsExponential != own.ExplicitStep is not null)
        {
            return settings;
        }

        // An error of second order in the step must shrink as the floor does, with the root of the duration. Few members
        // count as many, because a step's damping adds up along each.
        LongStep found = reduced.FindLongStep(monitor);
        double length = plain.Steps * plain.TimeStep,
            duration = length * Math.Max(plain.Members, Schedule.DefaultMembers),
            longest = found.Step * Math.Min(1, Math.Pow(LongerRun * found.Duration / duration, 0.25));
        if (longest <= plain.TimeStep)
        {
            return settings;
        }

        longest = Conservation.StepFor(
            model,
            longest,
            plain.IsExponential,
            length + (plain.SpinUpSteps * plain.TimeStep),
            monitor
        );
        double interval = settings.SampleInterval
            ?? Coarsenings
                .Select(multiple => Round.Clean(multiple * plain.SampleInterval))
                .FirstOrDefault(
                    one =>
                        one <= Math.Min(longest, found.LongestInterval) * (1 + 1e-9) && Round.IsMultiple(length, one),
                    plain.SampleInterval
                );
        return Schedule.FitStep(interval, longest) is var step && step > plain.TimeStep
            ? settings with
            {
                TimeStep = step,
                SampleInterval = interval,
                Scheme = plain.Scheme,
                IsStepKnown = true,
            }
            : settings;
    }
}
