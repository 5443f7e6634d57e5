using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Dynamics;

/// <summary>
/// Infers noisy hidden variables from samples of the slow ones, by an ensemble Kalman filter with a steady gain (Evensen
/// 2003, Ocean Dyn. 53). Each member runs the model for one sample, takes the observed x, and corrects its hidden
/// variables by the gain times its miss. Red noises count as hidden variables, after the others.
/// </summary>
internal sealed class HiddenFilter
{
    // The gain comes from a run of the model itself, and these make it good to about 1 %.
    private const int Members = 128;
    private const int Samples = 256;

    // The slow variables that may correct one hidden variable.
    private const int MostObservations = 12;
    private const double Ridge = 1e-6;

    private readonly VectorField _field;
    private readonly int _slow;
    private readonly int _steps;
    private readonly double _interval;
    private readonly (int[] Hidden, int[] Slow)[] _groups;
    private readonly double[][] _gains;

    public HiddenFilter(DynamicalModel model, double interval, double step)
    {
        SystemEquations equations = model.Expanded;
        (double[] times, int count) = (equations.Noise.Times, equations.Names.Length);
        (_slow, _interval) = (equations.SlowCount, interval);
        Red = [.. Enumerable.Range(0, times.Length).Where(source => times[source] > 0)];

        // A red source becomes a state, and its input the white noise that drives it.
        Func<Expr, Expr> asState = ExprWalks.Substitution(Spaces.Input, source =>
            times[source] > 0
                ? equations.VariableAt(count + Array.BinarySearch(Red, source))
                : Expr.Variable(Spaces.Input, source)
        );
        Expr[] tendency =
        [
            .. equations.Noise.AddTo(equations.Tendency, _slow).Select(asState),
            .. Red.Select(source =>
                (Math.Sqrt(2 / times[source]) * Expr.Variable(Spaces.Input, source))
                - (asState(Expr.Variable(Spaces.Input, source)) / times[source])
            ),
        ];
        _field = new VectorField(
            [.. equations.Names, .. Red.Select(_ => "noise")],
            _slow,
            () => tendency,
            Red is [] ? Symmetry.Cells(model.Symmetry.State, smallest: 1) : null
        )
        {
            NoiseTimes = new double[times.Length],
            IsNoiseAdditive = model.Dynamics.IsNoiseAdditive,
            HasClock = equations.DependsOnTime,
        };
        _steps = (int)Math.Ceiling((interval / Red.Select(source => times[source] / 2).Append(step).Min()) - 1e-6);
        _groups = Groups(tendency);
        _gains = [.. tendency.Select(_ => Array.Empty<double>())];
    }

    /// <summary>The sources that are red.</summary>
    public int[] Red { get; }

    /// <summary>Whether a model has red noise, or noise in a hidden variable.</summary>
    public static bool Suits(DynamicalModel model) =>
        model.Dynamics.NoiseTimes.Any(time => time > 0)
        || model.Expanded.Noise.Terms.Skip(model.Expanded.SlowCount).Any(term => !term.IsZero);

