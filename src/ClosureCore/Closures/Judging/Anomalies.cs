using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// Makes runs over a range of parameters comparable. Their members differ by far more than sampling error, which would raise
/// every floor. So each is measured from the reference's mean at its parameters, in the reference's standard deviations there.
/// </summary>
internal sealed class Anomalies
{
    // The samples of each member from which its moments are taken.
    private const int Samples = 2048;

    private readonly TwoScaleSystem _system;
    private readonly Func<double[], double>[] _means,
        _logDeviations;

    /// <summary>Fits the mean and the logarithm of the deviation of each member as quadratics in its parameters.</summary>
    public Anomalies(ModelRun reference)
    {
        (_system, Trajectory slow) = (reference.System!, reference.Slow);
        Moments[] members =
        [
            .. Enumerable
                .Range(1, slow.Members)
                .Select(member =>
                    Moments
                        .Of(
                            new TrajectoryPart { Members = [member] }
                                .Of(slow)
                                .Thin(Samples)
                        )
                        .Pooled(_system.Symmetry.Slow)
                ),
        ];
        double[][] firsts = Firsts(slow);
        Func<double[], double> Fit(Func<Moments, double> value) =>
            ConditionalMoments.Fit(_system, firsts, [.. members.Select(value)]);

        // A member at rest would have no logarithm.
        double Deviation(Moments member, int i) =>
            Math.Sqrt(Math.Max(member.Variance[i], 1e-4 * reference.SlowMoments.Variance[i]) + double.Epsilon);
        int[] variables = [.. Enumerable.Range(0, _system.MovingCount)];
        _means = Array.ConvertAll(variables, i => Fit(member => member.Mean[i]));
        _logDeviations = Array.ConvertAll(variables, i => Fit(member => Math.Log(Deviation(member, i))));
    }

    /// <summary>A run in those units, with its parameters set to zero.</summary>
    public ModelRun Of(ModelRun run, WorkMonitor monitor)
    {
        Trajectory slow = run.Slow;
        double[][] At(Func<double[], double>[] fits, Func<double, double> map) =>
            Array.ConvertAll(Firsts(slow), state => Array.ConvertAll(fits, fit => map(fit(state))));
        Trajectory scaled = slow.WithValues(
            slow.Names,
            new Scaled(slow, At(_means, mean => mean), At(_logDeviations, Math.Exp)),
            slow.Metadata
        );
        return Simulator.FromData(_system, scaled, monitor);
    }

    private static double[][] Firsts(Trajectory slow) =>
        [.. Enumerable.Range(0, slow.Members).Select(member => slow.GetState(0, member))];

    private sealed class Scaled(Trajectory slow, double[][] means, double[][] deviations) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            slow.Read(member, start, destination);
            (double[] mean, double[] deviation) = (means[member], deviations[member]);
            for (int at = 0, i = 0; at < destination.Length; at++, i = i + 1 == slow.VariableCount ? 0 : i + 1)
            {
                destination[at] = i < mean.Length ? (destination[at] - mean[i]) / deviation[i] : 0;
            }
        }
    }
}
