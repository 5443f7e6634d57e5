using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Dynamics;

/// <summary>
/// The ensemble Kalman smoother with a fixed lag (Evensen and van Leeuwen 2000, Mon. Weather Rev. 128). Each recent state is held
/// as its regression on the patterns of the present one. The rest of it is independent of the future, so only its variance is
/// kept, and it makes no chance correlation with later noise.
/// </summary>
/// <param name="rank">The number of patterns.</param>
/// <param name="members">The number of members.</param>
/// <param name="lag">The later samples that each estimate reads.</param>
internal sealed class EnsembleSmoother(int rank, int members, int lag)
{
    private readonly Queue<Past> _recent = [];
    private readonly List<StateMoments> _finished = [];
    private readonly double[] _regression = new double[rank * rank],
        _rest = new double[rank * rank],
        _weights = new double[rank];

    /// <summary>The patterns of the last rotation. The filter must update and rotate them as it does the state.</summary>
    public EnsembleRows Carried { get; } = new(rank, members);

    public StateMoments[] Path() => [.. _finished, .. _recent.Select(past => past.Moments())];

    /// <summary>Takes the state at a sample, just after a rotation.</summary>
    public void Add(EnsembleRows state)
    {
        double[][] weights = Array.ConvertAll(state.Anomalies, row =>
            Array.ConvertAll(Carried.Anomalies, pattern => Vectors.Dot(row, pattern) / members)
        );
        _recent.Enqueue(new([.. state.Mean], weights, new double[weights.Length]));
        _finished.AddRange(_recent.Count > lag ? [_recent.Dequeue().Moments()] : []);
    }

    /// <summary>Passes what the carried patterns have learnt to the recent states, and expresses those in new patterns.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Rebase(double[][] patterns)
    {
        double[][] old = Carried.Anomalies;
        for (int i = 0; i < rank; i++)
        {
            for (int j = 0; j < rank; j++)
            {
                _regression[(i * rank) + j] = Vectors.Dot(old[i], patterns[j]) / members;
            }

            for (int j = 0; j <= i; j++)
            {
                _rest[(i * rank) + j] = _rest[(j * rank) + i] =
                    (Vectors.Dot(old[i], old[j]) / members)
                    - Vectors.Dot(_regression.AsSpan(i * rank, rank), _regression.AsSpan(j * rank));
            }
        }

        foreach (Past past in _recent)
        {
            for (int k = 0; k < past.Mean.Length; k++)
            {
                double[] weights = past.Weights[k];
                past.Mean[k] += Vectors.Dot(weights, Carried.Mean);
                Array.Clear(_weights);
                for (int i = 0; i < rank; i++)
                {
                    past.Rest[k] += weights[i] * Vectors.Dot(weights, _rest.AsSpan(i * rank));
                    Vectors.AddMultiple(weights[i], _regression.AsSpan(i * rank, rank), _weights);
                }

                _weights.CopyTo(weights, 0);
            }
        }

        Array.Clear(Carried.Mean);
        for (int i = 0; i < rank; i++)
        {
            patterns[i].CopyTo(old[i], 0);
        }
    }

    /// <summary>For each variable at an earlier sample: its mean, its weights on the patterns, and the variance that they leave.</summary>
    private sealed record Past(double[] Mean, double[][] Weights, double[] Rest)
    {
        public StateMoments Moments() =>
            new([.. Mean], [.. Weights.Zip(Rest, (own, rest) => Math.Sqrt(Math.Max(0, rest + Vectors.Dot(own, own))))]);
    }
}
