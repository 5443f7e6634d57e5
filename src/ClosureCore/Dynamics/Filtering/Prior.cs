using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Dynamics;

/// <summary>What a filter assumes before it reads a record: where each variable lies, and the step that the equations need.</summary>
/// <param name="Mean">A typical value of each variable.</param>
/// <param name="Scales">How far it ranges about that.</param>
/// <param name="Interval">The usual time between samples.</param>
/// <param name="Step">The longest step.</param>
internal sealed record Prior(double[] Mean, double[] Scales, double Interval, double Step)
{
    // The fastest rate times the step. A Runge-Kutta step then errs by 3e-4 in that mode, and a held noise by 2 % in variance.
    private const double RateTimesStep = 0.5;

    // Steps in an interval. A noise that reaches an observation through a hidden variable is then short of variance by 1/64.
    private const int NoisySteps = 4;

    // The same, where equations depend on the time. A cycle of twelve samples is then followed to 0.05 %.
    private const int ClockSteps = 8;

    // The trial runs, their intervals, and how often their step is found again.
    private const int Members = 8;
    private const int Legs = 128;
    private const int LegsPerStep = 16;

    private const double MostStepsInInterval = 1e5;

    /// <param name="space">The model.</param>
    /// <param name="data">The record.</param>
    /// <param name="parameters">The values of the open parameters.</param>
    /// <param name="draw">Gives a state near which the model can be run, without its red noises.</param>
    /// <param name="monitor">Cancels the work.</param>
    /// <param name="step">The step, if it is known.</param>
    public static Prior Of(
        StateSpace space,
        Observations data,
        double[] parameters,
        Func<int, RandomStream, double[]> draw,
        WorkMonitor monitor,
        double? step = null
    )
    {
        double longest = space
            .Equations.Inputs.Select(input => input.RequireSeries().Resolution())
            .Append(
                data.Interval
                    / (
                        space.HasClock ? ClockSteps
                        : space.Sources > 0 ? NoisySteps
                        : 1
                    )
            )
            .Min();
        Prior prior = space.IsLinear
            ? OfLinear(space, data, parameters, step ?? longest)
            : OfRuns(space, data, parameters, draw, step, longest, monitor);
        foreach ((int column, int place) in space.Direct.Index().Where(entry => entry.Item >= 0))
        {
            (prior.Mean[place], prior.Scales[place]) = (data.Mean[column], data.Deviation[column]);
        }

        return prior;
    }

    /// <summary>The scale of a variable that is not observed is that at which it would move one that is by its own in an interval.</summary>
    private static Prior OfLinear(StateSpace space, Observations data, double[] parameters, double step)
    {
        double[] Values(ExprProgram program, int count)
        {
            (double[] point, double[] values) = (space.Point(parameters), new double[count]);
            point[^1] = data.Segments[0].Times[0];
            program.Evaluate(point, new double[program.WorkLength], values);
            return values;
        }

        int size = space.Count;
        double[] rates = Values(space.Coefficients.Matrices, size * (size + space.Sources)),
            rows = Values(space.Coefficients.Observation, data.Width * (size + 1));
        double[] scales =
        [
            .. Enumerable
                .Range(0, size)
                .Select(j =>
                    data.Mean.Select(
                            (mean, c) => double.Hypot(mean, data.Deviation[c]) / Math.Abs(rows[(c * size) + j])
                        )
                        .Min()
                ),
        ];
        for (int round = 0; round < size && !Array.TrueForAll(scales, double.IsFinite); round++)
        {
            double[] known = scales;
            scales =
            [
                .. known.Select(
                    (own, j) =>
                        double.IsFinite(own)
                            ? own
                            : known.Select((scale, i) => scale / Math.Abs(rates[(i * size) + j] * data.Interval)).Min()
                ),
            ];
        }

        return new(
            new double[size],
            Array.ConvertAll(scales, scale => double.IsFinite(scale) && scale > 0 ? scale : 1),
            data.Interval,
            step
        );
    }

