using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;

namespace ClosureCore.Simulation;

/// <summary>Refuses single precision where it would lose part of what a step does.</summary>
/// <remarks>
/// One step is taken in both precisions. That shows every kind of loss: a change that is small beside its variable, as at
/// small ε, terms that cancel, numbers out of range, and a late time. Compensated sums would mend only the first, and
/// their extra passes over memory would cost what single precision saves.
/// </remarks>
internal static class PrecisionCheck
{
    public const string RefusedId = "PrecisionTooLow";

    // Errors of this share of the change are unbiased, and act as a noise that adds at most its square to a variance.
    private const double MostShare = 0.02;

    private const int MostStates = 32;

    // A variable that fails is looked at again after these steps, in which a special start is left behind.
    private const int Legs = 64;
    private const int LegSteps = 256;

    // If its change has then fallen to this share, it is coming to rest, and stops within 0.05 % of where it should.
    private const double RestingShare = 0.1;

    /// <param name="name">What the error calls the model.</param>
    /// <param name="dynamics">What is advanced.</param>
    /// <param name="stepping">How.</param>
    /// <param name="members">The state of each member, followed by its inputs.</param>
    /// <param name="cancellation">Stops the check.</param>
    public static void Require(
        string name,
        VectorField dynamics,
        Stepping stepping,
        IEnumerable<double[]> members,
        CancellationToken cancellation
    )
    {
        double[][] all = [.. members.Where(member => member.All(double.IsFinite)).Take(MostStates)];
        int count = dynamics.Count,
            held = count + dynamics.NoiseTimes.Length;
        double[][][]? legs =
            dynamics.HeldCount == 0
                ? null
                : [.. all.Select(member => (double[][])[member[held..(held + dynamics.HeldCount)]])];
        double[][] Advance(double[][] from, bool single, int steps, int leg) =>
            dynamics.Advance(
                from,
                stepping with
                {
                    IsSingle = single,
                },
                steps,
                RandomStream.For(leg, "precision"),
                Array.ConvertAll(all, member => member[^1] + (leg * LegSteps * stepping.Step)),
                legs
            );
        (double Change, double Error)[] Try(double[][] states, int leg)
        {
            double[][] from = Array.ConvertAll(states, state => Array.ConvertAll(state, value => (double)(float)value)),
                exact = Advance(states, single: false, 1, leg),
                rounded = Advance(from, single: true, 1, leg);
            double Size(Func<int, double> value) =>
                Math.Sqrt(Enumerable.Range(0, states.Length).Average(s => value(s) * value(s)));
            return
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i =>
                        (
                            Size(s => exact[s][i] - states[s][i]),
                            Size(s => rounded[s][i] - from[s][i] - (exact[s][i] - states[s][i]))
                        )
                    ),
            ];
        }

        // The error of a slaved variable does not add up. A step that blows up in double precision is the run's to report.
        bool Fails((double Change, double Error)[] trial, int i) =>
            double.IsFinite(trial[i].Change)
            && !(trial[i].Error <= MostShare * trial[i].Change)
            && !(stepping.IsExponential && dynamics.IsSlaved(i, stepping.Step) && double.IsFinite(trial[i].Error));
        double[][] later = Array.ConvertAll(all, member => member[..count]);
        (double Change, double Error)[] first = all is [] ? [] : Try(later, 0);
        int[] failing = [.. Enumerable.Range(0, first.Length).Where(i => Fails(first, i))];
        if (failing is [])
        {
            return;
        }

        for (int leg = 0; leg < Legs; leg++)
        {
            cancellation.ThrowIfCancellationRequested();
            later = Advance(later, single: false, LegSteps, leg);
        }

        (double Change, double Error)[] second = Try(later, Legs);
        foreach (int i in failing.Where(i => Fails(second, i) && !(second[i].Change <= RestingShare * first[i].Change)))
        {
            string loss = double.IsFinite(second[i].Error)
                ? Message.Of(
                    $"changes {dynamics.Names[i]} by about {second[i].Change:G2}, and rounding errs by {second[i].Error:G2}"
                )
                : $"of {dynamics.Names[i]} needs numbers outside its range, 1e-38 to 3e38";
            throw Failure.Result(
                RefusedId,
                $"{name} cannot be run in single precision: a step {loss}. Use -Precision Double."
            );
        }
    }
}
