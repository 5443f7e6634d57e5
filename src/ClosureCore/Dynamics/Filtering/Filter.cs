using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Dynamics;

/// <summary>What is assumed of the state where a segment of a record begins.</summary>
internal enum Beginning
{
    /// <summary>Nothing but its rough size.</summary>
    Unknown,

    /// <summary>It is drawn from the stationary distribution of a linear model.</summary>
    Stationary,

    /// <summary>The 'start' lines hold exactly.</summary>
    Given,
}

/// <summary>
/// The one filter: exact for a linear model, and otherwise an ensemble. It takes uneven times, gaps, partial observations and
/// errors of measurement.
/// </summary>
internal sealed record Filter(StateSpace Space, Prior Prior)
{
    public const int MostMembers = 1024;

    // An unknown start of a linear model is this many scales wide, so that it has no weight beside an observation.
    private const double Diffuse = 100;

    // The least variance of an innovation, as a share of its column's. It keeps an exact observation of a known state finite.
    private const double LeastVariance = 1e-14;

    public Beginning Beginning { get; init; }

    /// <summary>By default there are enough for the state and the noises of a step to have no sampling error, up to 256.</summary>
    public int Members { get; init; } =
        Math.Clamp(Lanes.Widest * (1 + (((3 * (Space.Count + Space.Sources) / 2) - 1) / Lanes.Widest)), 32, 256);

    /// <summary>The factor on the anomalies of the members after each sample.</summary>
    public double Inflation { get; init; } = 1;

    /// <summary>Inflates an ensemble further while it has lost the record. It counts, so it serves one run.</summary>
    public DivergenceGuard? Guard { get; init; }

    /// <summary>The later samples that the smoother of an ensemble reads. Zero leaves out any smoother.</summary>
    public int Lag { get; init; }

    /// <summary>For each column, the only variables that it corrects in an ensemble, which then has no smoother; by default it corrects all.</summary>
    public int[][]? Reach { get; init; }

    public RandomStream Random { get; init; } = RandomStream.For(0, "filter");

    public CancellationToken Cancellation { get; init; }

    /// <summary>About the operations that a sample takes, with those of its bookkeeping.</summary>
    public double WorkOfSample =>
        Space.IsLinear
            ? 2500 + (40 * Math.Pow(Space.Count, 3))
            : 2
                * Members
                * (
                    (StepsOver(Prior.Interval) * Simulation.RunCost.OfStep(Space.Field))
                    + (
                        4.0
                        * (
                            Reach?.Sum(some => some.Length)
                            ?? (Space.Count * (Space.Observed.Length + Math.Min(Space.Count, Members)))
                        )
                    )
                );

    /// <summary>The number of equal steps that cover some time.</summary>
    public long StepsOver(double time) => (long)Math.Max(1, Math.Ceiling((time / Prior.Step) - 1e-6));

    /// <summary>Filters a record.</summary>
    /// <param name="data">The record.</param>
    /// <param name="parameters">The values of the open parameters.</param>
    /// <param name="watch">Is shown the segment, the sample and the distribution after each sample.</param>
    /// <returns>The innovations; null if the equations blew up or were undefined.</returns>
    [MethodImpl(Lanes.Hot)]
    public Innovations? Run(Observations data, double[] parameters, Action<int, int, IStateDistribution>? watch = null)
    {
        using IStateDistribution state = Space.IsLinear
            ? new KalmanDistribution(this, parameters)
            : new EnsembleDistribution(this, parameters);
        (double[] errors, double[] variances, int next) = (new double[data.Count], new double[data.Count], 0);
        (double[] error, double[] variance, int width) = (new double[data.Width], new double[data.Width], data.Width);
        for (int s = 0; s < data.Segments.Length; s++)
        {
            (double[] times, double[] values) = data.Segments[s];
            double time = Beginning == Beginning.Given ? TimeOfStart(times) : times[0];
            state.Begin(StartOf(data.Segments[s], parameters), time, Random.Branch(s));
            for (int sample = 0; sample < times.Length; time = times[sample++])
            {
                Cancellation.ThrowIfCancellationRequested();
                if (times[sample] > time)
                {
                    state.Predict(times[sample]);
                }

                for (int column = 0; column < width; column++)
                {
                    variance[column] = LeastVariance * data.Deviation[column] * data.Deviation[column];
                }

                state.Update(values.AsSpan(sample * width, width), error, variance);
                for (int column = 0; column < width; column++)
                {
                    if (!double.IsNaN(values[(sample * width) + column]))
                    {
                        (errors[next], variances[next++]) = (error[column], variance[column]);
                        if (!double.IsFinite((error[column] * error[column] / variance[column]) + variance[column]))
                        {
                            return null;
                        }
                    }
                }

                watch?.Invoke(s, sample, state);
            }
        }

        return new(data, errors, variances);
    }

    /// <summary>The filter with the beginning under which a record is most likely, among those that the model allows.</summary>
    public Filter WithLikeliestBeginning(Observations data, double[] parameters, bool mayBeGiven = true)
    {
        Beginning[] allowed =
        [
            Beginning.Unknown,
            .. Space.IsLinear ? [Beginning.Stationary] : Array.Empty<Beginning>(),
            .. mayBeGiven && Space.HasStart ? [Beginning.Given] : Array.Empty<Beginning>(),
        ];
        return allowed is [var only]
            ? this with
            {
                Beginning = only,
            }
            : allowed
                .Select(one => this with { Beginning = one })
                .MaxBy(one => one.Run(data, parameters)?.LogLikelihood ?? double.NegativeInfinity)!;
    }

    /// <summary>Time zero, if a segment begins after it by no more than its own span. Otherwise an interval before its first sample.</summary>
    private double TimeOfStart(double[] times) =>
        times[0] >= 0 && times[0] <= times[^1] - times[0] ? 0 : times[0] - Prior.Interval;

    private StateMoments StartOf(ObservedSegment segment, double[] parameters)
    {
        (double[] mean, double[] deviation) = (
            [.. Prior.Mean],
            Array.ConvertAll(Prior.Scales, scale => scale * (Space.IsLinear ? Diffuse : 1))
        );
        for (int column = 0, width = Space.Direct.Length; column < width; column++)
        {
            // A record may begin far from its mean.
            if (Space.Direct[column] >= 0 && !double.IsNaN(segment.Values[column]))
            {
                mean[Space.Direct[column]] = segment.Values[column];
            }
        }

        Func<Expr, Expr> at = ExprWalks.Substitution(Spaces.Parameter, k => parameters[k]);
        for (int i = 0; i < mean.Length && Beginning == Beginning.Given; i++)
        {
            (mean[i], deviation[i]) = Space.Start[i] is { } start ? (at(start).Value, 0) : (mean[i], deviation[i]);
        }

        return new(mean, deviation);
    }
}
