using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Dynamics;

/// <summary>
/// The serial ensemble square-root filter (Whitaker and Hamill 2002, Mon. Weather Rev. 130).
/// </summary>
/// <remarks>
/// After each sample the members are rotated onto fresh patterns of an <see cref="EnsembleBasis"/>. That keeps their mean and
/// covariance, stops them from forming outliers (Sakov and Oke 2008, Mon. Weather Rev. 136), and makes the likelihood a smooth
/// function of the parameters. Variances have the number of members as their divisor.
/// </remarks>
internal sealed class EnsembleDistribution : IStateDistribution
{
    // A variance below this share of the prior one is the rounding that an exact observation leaves, and must steer no rotation.
    private const double Dependent = 1e-20;

    private readonly Filter _filter;
    private readonly StateSpace _space;
    private readonly MemberStepper _stepper;
    private readonly EnsembleBasis _basis;
    private readonly int _members;
    private readonly double[] _point,
        _work,
        _errors,
        _direction;
    private readonly double[][] _noises,
        _patterns;
    private readonly EnsembleRows _state,
        _predicted;
    private EnsembleSmoother? _smoother;
    private RandomStream _random;
    private double _time;
    private bool _isIndependent;

    // It waits for the next prediction, so that an estimate does not include it.
    private double _inflation;

    public EnsembleDistribution(Filter filter, double[] parameters)
    {
        (_filter, _space, _members) = (filter, filter.Space, filter.Members);
        (_stepper, _basis, _point) = (new(_space.Field, parameters), new(_members), _space.Point(parameters));
        _work = new double[Math.Max(_space.Errors.WorkLength, _space.Values.WorkLength)];
        (_errors, _direction) = (new double[_space.Observed.Length], new double[_members]);
        (_noises, _patterns) = (
            NewRows(_space.Sources).Anomalies,
            NewRows(Math.Min(_space.Count, _members - 1)).Anomalies
        );
        (_state, _predicted) = (NewRows(_space.Count), NewRows(_space.Direct.Contains(-1) ? _errors.Length : 0));
    }

    public StateMoments Moments => _state.Moments();

    /// <summary>Whether the state and the noises of one step can have patterns of their own.</summary>
    private bool HasRoom => _filter.Reach is null && _space.Count + _space.Sources < _members;

