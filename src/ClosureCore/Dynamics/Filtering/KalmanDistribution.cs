using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Dynamics;

/// <summary>
/// The exact filter and smoother of a linear model (Kalman 1960, J. Basic Eng. 82), with the values of a sample taken one at
/// a time (Koopman and Durbin 2000, J. Time Ser. Anal. 21).
/// </summary>
internal sealed class KalmanDistribution : IStateDistribution
{
    // In intervals of the record. A mode that has not decayed by then has no stationary distribution worth using.
    private const double LongTime = 1 << 24;

    private readonly Filter _filter;
    private readonly LinearCoefficients _coefficients;
    private readonly LinearTransition _transition;
    private readonly int _size,
        _width;
    private readonly double[] _point,
        _work,
        _matrices,
        _observation,
        _errors,
        _mean,
        _covariance,
        _gain,
        _before,
        _after;
    private readonly List<Sample> _samples = [];

    // For the smoother: the propagator since the last sample.
    private Matrix<double>? _since;
    private double _time;

    public KalmanDistribution(Filter filter, double[] parameters)
    {
        StateSpace space = filter.Space;
        (_filter, _coefficients, _size, _width) = (filter, space.Coefficients, space.Count, space.Observed.Length);
        (_transition, _point) = (new(_size), space.Point(parameters));
        _work = new double[
            new[] { _coefficients.Matrices, _coefficients.Forcing, _coefficients.Observation, space.Errors }.Max(one =>
                one.WorkLength
            )
        ];
        (_matrices, _observation, _errors) = (
            new double[_size * (_size + space.Sources)],
            new double[_width * (_size + 1)],
            new double[_width]
        );
        (_mean, _covariance, _gain) = (new double[_size], new double[_size * _size], new double[_size]);
        (_before, _after) = (new double[_size], new double[_size]);
    }

    public StateMoments Moments => MomentsOf(CreateVector.DenseOfArray(_mean), AsMatrix(_covariance));

    public void Begin(StateMoments start, double time, RandomStream random)
    {
        (_time, _since) = (time, null);
        _samples.Clear();
        Expand(time);
        Observe(time);
        _coefficients.Forcing.Evaluate(_point, _work, _before);
        start.Mean.CopyTo(_mean, 0);
        Array.Clear(_covariance);
        for (int i = 0; i < _size; i++)
        {
            _covariance[(i * _size) + i] = start.Deviation[i] * start.Deviation[i];
        }

        if (_filter.Beginning == Beginning.Stationary)
        {
            _transition.Solve(LongTime * _filter.Prior.Interval);
            _transition.Covariance.CopyTo(_covariance, 0);
            bool decays = Enumerable.Range(0, _size).All(i => Math.Abs(_transition.Propagator[(i * _size) + i]) < 1e-9);
            for (int i = 0; i < _size; i++)
            {
                _mean[i] = decays ? Vectors.Dot(_before, _transition.StepResponse.AsSpan(i * _size)) : double.NaN;
            }
        }
    }

    /// <summary>Within a step the forcing is a straight line, and the matrices have their values at its middle.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Predict(double time)
    {
        bool hasClock = _filter.Space.HasClock;
        long steps = hasClock ? _filter.StepsOver(time - _time) : 1;
        double step = (time - _time) / steps;
        for (long k = 0; k < steps; k++)
        {
            if (_coefficients.MatricesVary)
            {
                Expand(_time + ((k + 0.5) * step));
            }

            _transition.Solve(step);
            if (hasClock)
            {
                _point[^1] = _time + ((k + 1) * step);
                _coefficients.Forcing.Evaluate(_point, _work, _after);
            }

            for (int i = 0; i < _size; i++)
            {
                double sum = 0;
                for (int j = 0, cell = i * _size; j < _size; j++, cell++)
                {
                    sum += (_transition.Propagator[cell] * _mean[j]) + (_transition.StepResponse[cell] * _before[j]);
                    sum += hasClock ? _transition.RampResponse[cell] * (_after[j] - _before[j]) / step : 0;
                }

                _gain[i] = sum;
            }

            _gain.AsSpan().CopyTo(_mean);
            _after.AsSpan(0, hasClock ? _size : 0).CopyTo(_before);
            _transition.Advance(_covariance);
            _since = _since is null ? null : AsMatrix(_transition.Propagator) * _since;
        }

        _time = time;
    }