    /// <summary>Runs the model beside parts of the record, with the observed variables put back after every interval.</summary>
    private static Prior OfRuns(
        StateSpace space,
        Observations data,
        double[] parameters,
        Func<int, RandomStream, double[]> draw,
        double? given,
        double longest,
        WorkMonitor monitor
    )
    {
        var random = RandomStream.For(0, "prior");
        (ObservedSegment segment, VectorField field) = (data.Segments.MaxBy(one => one.Times.Length)!, space.Field);
        double[][] states =
        [
            .. Enumerable
                .Range(0, Members)
                .Select(k => (double[])[.. draw(k, random.Branch(k)), .. new double[space.Red.Length]]),
        ];
        List<double[]> visited = [];
        double step = given ?? longest;
        for (int leg = 0; leg < Legs; leg++)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            var times = new double[Members];
            for (int k = 0; k < Members; k++)
            {
                int sample = (int)((((long)k * segment.Times.Length / Members) + leg) % segment.Times.Length);
                times[k] = segment.Times[sample];
                foreach ((int column, int place) in space.Direct.Index().Where(entry => entry.Item >= 0))
                {
                    double value = segment.Values[(sample * data.Width) + column];
                    states[k][place] =
                        !double.IsNaN(value) ? value
                        : leg == 0 ? data.Mean[column]
                        : states[k][place];
                }

                field.Domain.Reflect(states[k]);
            }

            visited.AddRange(states);
            if (given is null && (leg % LegsPerStep == 0 || int.IsPow2(leg)))
            {
                step = Math.Min(step, RateTimesStep / FastestRate(space, states, times, parameters));
            }

            double[][] Advanced(int steps)
            {
                double gain = Math.Sqrt(steps / data.Interval);
                double[] Held(int _) =>
                    [.. Enumerable.Range(0, space.Sources).Select(_ => gain * random.NextNormal()), .. parameters];
                WorkCount.Add(RunCost.OfAdvance(field, Members, steps));
                return field.Advance(
                    states,
                    data.Interval / steps,
                    1,
                    null,
                    times,
                    [.. states.Select(_ => Enumerable.Range(0, steps).Select(Held).ToArray())]
                );
            }

            // A state can become stiff within an interval, so a failure is first put down to the step.
            for (int halvings = 0; ; halvings++, step /= 2)
            {
                if (data.Interval / step > MostStepsInInterval)
                {
                    throw Failure.Limit(
                        "TooManySteps",
                        $"The equations need a step of {step:G2}, and the samples of {data.Name} are {data.Interval} apart. A filter takes at most {MostStepsInInterval:0e0} steps between samples. Check that both have one unit of time, or remove the fastest variables with a closure."
                    );
                }

                double[][] next = Advanced((int)Math.Ceiling((data.Interval / step) - 1e-6));
                if (next.All(state => Array.TrueForAll(state, value => Math.Abs(value) < 1e50)))
                {
                    states = next;
                    break;
                }

                if (given is not null || halvings == 4)
                {
                    throw Failure.Result(
                        Ensemble.BlowUpId,
                        $"The equations blow up between the samples of {data.Name}, with a step of {step:G3}. Check their signs and units, and any first guesses or -TimeStep, and give hidden variables a 'start' line."
                    );
                }
            }
        }

        Moments moments = Moments.Of(visited);
        return new(
            moments.Mean,
            [
                .. moments.Mean.Select(
                    (mean, i) =>
                        !moments.IsConstant(i) ? Math.Sqrt(moments.Variance[i])
                        : mean != 0 ? Math.Abs(mean)
                        : 1
                ),
            ],
            data.Interval,
            step
        );
    }

    /// <summary>The largest spectral radius of the Jacobian at some states, by the power method with finite differences.</summary>
    private static double FastestRate(StateSpace space, double[][] states, double[] times, double[] parameters)
    {
        // The first half of the powers finds the direction, and the second its growth.
        const int Powers = 12;
        const double Nudge = 1e-6;
        double[] sizes =
        [
            .. states[0].Select((_, i) => states.Max(state => Math.Abs(state[i])) is > 0 and var size ? size : 1),
        ];
        double[][] held = Array.ConvertAll(states, _ => (double[])[.. new double[space.Sources], .. parameters]),
            rates = space.Field.Evaluate(states, times, held),
            directions = Array.ConvertAll(states, state => state.Select((_, i) => Math.Cos(i)).ToArray());
        var growth = new double[states.Length];
        for (int power = 0; power < Powers; power++)
        {
            double[][] nudged = space.Field.Evaluate(
                [
                    .. states.Select(
                        (state, k) =>
                            state.Select((value, i) => value + (Nudge * sizes[i] * directions[k][i])).ToArray()
                    ),
                ],
                times,
                held
            );
            for (int k = 0; k < states.Length; k++)
            {
                double[] image = [.. sizes.Select((size, i) => (nudged[k][i] - rates[k][i]) / (Nudge * size))];
                double length = Math.Sqrt(Vectors.Dot(image, image));
                directions[k] = Array.ConvertAll(image, value => length > 0 ? value / length : 0);
                growth[k] += 2 * power >= Powers ? Math.Log(length) : 0;
            }
        }

        return Math.Exp(2 * growth.Where(double.IsFinite).DefaultIfEmpty(double.NegativeInfinity).Max() / Powers);
    }
}
