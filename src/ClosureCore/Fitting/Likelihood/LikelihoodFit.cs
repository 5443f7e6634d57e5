using ClosureCore.Dynamics;
using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Fitting.Likelihood;

/// <summary>The open parameters of a model at the maximum of their likelihood.</summary>
/// <param name="Filter">The filter that gave it.</param>
/// <param name="Scoring">The search.</param>
/// <param name="Best">The maximum. With <see cref="HasModelError"/> its last value is the size of that error.</param>
internal sealed record LikelihoodFit(Filter Filter, Scoring Scoring, LikelihoodPoint Best)
{
    // The first guess of a model error, in the scale of each variable for an interval. It keeps the filter near the record
    // however poor the other guesses are.
    private const double FirstModelError = 0.3;

    // A change of the log-likelihood that is less than a shift of one standard error makes.
    private const double Negligible = 0.5;

    // Each round finds the prior, the step and the beginning again at the last round's values.
    private const int MostRounds = 4;

    /// <summary>Whether a white noise on every variable was fitted too, because the model has too little of its own.</summary>
    public bool HasModelError { get; private init; }

    public ParameterUncertainty Uncertainty => field ??= new(Scoring, Best);

    /// <summary>The fit; null if the filter fails at the first guesses.</summary>
    /// <remarks>A poor guess says nothing of whether the 'start' lines hold, so the model is fitted with them and without.</remarks>
    public static LikelihoodFit? Of(
        StateSpace space,
        Observations data,
        double[] guesses,
        Options options,
        WorkMonitor monitor
    ) => (
            (bool[])(
                options.MustUseStart ? [true]
                : space.HasStart ? [true, false]
                : [false]
            )
        ).Select(usesStart => Of(space, data, guesses, usesStart, options, monitor)).MaxBy(fit => fit?.Best.LogLikelihood ?? double.NegativeInfinity);

    private static LikelihoodFit? Of(
        StateSpace space,
        Observations data,
        double[] guesses,
        bool usesStart,
        Options options,
        WorkMonitor monitor
    )
    {
        Prior PriorAt(StateSpace own, double[] values) => Prior.Of(own, data, values, options.Draw, monitor);

        (double[] values, bool[] positive, Prior prior) = (guesses, options.Positive, PriorAt(space, guesses));

        // An ensemble of a model without noise collapses, and loses the record at any but the right parameters.
        bool hasModelError = space.Noiseless is not null || (space.Sources == 0 && !space.IsLinear);
        StateSpace filtered = hasModelError
            ? space.WithModelError([.. prior.Scales.Select(scale => scale / Math.Sqrt(data.Interval))])
            : space;
        (values, positive) = hasModelError ? ([.. values, FirstModelError], [.. positive, true]) : (values, positive);

        LikelihoodFit? fit = null;
        for (int round = 0; round < MostRounds; round++)
        {
            var filter = new Filter(filtered, prior) { Random = options.Random, Cancellation = monitor.Cancellation };
            filter = usesStart
                ? filter with
                {
                    Beginning = Beginning.Given,
                }
                : filter.WithLikeliestBeginning(data, values, mayBeGiven: false);

            // The prior of the first guesses may be far off. After that, only another beginning or a shorter step matters.
            if (
                fit is not null
                && filter.Beginning == fit.Filter.Beginning
                && (
                    ((space.IsLinear || round > 1) && prior.Step > fit.Filter.Prior.Step / 1.5)
                    || Math.Abs(
                        filter.Run(data, values)?.LogLikelihood - fit.Best.LogLikelihood ?? double.PositiveInfinity
                    ) < Negligible
                )
            )
            {
                break;
            }

            var scoring = new Scoring(filter, data, positive, options.Threads, monitor);
            if (scoring.Maximise(values, tolerance: options.Tolerance) is not { } best)
            {
                break;
            }

            (fit, values) = (new(filter, scoring, best) { HasModelError = hasModelError }, best.Values);
            prior = PriorAt(space, values[..guesses.Length]);
        }

        return fit;
    }

    /// <summary>How to fit.</summary>
    /// <param name="Positive">Which parameters stay positive.</param>
    /// <param name="Draw">Gives a state near which the model can be run.</param>
    /// <param name="Random">The random numbers of an ensemble.</param>
    /// <param name="Threads">The most threads to use.</param>
    internal sealed record Options(
        bool[] Positive,
        Func<int, RandomStream, double[]> Draw,
        RandomStream Random,
        int? Threads
    )
    {
        /// <summary>Whether the 'start' lines hold even if the record is more likely without them.</summary>
        public bool MustUseStart { get; init; }

        /// <summary>The gain in log-likelihood that is not worth another iteration.</summary>
        public double Tolerance { get; init; } = Scoring.Tolerance;
    }
}
