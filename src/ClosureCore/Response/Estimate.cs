using ClosureCore.Numerics;

namespace ClosureCore.Response;

/// <summary>A matrix with the standard error of each entry.</summary>
internal sealed record Estimate(InvariantMatrix Value, InvariantMatrix Error)
{
    public Estimate Part(int firstRow, Orbits rows, int firstColumn, Orbits columns) =>
        new(Value.Part(firstRow, rows, firstColumn, columns), Error.Part(firstRow, rows, firstColumn, columns));
}

/// <summary>
/// The weighted mean of independent estimates of one matrix, and its standard error from their spread.
/// </summary>
internal sealed class Replicates(Orbits rows, Orbits columns)
{
    /// <summary>How many replicates to aim for.</summary>
    public const int Wanted = 32;

    private readonly double[] _mean = new double[rows.Members.Length * columns.Count];
    private readonly double[] _scatter = new double[rows.Members.Length * columns.Count];
    private double _weight;
    private int _count;

    public void Add(InvariantMatrix estimate, double weight) => Add(estimate.Values, null, weight, 1);

    public void Add(Replicates other) => Add(other._mean, other._scatter, other._weight, other._count);

    public Estimate ToEstimate() =>
        new(
            new InvariantMatrix(rows, columns, _mean),
            new InvariantMatrix(
                rows,
                columns,
                Array.ConvertAll(_scatter, scatter => Math.Sqrt(scatter / ((_count - 1) * _weight)))
            )
        );

    private void Add(double[] mean, double[]? scatter, double weight, int count)
    {
        double share = weight / (_weight + weight);
        for (int i = 0; i < _mean.Length; i++)
        {
            double change = mean[i] - _mean[i];
            _mean[i] += share * change;
            _scatter[i] += (scatter?[i] ?? 0) + (_weight * share * change * change);
        }

        (_weight, _count) = (_weight + weight, _count + count);
    }
}