    /// <summary>Finds the gain, with one member of an ensemble standing for the truth.</summary>
    public void Learn(double[] start, double time, WorkMonitor monitor)
    {
        var random = RandomStream.For(0, "gain");
        double[][] states = [.. Enumerable.Repeat(start, Members + 1)];
        Matrix<double>[] sums = Array.ConvertAll(_groups, group =>
            Matrix<double>.Build.Dense(group.Slow.Length + group.Hidden.Length, group.Slow.Length + group.Hidden.Length)
        );
        for (int sample = 0; sample < Samples; sample++)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            states = Advance(states, time + (sample * _interval), random.Branch(sample));
            if (!states.All(state => Array.TrueForAll(state, value => Math.Abs(value) < 1e50)))
            {
                // The forecasts will report a model that blows up.
                return;
            }

            double[] means = Moments.Of(states[1..]).Mean;
            foreach ((int g, (int[] hidden, int[] slow)) in _groups.Index())
            {
                // Early samples are forgotten, because the ensemble had not yet found its spread.
                sums[g] = (sample / (sample + 4.0) * sums[g]) + Anomalies(states, means, [.. slow, .. hidden]).Gram;
                int[] varying =
                [
                    .. Enumerable.Range(0, slow.Length).Where(k => !Moments.IsConstant(means[slow[k]], sums[g][k, k])),
                ];
                double[] penalties = Array.ConvertAll(varying, k => Ridge * sums[g][k, k]);
                foreach ((int h, int place) in hidden.Index())
                {
                    _gains[place] = new double[slow.Length];
                    foreach (
                        (int k, double gain) in varying.Zip(
                            new NormalEquations(sums[g]).Solve(varying, slow.Length + h, 0, penalties)
                        )
                    )
                    {
                        _gains[place][k] = gain;
                    }
                }
            }

            Array.ForEach(states[1..], state => Correct(state, states[0]));
        }
    }

    /// <summary>Where some states are after following samples, of which the first is their own.</summary>
    public double[][] Follow(double[][] states, double[][] samples, double time, RandomStream? noise)
    {
        for (int sample = 1; sample < samples.Length; sample++)
        {
            states = Advance(states, time + ((sample - 1) * _interval), noise?.Branch(sample));
            Array.ForEach(states, state => Correct(state, samples[sample]));
        }

        return states;
    }

    /// <summary>The products of some variables' anomalies over the members after the first.</summary>
    private static NormalEquations Anomalies(double[][] states, double[] means, int[] places) =>
        GramAccumulator.Of(places.Length, Members, (member, values) =>
        {
            for (int k = 0; k < places.Length; k++)
            {
                values[k] = states[member + 1][places[k]] - means[places[k]];
            }
        });

    private double[][] Advance(double[][] states, double time, RandomStream? noise)
    {
        WorkCount.Add(Simulation.RunCost.OfAdvance(_field, states.Length, _steps));
        return _field.Advance(states, _interval / _steps, _steps, noise, Array.ConvertAll(states, _ => time));
    }

    [System.Runtime.CompilerServices.MethodImpl(Lanes.Hot)]
    private void Correct(double[] state, double[] observed)
    {
        foreach ((int[] hidden, int[] slow) in _groups)
        {
            foreach (int place in hidden)
            {
                (double[] gains, double value) = (_gains[place], state[place]);
                for (int k = 0; k < gains.Length; k++)
                {
                    value += gains[k] * (observed[slow[k]] - state[slow[k]]);
                }

                state[place] = value;
            }
        }

        observed.AsSpan(0, _slow).CopyTo(state);
    }

    /// <summary>
    /// The hidden variables, grouped by the slow ones that tell of them: those that they follow, if no noise reaches
    /// them, and otherwise those that they push.
    /// </summary>
    private (int[] Hidden, int[] Slow)[] Groups(Expr[] tendency)
    {
        int[][] reads = Array.ConvertAll(tendency, rate =>
            (int[])
                [
                    .. ExprWalks.IndicesIn(rate, Spaces.Slow),
                    .. ExprWalks.IndicesIn(rate, Spaces.Fast).Select(k => _slow + k),
                ]
        );
        ILookup<int, int> readers = reads
            .SelectMany((some, place) => some.Select(read => (read, place)))
            .ToLookup(link => link.read, link => link.place);
        List<int> Reached(int first, Func<int, IEnumerable<int>> next)
        {
            (List<int> found, HashSet<int> seen) = ([first], [first]);
            for (int at = 0; at < found.Count; at++)
            {
                found.AddRange(found[at] < _slow ? [] : next(found[at]).Where(seen.Add).ToArray());
            }

            return found;
        }

        int[] Observations(int place)
        {
            List<int> sources = Reached(place, at => reads[at]);
            bool isNoisy = sources.Exists(at => at >= _slow && tendency[at].Uses.HasFlag(Spaces.Input));
            return
            [
                .. (isNoisy ? Reached(place, at => readers[at]) : sources)
                    .Where(at => at < _slow)
                    .Take(MostObservations)
                    .Order(),
            ];
        }

        return
        [
            .. from place in Enumerable.Range(_slow, tendency.Length - _slow)
            let slow = Observations(place)
            where slow.Length > 0
            group (place, slow) by string.Join(',', slow) into alike
            select (alike.Select(entry => entry.place).ToArray(), alike.First().slow),
        ];
    }
}
