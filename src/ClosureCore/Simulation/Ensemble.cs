using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>The one integrator: members in lanes, batches on threads, and samples handed to observers.</summary>
/// <param name="name">What errors call the model.</param>
/// <param name="dynamics">What to advance.</param>
/// <param name="schedule">For how long.</param>
/// <param name="start">
/// Gives a member its state, optionally followed by its inputs, from a random stream of its own.
/// </param>
/// <param name="threads">The most threads to use.</param>
internal sealed unsafe class Ensemble(
    string name,
    VectorField dynamics,
    Schedule schedule,
    Func<int, RandomStream, double[]> start,
    int? threads
) : SampleStream(threads)
{
    public const string BlowUpId = "BlowUp";
    public const string UnstableRemedy =
        "check the signs in your own, try another, or lower the -Degree of a fitted one if it is above 1";
    private const int StepsBetweenChecks = 64;

    private readonly Lock _gate = new();
    private readonly ConcurrentDictionary<int, double[]> _restarts = [];
    private (long Step, int Member) _blowUp = (long.MaxValue, 0);

    /// <summary>Runs with the same seed and different purposes draw independent numbers.</summary>
    public required string Purpose { get; init; }

    /// <summary>The steps already taken, when a run is continued.</summary>
    public long FirstStep { get; init; }

    /// <summary>
    /// The time at which each member's spin-up ends. A start that holds its own inputs holds its time too.
    /// </summary>
    public Func<int, double> TimeAfterSpinUp { get; init; } = _ => 0;

    /// <summary>Whether a closure, and not the user's equations, may be to blame for a blow-up.</summary>
    public bool IsReduced { get; init; }

    /// <summary>
    /// Whether members that blow up are carried along, for the observer to sort out, instead of ending the run.
    /// </summary>
    public bool ToleratesBlowUp { get; init; }

    /// <summary>
    /// Gives a second start to a member that blows up in the spin-up; null where starts are the user's or are known to
    /// be good.
    /// </summary>
    public Approach? Approach { get; init; }

    /// <summary>Each member's state and inputs at the end of the last play.</summary>
    public double[][] Final { get; } = new double[schedule.Members][];

    public override IReadOnlyList<string> Names => dynamics.Names;

    public override int Width => Lanes.Width;

    public override int Members => schedule.Members;

    public override long SampleCount => schedule.SampleCount;

    public override double Interval => schedule.SampleInterval;

    public override double TimeOf(int sample) => TimeAfterSpinUp(0) + ((sample + 1.0) * Interval);

    /// <summary>The rule that starts members from the user's states, which it checks, or else from a draw.</summary>
    public static Func<int, RandomStream, double[]> Starts(
        IReadOnlyList<double[]>? states,
        Func<double[], string, double[]> check,
        Func<int, RandomStream, double[]> draw
    )
    {
        double[][]? given = states?.Select(state => check(state ?? [], nameof(RunSettings.InitialState))).ToArray();
        return given is null ? draw : (member, _) => given[member % given.Length];
    }

    /// <summary>Where a member began in the last play.</summary>
    public double[] StartOf(int member) => _restarts.GetValueOrDefault(member) ?? start(member, StreamOf(member, 1));

    public override T[] Play<T>(
        string activity,
        long samples,
        WorkMonitor monitor,
        Func<Batch, ISampleObserver<T>> observe
    )
    {
        double steps = (double)WorkIn(samples) * Members;
        WorkBudget.Charge(monitor, dynamics, steps, schedule.TimeStep);
        T[] results = base.Play(activity, samples, monitor, observe);
        if (_blowUp.Step == long.MaxValue)
        {
            if (!_restarts.IsEmpty)
            {
                monitor.Note(
                    $"{name}: {_restarts.Count} members blew up from their random starts, and were started again nearer to the attractor."
                );
            }

            return results;
        }

        WorkBudget.Charge(monitor, dynamics, Math.Min(0, ((double)_blowUp.Step * Members) - steps), schedule.TimeStep);
        bool spinning = _blowUp.Step <= schedule.SpinUpSteps && schedule.SpinUpSteps > 0;
        double time = (_blowUp.Step - (spinning ? 0 : schedule.SpinUpSteps)) * schedule.TimeStep;
        string cause = IsReduced
            ? $"the closure is unstable; {UnstableRemedy}"
            : "the equations themselves are unstable or undefined there";
        string early =
            spinning && dynamics.HasClock
                ? " The spin-up runs at negative times; if the equations do not hold there, give -SpinUp 0."
                : "";
        throw new ClosureException(
            FailureKind.InvalidResult,
            BlowUpId,
            Message.Of(
                $"{name} blew up in member {_blowUp.Member + 1} by time {time}{(spinning ? " of the spin-up" : "")}, with a step of {schedule.TimeStep}. Try -TimeStep {schedule.SaferStep}. If it recurs, {cause}.{early}"
            )
        )
        {
            ShareDone = (double)_blowUp.Step / (schedule.SpinUpSteps + schedule.Steps),
        };
    }

    protected override long WorkIn(long samples) => schedule.SpinUpSteps + (samples * schedule.StepsPerSample);

    [MethodImpl(Lanes.Hot)]
    protected override bool Play<T>(Batch batch, long samples, WorkMonitor monitor, ISampleObserver<T> observer)
    {
        var stepper = new Stepper(
            dynamics,
            schedule.TimeStep,
            Array.ConvertAll(MembersOf(batch), member => StreamOf(member, 0)),
            batch.Arena,
            schedule.IsExponential
        );
        Load(stepper, batch);
        long spun = Approach is null ? 0 : SpinUp(Approach, stepper, batch, monitor),
            reported = stepper.Position;
        if (spun > 0 && !Survives(stepper, batch))
        {
            return false;
        }

        for (long sample = -1; sample <= samples; sample++)
        {
            // The spin-up comes first, and last the steps that do not fill a sample.
            long steps =
                sample < 0 ? schedule.SpinUpSteps - spun
                : sample < samples ? schedule.StepsPerSample
                : samples == SampleCount ? schedule.Steps % schedule.StepsPerSample
                : 0;
            for (; steps > 0; steps -= StepsBetweenChecks)
            {
                stepper.Advance(Math.Min(steps, StepsBetweenChecks));
                if (!Survives(stepper, batch))
                {
                    return false;
                }

                if (stepper.Position - reported >= StepsBetweenChecks)
                {
                    batch.Cancellation.ThrowIfCancellationRequested();
                    monitor.Advance(stepper.Position - reported);
                    reported = stepper.Position;
                }
            }

            if (sample >= 0 && sample < samples)
            {
                observer.Observe(stepper.State);
            }
        }

        for (int lane = 0; lane < batch.Count; lane++)
        {
            Final[batch.FirstMember + lane] =
            [
                .. LaneLayout.Read(stepper.State, dynamics.Count, Width, lane),
                .. LaneLayout.Read(stepper.Inputs, dynamics.InputCount, Width, lane),
            ];
        }

        return true;
    }

    private RandomStream StreamOf(int member, int use) =>
        RandomStream.For(schedule.Seed, Purpose).Branch(member).Branch(use);

    private int[] MembersOf(Batch batch) =>
        [.. Enumerable.Range(0, Width).Select(lane => batch.FirstMember + Math.Min(lane, batch.Count - 1))];

    /// <summary>
    /// Spins up, and begins again whenever a member blows up for the first time. The others take the same path again.
    /// </summary>
    /// <returns>The steps taken, which fall short if a member blew up from its second start.</returns>
    private long SpinUp(Approach approach, Stepper stepper, Batch batch, WorkMonitor monitor)
    {
        long done = 0,
            reported = 0;
        while (done < schedule.SpinUpSteps)
        {
            stepper.Advance(Math.Min(schedule.SpinUpSteps - done, StepsBetweenChecks));
            done = stepper.Position - FirstStep;
            batch.Cancellation.ThrowIfCancellationRequested();
            monitor.Advance(Math.Max(0, done - reported));
            reported = Math.Max(done, reported);
            if (stepper.FindBlowUp() is >= 0 and var lane)
            {
                int member = batch.FirstMember + lane;
                if (_restarts.ContainsKey(member))
                {
                    break;
                }

                _restarts[member] = approach.From(
                    start(member, StreamOf(member, 1)),
                    dynamics,
                    schedule,
                    batch.Cancellation
                );
                Load(stepper, batch);
                done = 0;
            }
        }

        return done;
    }

    private void Load(Stepper stepper, Batch batch)
    {
        stepper.Position = FirstStep;
        foreach ((int lane, int member) in MembersOf(batch).Index())
        {
            double[] values = StartOf(member);
            RandomStream settled = StreamOf(member, 2);
            double[] clock = dynamics.HasClock
                ? [TimeAfterSpinUp(member) - (schedule.SpinUpSteps * schedule.TimeStep)]
                : [];
            LaneLayout.Write(values.AsSpan(0, dynamics.Count), stepper.State, Width, lane);
            LaneLayout.Write(
                values.Length > dynamics.Count
                    ? values[dynamics.Count..]
                    : [.. Array.ConvertAll(dynamics.NoiseTimes, _ => settled.NextNormal()), .. clock],
                stepper.Inputs,
                Width,
                lane
            );
        }
    }

    /// <summary>
    /// Other batches run on until they pass the earliest blow-up, so the one reported does not depend on the threads.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private bool Survives(Stepper stepper, Batch batch)
    {
        long step = stepper.Position - FirstStep;
        if (!ToleratesBlowUp && stepper.FindBlowUp() is >= 0 and var lane)
        {
            lock (_gate)
            {
                _blowUp =
                    (step, batch.FirstMember + lane).CompareTo(_blowUp) < 0
                        ? (step, batch.FirstMember + lane)
                        : _blowUp;
            }
        }

        return step < Volatile.Read(ref _blowUp.Step);
    }
}