    [MethodImpl(Lanes.Hot)]
    public void Update(ReadOnlySpan<double> values, Span<double> innovations, Span<double> variances)
    {
        if (_coefficients.ObservationVaries)
        {
            Observe(_time);
        }

        List<Value>? taken = _filter.Lag > 0 ? [] : null;
        for (int column = 0; column < _width; column++)
        {
            if (double.IsNaN(values[column]))
            {
                continue;
            }

            ReadOnlySpan<double> row = _observation.AsSpan(column * _size, _size);
            (double innovation, double variance) = (
                values[column] - _observation[(_width * _size) + column],
                _errors[column] * _errors[column]
            );
            for (int i = 0; i < _size; i++)
            {
                double sum = 0;
                for (int j = 0; j < _size; j++)
                {
                    sum += _covariance[(i * _size) + j] * row[j];
                }

                (_gain[i], innovation, variance) = (sum, innovation - (row[i] * _mean[i]), variance + (row[i] * sum));
            }

            (innovations[column], variances[column]) = (innovation, variance = Math.Max(variance, variances[column]));
            double precision = 1 / variance;
            for (int i = 0; i < _size; i++)
            {
                _mean[i] += _gain[i] * innovation * precision;
                for (int j = 0; j < _size; j++)
                {
                    _covariance[(i * _size) + j] -= _gain[i] * _gain[j] * precision;
                }
            }

            taken?.Add(
                new(CreateVector.Dense(row.ToArray()), CreateVector.Dense(_gain) * precision, innovation, variance)
            );
        }

        if (taken is not null)
        {
            _samples.Add(new(CreateVector.DenseOfArray(_mean), AsMatrix(_covariance), _since, taken));
            _since = CreateMatrix.DenseIdentity<double>(_size);
        }
    }

    /// <summary>The backward recursion inverts nothing, so exact observations do no harm. It reads the whole future.</summary>
    public StateMoments[] Smooth()
    {
        var path = new StateMoments[_samples.Count];
        (Vector<double> score, Matrix<double> information) = (
            CreateVector.Dense<double>(_size),
            CreateMatrix.Dense<double>(_size, _size)
        );
        for (int k = path.Length - 1; k >= 0; k--)
        {
            (Vector<double> mean, Matrix<double> covariance, Matrix<double>? since, List<Value> taken) = _samples[k];
            path[k] = MomentsOf(mean + (covariance * score), covariance - (covariance * information * covariance));
            foreach (
                (Vector<double> row, Vector<double> gain, double innovation, double variance) in Enumerable.Reverse(
                    taken
                )
            )
            {
                Vector<double> pulled = information * gain,
                    half = pulled - (row * ((gain * pulled) + (1 / variance)) / 2);
                score += row * ((innovation / variance) - (gain * score));
                information -= row.OuterProduct(half) + half.OuterProduct(row);
            }

            if (since is not null)
            {
                (score, information) = (score * since, since.TransposeThisAndMultiply(information * since));
            }
        }

        return path;
    }

    public double[][] Draw(int count, RandomStream random)
    {
        // The covariance may be singular, so its root comes from the eigenvectors of the scaled matrix.
        double[] scales = _filter.Prior.Scales;
        var eigen = AsMatrix(_covariance)
            .MapIndexed((i, j, value) => value / (scales[i] * scales[j]))
            .Evd(Symmetricity.Symmetric);
        Matrix<double> root = eigen.EigenVectors.MapIndexed(
            (i, j, value) => scales[i] * value * Math.Sqrt(Math.Max(0, eigen.EigenValues[j].Real))
        );
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                    (CreateVector.Dense(_mean) + (root * CreateVector.Dense(_size, _ => random.NextNormal()))).ToArray()
                ),
        ];
    }

    public void Dispose() { }

    private static StateMoments MomentsOf(Vector<double> mean, Matrix<double> covariance) =>
        new(mean.ToArray(), [.. covariance.Diagonal().Select(variance => Math.Sqrt(Math.Max(0, variance)))]);

    private Matrix<double> AsMatrix(double[] rows) => CreateMatrix.Dense(_size, _size, (i, j) => rows[(i * _size) + j]);

    private void Expand(double time)
    {
        _point[^1] = time;
        _coefficients.Matrices.Evaluate(_point, _work, _matrices);
        _transition.Expand(_matrices.AsSpan(0, _size * _size), _matrices.AsSpan(_size * _size), _filter.Prior.Scales);
    }

    private void Observe(double time)
    {
        _point[^1] = time;
        _coefficients.Observation.Evaluate(_point, _work, _observation);
        _filter.Space.Errors.Evaluate(_point, _work, _errors);
    }

    private sealed record Value(Vector<double> Row, Vector<double> Gain, double Innovation, double Variance);

    private sealed record Sample(
        Vector<double> Mean,
        Matrix<double> Covariance,
        Matrix<double>? Since,
        List<Value> Taken
    );
}
