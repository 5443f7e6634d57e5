using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Pilot;

/// <summary>Finds a step that is both stable and accurate at some sample states.</summary>
internal sealed partial class StepFinder
{
    private const int PowerIterations = 24;

    // The scheme is stable to a rate times step of 2.8. The margin covers states rarer than the samples.
    private const double RateTimesStep = 0.8;

    // Noise keeps stirring the fastest modes, and their variance is wrong by up to (rate × step)² / 6.
    private const double NoisyRateTimesStep = 0.15;

    // The part of a tendency's variance that one step's noise may renew. For a linear mode this is its rate times the
    // step.
    private const double NoiseShare = 0.4;

    // The root mean square error of one step, relative to each variable's spread.
    private const double LocalError = 3e-4;

    // Noise of the form σ x dW then moves x by a fifth in a step, and the rate that it adds errs by under 0.1 %.
    private const double NoiseRateTimesStep = 0.05;

    private readonly VectorField _dynamics;
    private readonly double[][] _states,
        _rates;
    private readonly double[] _times,
        _scales;

    /// <param name="name">What errors call the model.</param>
    /// <param name="dynamics">What is to be advanced.</param>
    /// <param name="states">The sample states.</param>
    /// <param name="span">
    /// For equations that depend on time: the length of time over which the samples are spread.
    /// </param>
    public StepFinder(string name, VectorField dynamics, double[][] states, double span = 1)
    {
        (_dynamics, _states) = (dynamics, states);

        // Multiples of the golden ratio fall on all phases of any period.
        _times = [.. states.Select((_, s) => span * ((s + 1) * 0.6180339887498949 % 1))];
        _rates = dynamics.Evaluate(states, _times);
        if (Array.FindIndex(_rates, rate => !rate.All(double.IsFinite)) is >= 0 and var broken)
        {
            throw Failure.Result(
                "TendencyNotFinite",
                $"The equations of {name} are not finite where its members start{dynamics.Undefined(states[broken], _times[broken])}. Add 'start' lines that put them where the equations are defined."
            );
        }

        _scales =
        [
            .. Enumerable
                .Range(0, dynamics.Count)
                .Select(i =>
                {
                    double mean = states.Average(state => state[i]);
                    return Math.Sqrt(states.Average(state => Math.Pow(state[i] - mean, 2)))
                        + (1e-3 * Math.Abs(mean))
                        + 1e-30;
                }),
        ];
    }

    /// <summary>The step of the Runge-Kutta scheme, and that of the exponential one if it is the better choice.</summary>
    /// <param name="watched">How many variables, from the first, are observed.</param>
    /// <param name="ceiling">The longest step allowed.</param>
    public (double Explicit, double? Exponential) Steps(int watched, double ceiling = double.PositiveInfinity)
    {
        double plain = Math.Min(ceiling, Explicit());
        return (plain, Exponential(plain, ceiling, watched));
    }

    /// <summary>The step of the Runge-Kutta scheme.</summary>
    public double Explicit()
    {
        double fastest = SpectralRadii(moved => _dynamics.Evaluate(moved, _times)).DefaultIfEmpty().Max();
        double step = Round.Down(
            Math.Min(
                fastest > 1e-30
                    ? (_dynamics.NoiseTimes.Length > 0 ? NoisyRateTimesStep : RateTimesStep) / fastest
                    : 0.1,
                _dynamics.IsNoiseAdditive ? double.PositiveInfinity : NoiseRateTimesStep / NoiseRate()
            )
        );
        step = Math.Min(step, ForcingPeriods.Resolution(_dynamics));
        for (int attempt = 0; attempt < 30 && !(IsAccurate(step, exponential: false) && ResolvesNoise(step)); attempt++)
        {
            step = Round.Down(0.9 * step);
        }

        return step;
    }

    /// <summary>
    /// The rate σ² at which noise that depends on the state stretches distances. It is the median over the states,
    /// because under a square root it has no bound.
    /// </summary>
    private double NoiseRate()
    {
        var random = RandomStream.For(0, "noise rate");
        double[][] signs = Array.ConvertAll(_states, _ =>
            Array.ConvertAll(_dynamics.NoiseTimes, time => time > 0 ? 0 : Math.CopySign(1, random.NextNormal()))
        );
        double[][] Push(double[][] at) =>
            Difference(_dynamics.Evaluate(at, _times, signs), _dynamics.Evaluate(at, _times));
        return Math.Pow(SpectralRadii(Push).DefaultIfEmpty().Median(), 2);
    }

