using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Dynamics;

/// <summary>Some quantities, as their means and their anomalies in each member.</summary>
internal sealed class EnsembleRows(int count, int members)
{
    public double[] Mean { get; } = new double[count];

    public double[][] Anomalies { get; } = [.. Enumerable.Range(0, count).Select(_ => new double[members])];

    public StateMoments Moments() =>
        new([.. Mean], Array.ConvertAll(Anomalies, row => Math.Sqrt(Vectors.Dot(row, row) / members)));

    /// <summary>Moves each mean, and shrinks its anomalies along a direction, in proportion to their product with it.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Regress(double[] direction, double shift, double shrink, int[]? only = null, int first = 0)
    {
        for (int k = first; k < (only?.Length ?? count); k++)
        {
            int i = only is null ? k : only[k];
            double product = Vectors.Dot(Anomalies[i], direction);
            Mean[i] += shift * product;
            Vectors.AddMultiple(-shrink * product, direction, Anomalies[i]);
        }
    }
}
