using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>
/// The exact solution of <c>dx = (A x + b + s t) dt + B dW</c> over any time, by Taylor series and doubling. Unlike
/// <see cref="LinearFlow"/> it keeps the terms of the series and allocates nothing, because a record at uneven times needs
/// another length at every sample. Matrices are laid out by rows.
/// </summary>
internal sealed class LinearTransition(int size)
{
    // With a norm of at most a quarter, the terms after these are below rounding.
    private const int Terms = 13;

    private readonly int _cells = size * size;
    private readonly double[] _powers = new double[Terms * size * size],
        _spreads = new double[Terms * size * size],
        _work = new double[size * size];

    private double _unit,
        _length;

    /// <summary>exp(A t).</summary>
    public double[] Propagator { get; } = new double[size * size];

    /// <summary>The matrix that gives the change of x from b.</summary>
    public double[] StepResponse { get; } = new double[size * size];

    /// <summary>The matrix that gives it from s.</summary>
    public double[] RampResponse { get; } = new double[size * size];

    /// <summary>The covariance that the noise builds up from zero.</summary>
    public double[] Covariance { get; } = new double[size * size];

    /// <summary>Takes new coefficients.</summary>
    /// <param name="rates">A.</param>
    /// <param name="noise">B.</param>
    /// <param name="scales">A typical size of each variable, so that the norm of A does not depend on their units.</param>
    [MethodImpl(Lanes.Hot)]
    public void Expand(ReadOnlySpan<double> rates, ReadOnlySpan<double> noise, ReadOnlySpan<double> scales)
    {
        (int sources, double norm) = (noise.Length / size, 0);
        for (int i = 0; i < size; i++)
        {
            double row = 0;
            for (int j = 0; j < size; j++)
            {
                row += Math.Abs(rates[(i * size) + j]) * scales[j] / scales[i];
                _powers[(i * size) + j] = i == j ? 1 : 0;
                _spreads[(i * size) + j] = Vectors.Dot(noise.Slice(i * sources, sources), noise[(j * sources)..]);
            }

            norm = Math.Max(norm, row);
        }

        (_unit, _length) = (norm == 0 ? double.MaxValue : 0.25 / norm, double.NaN);
        for (int k = 1; k < Terms; k++)
        {
            Multiply(rates, _powers.AsSpan((k - 1) * _cells), _powers.AsSpan(k * _cells));
            Multiply(rates, _spreads.AsSpan((k - 1) * _cells), _work);
            for (int cell = 0; cell < _cells; cell++)
            {
                _powers[(k * _cells) + cell] *= _unit / k;
                _spreads[(k * _cells) + cell] = (_work[cell] + _work[(cell % size * size) + (cell / size)]) * _unit / k;
            }
        }
    }

    /// <summary>Finds the matrices for some length of time. Coefficients that are not finite give NaN.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Solve(double length)
    {
        if (Round.Same(length, _length))
        {
            return;
        }

        _length = length;
        int doublings = length > _unit && _unit > 0 ? Math.Min(1100, Math.ILogB(length / _unit)) + 1 : 0;
        double time = Math.ScaleB(length, -doublings),
            share = time / _unit;
        for (int cell = 0; cell < _cells; cell++)
        {
            (double propagator, double step, double ramp, double covariance) = (0, 0, 0, 0);
            for (int k = Terms - 1; k >= 0; k--)
            {
                (double power, double once) = (_powers[(k * _cells) + cell], 1.0 / (k + 1));
                propagator = (propagator * share) + power;
                step = (step * share) + (power * once);
                ramp = (ramp * share) + (power * once / (k + 2));
                covariance = (covariance * share) + (_spreads[(k * _cells) + cell] * once);
            }

            (Propagator[cell], StepResponse[cell]) = (propagator, time * step);
            (RampResponse[cell], Covariance[cell]) = (time * time * ramp, time * covariance);
        }

        for (; doublings > 0; doublings--, time *= 2)
        {
            Multiply(Propagator, RampResponse, _work);
            Vectors.AddMultiple(1, _work, RampResponse);
            Vectors.AddMultiple(time, StepResponse, RampResponse);
            Multiply(Propagator, StepResponse, _work);
            Vectors.AddMultiple(1, _work, StepResponse);
            Advance(Covariance);
            Multiply(Propagator, Propagator, _work);
            _work.CopyTo(Propagator, 0);
        }
    }

    /// <summary>Takes the covariance of x through the time that was solved for.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Advance(double[] covariance)
    {
        Multiply(Propagator, covariance, _work);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double sum = Covariance[(i * size) + j];
                for (int k = 0; k < size; k++)
                {
                    sum += _work[(i * size) + k] * Propagator[(j * size) + k];
                }

                covariance[(i * size) + j] = covariance[(j * size) + i] = sum;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> product)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                double sum = 0;
                for (int k = 0; k < size; k++)
                {
                    sum += left[(i * size) + k] * right[(k * size) + j];
                }

                product[(i * size) + j] = sum;
            }
        }
    }
}