    public void Begin(StateMoments start, double time, RandomStream random)
    {
        (_time, _random, _isIndependent, _inflation) = (time, random, true, 1);
        _smoother = _filter.Lag > 0 ? new(_patterns.Length, _members, _filter.Lag) : null;
        _basis.Reset();
        start.Mean.CopyTo(_state.Mean, 0);
        foreach ((double[] row, double deviation) in _state.Anomalies.Zip(start.Deviation))
        {
            Pattern(row);
            EnsembleBasis.Scale(row, deviation);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public void Predict(double time)
    {
        const int StepsBetweenChecks = 1024;
        long steps = _filter.StepsOver(time - _time);
        double step = (time - _time) / steps;
        for (int i = 0; i < _space.Count && _inflation != 1; i++)
        {
            EnsembleBasis.Scale(_state.Anomalies[i], _inflation);
        }

        for (long done = 0, count; done < steps; done += count)
        {
            _filter.Cancellation.ThrowIfCancellationRequested();
            if (HasRoom && _basis.Left < _noises.Length)
            {
                Rotate();
            }

            foreach (double[] noise in _noises)
            {
                Pattern(noise);
            }

            count = _noises is [] ? Math.Min(StepsBetweenChecks, steps - done) : 1;
            _stepper.Advance(_state.Mean, _state.Anomalies, _noises, _time + (done * step), step, count);
        }

        (_time, _isIndependent) = (time, false);
    }

    [MethodImpl(Lanes.Hot)]
    public void Update(ReadOnlySpan<double> values, Span<double> innovations, Span<double> variances)
    {
        _point[^1] = _time;
        _space.Errors.Evaluate(_point, _work, _errors);
        PredictValues();
        bool isObserved = false;
        for (int column = 0; column < values.Length; column++)
        {
            if (double.IsNaN(values[column]))
            {
                continue;
            }

            (EnsembleRows rows, int place) = _space.Direct[column] is >= 0 and var direct
                ? (_state, direct)
                : (_predicted, column);
            rows.Anomalies[place].CopyTo(_direction, 0);
            double error = _errors[column] * _errors[column],
                variance = Math.Max(variances[column], error + (Vectors.Dot(_direction, _direction) / _members)),
                innovation = values[column] - rows.Mean[place],
                shift = innovation / (variance * _members),
                shrink = 1 / ((1 + Math.Sqrt(error / variance)) * variance * _members);
            (innovations[column], variances[column], isObserved) = (innovation, variance, true);
            _filter.Guard?.Add(innovation * innovation / variance);

            // Before the first step, any correlation between variables is sampling error.
            _state.Regress(
                _direction,
                shift,
                shrink,
                _isIndependent && _predicted.Mean is [] ? [place] : _filter.Reach?[column]
            );
            _predicted.Regress(_direction, shift, shrink);
            _smoother?.Carried.Regress(_direction, shift, shrink);
        }

        _inflation = isObserved ? _filter.Inflation * (_filter.Guard?.Factor() ?? 1) : 1;
        if (_filter.Reach is null)
        {
            Rotate();
            _smoother?.Add(_state);
        }
    }

    public StateMoments[] Smooth() => _smoother!.Path();

    public double[][] Draw(int count, RandomStream random)
    {
        var states = new double[count][];
        for (int k = 0; k < count; k++)
        {
            for (int member = 0; member < _members; member++)
            {
                _direction[member] = random.NextNormal() / Math.Sqrt(_members);
            }

            states[k] = _space.Field.Domain.Reflect([
                .. _state.Mean.Zip(_state.Anomalies, (mean, row) => mean + Vectors.Dot(row, _direction)),
            ]);
        }

        return states;
    }

    public void Dispose() => _stepper.Dispose();

    private EnsembleRows NewRows(int count) => new(count, _members);

    private void Pattern(double[] row)
    {
        if (HasRoom)
        {
            _basis.Take(row, ref _random);
        }
        else
        {
            EnsembleBasis.Draw(row, ref _random);
        }
    }

    /// <summary>Evaluates the columns in each member, if any is not simply a variable.</summary>
    [MethodImpl(Lanes.Hot)]
    private void PredictValues()
    {
        for (int member = 0; member < _members && _predicted.Mean is not []; member++)
        {
            for (int i = 0; i < _space.Count; i++)
            {
                _point[i] = _state.Mean[i] + _state.Anomalies[i][member];
            }

            _space.Values.Evaluate(_point, _work, _predicted.Mean);
            for (int column = 0; column < _errors.Length; column++)
            {
                _predicted.Anomalies[column][member] = _predicted.Mean[column];
            }
        }

        for (int column = 0; column < _predicted.Mean.Length; column++)
        {
            _predicted.Mean[column] = EnsembleBasis.Centre(_predicted.Anomalies[column]);
        }
    }

    /// <summary>Householder reflections turn the part of each variable that is new into the next pattern.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Rotate()
    {
        _basis.Reset();
        for (int i = 0, used = 0; i < _space.Count && used < _patterns.Length; i++)
        {
            double[] row = _state.Anomalies[i];
            row.CopyTo(_direction, 0);
            for (int k = 0; k < used; k++)
            {
                Vectors.AddMultiple(-Vectors.Dot(_direction, _patterns[k]) / _members, _patterns[k], _direction);
            }

            // Every variable takes a pattern, so that the random numbers do not depend on the parameters.
            double squares = Vectors.Dot(_direction, _direction);
            _basis.Take(_patterns[used++], ref _random);
            if (!(squares > Dependent * _members * _filter.Prior.Scales[i] * _filter.Prior.Scales[i]))
            {
                continue;
            }

            // Rounding leaves a mean, which would be magnified here.
            EnsembleBasis.Centre(_direction);
            Vectors.AddMultiple(-Math.Sqrt(squares / _members), _patterns[used - 1], _direction);
            if (Vectors.Dot(_direction, _direction) is var length && length > 1e-12 * squares)
            {
                _state.Regress(_direction, 0, 2 / length, first: i);
                _smoother?.Carried.Regress(_direction, 0, 2 / length);
            }
        }

        _smoother?.Rebase(_patterns);
    }
}