    /// <summary>
    /// The spectral radius of a field's Jacobian at each state, by power iteration on finite differences.
    /// </summary>
    private IEnumerable<double> SpectralRadii(Func<double[][], double[][]> field)
    {
        const double Nudge = 1e-6;
        double[][] rates = field(_states);
        var random = RandomStream.For(0, "step");
        double[][] directions = Array.ConvertAll(_states, state => Array.ConvertAll(state, _ => random.NextNormal()));
        var growth = new double[_states.Length];
        for (int iteration = 0; iteration < PowerIterations; iteration++)
        {
            double[][] moved = field([
                .. _states.Select(
                    (state, s) => state.Select((value, i) => value + (Nudge * _scales[i] * directions[s][i])).ToArray()
                ),
            ]);
            for (int s = 0; s < _states.Length; s++)
            {
                double[] image = [.. moved[s].Select((rate, i) => (rate - rates[s][i]) / (Nudge * _scales[i]))];
                double norm = Math.Sqrt(image.Sum(value => value * value));
                directions[s] = Array.ConvertAll(image, value => norm > 0 && double.IsFinite(norm) ? value / norm : 0);
                growth[s] += iteration < PowerIterations / 2 ? 0 : Math.Log(norm) / (PowerIterations / 2);
            }
        }

        return growth.Select(Math.Exp).Where(double.IsFinite);
    }

    /// <summary>
    /// Compares one step with two of half the length. A variable at rest has no spread, so what rounding can do to it
    /// is allowed too.
    /// </summary>
    private bool IsAccurate(double step, bool exponential)
    {
        double[][] Advance(double[][] from, int cuts) =>
            _dynamics.Advance(from, new Stepping(step / cuts, exponential), cuts, times: _times);
        var random = RandomStream.For(0, "rounding");
        double[][] whole = Advance(_states, 1),
            jostled = Array.ConvertAll(_states, state =>
                Array.ConvertAll(state, value => value * (1 + (1e-13 * random.NextNormal())))
            );
        double[] errors = MeanSquareDifference(whole, Advance(_states, 2)),
            rounding = MeanSquareDifference(whole, Advance(jostled, 1));

        // The error of a slaved variable does not add up, and counts through what it does to the others.
        return Enumerable
            .Range(0, _dynamics.Count)
            .All(i =>
                double.IsFinite(errors[i])
                && (
                    errors[i] <= Math.Pow(LocalError * _scales[i], 2) + rounding[i]
                    || (exponential && _dynamics.IsSlaved(i, step))
                )
            );
    }

    /// <summary>
    /// A steep function of a noisy variable changes faster than the variable does, and its Jacobian does not show that.
    /// </summary>
    private bool ResolvesNoise(double step)
    {
        if (_dynamics.NoiseTimes.Length == 0)
        {
            return true;
        }

        (double[][] calm, double[][] shaken) = CalmAndShaken(step, exponential: false);
        double[] renewed = MeanSquareDifference(_dynamics.Evaluate(calm, _times), _dynamics.Evaluate(shaken, _times));

        // Holding a variable to its spread takes a drift of D/(2 sd). Variation far below that need not be resolved.
        double[] whole =
        [
            .. MeanSquareDifference(_rates, [.. _rates[1..], _rates[0]])
                .Zip(MeanSquareDifference(calm, shaken), _scales)
                .Select(x => Math.Max(x.First, Math.Pow(x.Second / (4 * step * x.Third), 2))),
        ];
        int[] stirred = [.. Enumerable.Range(0, _dynamics.Count).Where(i => renewed[i] != 0 && whole[i] > 0)];

        // Among many equations, some would fail by the chance of so few states.
        return stirred.Count(i => !(renewed[i] <= NoiseShare * whole[i])) <= stirred.Length / 10;
    }

    /// <summary>The states after one step without the noise, and with it.</summary>
    private (double[][] Calm, double[][] Shaken) CalmAndShaken(double step, bool exponential) =>
        (
            _dynamics.Advance(_states, new Stepping(step, exponential), 1, times: _times),
            _dynamics.Advance(_states, new Stepping(step, exponential), 1, RandomStream.For(0, "stir"), _times)
        );

    private static double[][] Difference(double[][] first, IEnumerable<double[]> second) =>
        [.. first.Zip(second, (a, b) => a.Zip(b, (x, y) => x - y).ToArray())];

    private static double[] MeanSquareDifference(double[][] first, double[][] second)
    {
        var result = new double[first[0].Length];
        foreach ((double[] a, double[] b) in first.Zip(second))
        {
            for (int i = 0; i < result.Length; i++)
            {
                result[i] += (a[i] - b[i]) * (a[i] - b[i]) / first.Length;
            }
        }

        return result;
    }
}
