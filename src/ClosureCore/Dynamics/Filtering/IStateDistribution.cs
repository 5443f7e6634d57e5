using ClosureCore.Numerics;

namespace ClosureCore.Dynamics;

/// <summary>The mean and the standard deviation of every variable at one time.</summary>
internal sealed record StateMoments(double[] Mean, double[] Deviation);

/// <summary>What a filter knows of the state, as it moves along a segment of a record.</summary>
internal interface IStateDistribution : IDisposable
{
    StateMoments Moments { get; }

    /// <summary>Begins a segment with independent variables, and forgets any earlier one.</summary>
    void Begin(StateMoments start, double time, RandomStream random);

    /// <summary>Moves to a later time. If the equations fail on the way, the next innovations are not finite.</summary>
    void Predict(double time);

    /// <summary>Takes in the values of one sample in turn, and passes over its gaps.</summary>
    /// <param name="values">The sample.</param>
    /// <param name="innovations">Receives each value less its prediction from all earlier ones.</param>
    /// <param name="variances">Holds the least variance that each may have, and receives its predicted variance.</param>
    void Update(ReadOnlySpan<double> values, Span<double> innovations, Span<double> variances);

    /// <summary>For a filter with a <see cref="Filter.Lag"/>: the state at each sample so far, given the later ones too.</summary>
    StateMoments[] Smooth();

    /// <summary>Independent random states from the present distribution.</summary>
    double[][] Draw(int count, RandomStream random);
}
