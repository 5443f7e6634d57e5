using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>
/// The largest eigenvalues of a positive semidefinite matrix that is known only by its products, by the block Lanczos
/// method with full reorthogonalisation (Golub and Underwood 1977, in Mathematical Software III). The basis grows until
/// every residual is small, so close eigenvalues cost time and not accuracy.
/// </summary>
internal static class LeadingEigenvectors
{
    /// <summary>An eigenvalue below this share of the trace is rounding error.</summary>
    public const double Negligible = 1e-12;

    // A residual, as a share of its eigenvalue. The eigenvalue then errs by the square of this over its relative gap.
    private const double Tolerance = 1e-5;

    // Vectors beyond those wanted widen the gap that sets the rate of convergence (Halko et al. 2011, SIAM Rev. 53).
    private const int Spare = 4;

    // Below this order, one product with a whole basis costs no more than the iteration, and is exact.
    private const int SmallOrder = 256;

    /// <summary>The eigenvalues from the largest down, with their unit eigenvectors.</summary>
    /// <param name="order">The order of the matrix, whose trace is at most 1.</param>
    /// <param name="count">How many are wanted.</param>
    /// <param name="multiply">Gives the product of the matrix with each of some vectors.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static (double Value, double[] Vector)[] Of(
        int order,
        int count,
        Func<double[][], double[][]> multiply,
        WorkMonitor monitor
    )
    {
        int block = Lanes.Widest * ((count + Spare + Lanes.Widest - 1) / Lanes.Widest);
        RandomStream random = RandomStream.For(0, "leading eigenvectors");
        (List<double[]> basis, List<double[]> images, List<double[]> projected) = ([], [], []);
        IEnumerable<double[]> next = Enumerable.Repeat(new double[order], order <= SmallOrder ? order : block);
        for (int tested = 0; ; )
        {
            int first = basis.Count;
            Require.Memory(
                (16.0 * order * (first + block)) + (48.0 * (first + block) * (first + block)),
                "Finding these modes",
                "Give fewer -Modes."
            );
            foreach (double[] vector in next.Take(order - first))
            {
                monitor.Advance(0);
                basis.Add(Orthonormal([.. vector], basis, ref random));
            }

            next = multiply([.. basis.Skip(first)]);
            foreach (double[] image in next)
            {
                monitor.Advance(0);
                images.Add(image);
                projected.Add([.. basis.Take(images.Count).Select(vector => Vectors.Dot(vector, image))]);
            }

            // A test costs the cube of the size of the basis, so a large one is tested only when it has grown by a fifth.
            if (basis.Count < order && basis.Count > SmallOrder && basis.Count < 1.2 * tested)
            {
                continue;
            }

            tested = basis.Count;
            var eigen = new SymmetricEigenproblem(
                [.. projected.Select((_, i) => projected.Select((column, j) => j < i ? 0 : column[i]).ToArray())],
                monitor
            );
            List<(double, double[])> found = [];
            foreach ((int k, double value) in eigen.Values.Index().OrderByDescending(one => one.Item).Take(count))
            {
                monitor.Advance(0);
                double[] weights = eigen.Vector(k),
                    vector = Combined(weights, basis),
                    residual = Combined(weights, images);
                Vectors.AddMultiple(-value, vector, residual);
                if (basis.Count < order && Norm(residual) > (Tolerance * value) + (Negligible / 100))
                {
                    break;
                }

                found.Add((value, vector));
            }

            if (found.Count == Math.Min(count, order))
            {
                return [.. found];
            }
        }
    }

    private static double Norm(double[] vector) => Math.Sqrt(Vectors.Dot(vector, vector));

    private static double[] Combined(double[] weights, List<double[]> vectors)
    {
        var sum = new double[vectors[0].Length];
        for (int k = 0; k < weights.Length; k++)
        {
            Vectors.AddMultiple(weights[k], vectors[k], sum);
        }

        return sum;
    }

    /// <summary>Gram-Schmidt, twice (Giraud et al. 2005, Numer. Math. 101). A vector that the basis spans gives way to a random one.</summary>
    private static double[] Orthonormal(double[] vector, List<double[]> basis, ref RandomStream random)
    {
        while (true)
        {
            double before = Norm(vector);
            for (int pass = 0; pass < 2; pass++)
            {
                basis.ForEach(other => Vectors.AddMultiple(-Vectors.Dot(other, vector), other, vector));
            }

            if (Norm(vector) is var length && length > Negligible * before && length > 1e-100)
            {
                return Array.ConvertAll(vector, entry => entry / length);
            }

            for (int i = 0; i < vector.Length; i++)
            {
                vector[i] = random.NextNormal();
            }
        }
    }
}
