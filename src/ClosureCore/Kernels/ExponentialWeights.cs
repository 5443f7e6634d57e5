using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ClosureCore.Kernels;

/// <summary>The matrices of <see cref="ExponentialStep"/> for one linear part A and one step h.</summary>
internal sealed class ExponentialWeights
{
    // A block that keeps less than this of a disturbance through a step follows its forcing.
    private const double SlavedMemory = 1 / Math.E;

    public ExponentialWeights(LinearPart linear, double step)
    {
        LinearFlow[] halves =
        [
            .. linear.Rates.Zip(linear.Intensities, (rates, noise) =>
                LinearFlow.Of(step / 2 * rates, noise?.Multiply(step / 2))
            ),
        ];
        Matrix<double>[][] wholes = Array.ConvertAll(halves, half => half.Doubled().Phi);
        BlockMatrix Of(IEnumerable<Matrix<double>> matrices) => new(linear.Blocks, matrices);
        Negated = Of(linear.Rates.Select(rates => -rates));
        HalfDecay = Of(halves.Select(half => half.Phi[0]));
        HalfReach = Of(halves.Select(half => step / 2 * half.Phi[1]));
        Decay = Of(wholes.Select(phi => phi[0]));
        First = Of(wholes.Select(phi => step * (phi[1] - (3 * phi[2]) + (4 * phi[3]))));
        Middle = Of(wholes.Select(phi => step * ((2 * phi[2]) - (4 * phi[3]))));
        Last = Of(wholes.Select(phi => step * ((4 * phi[3]) - phi[2])));
        Reach = Of(wholes.Select(phi => step * phi[1]));
        HalfNoise = Of(halves.Select(half => half.Covariance is { } covariance ? Root(covariance) : 0 * half.Phi[0]));
        Noisy =
        [
            .. linear.Blocks.Where((_, block) => linear.Intensities[block] is not null).SelectMany(block => block),
        ];
        Memory = new double[linear.Blocks.Sum(block => block.Length)];
        foreach ((int[] block, Matrix<double>[] phi) in linear.Blocks.Zip(wholes))
        {
            double kept = LinearFlow.Radius(phi[0]);
            Array.ForEach(block, variable => Memory[variable] = kept);
        }
    }

    /// <summary>−A.</summary>
    public BlockMatrix Negated { get; }

    /// <summary>exp(hA/2).</summary>
    public BlockMatrix HalfDecay { get; }

    /// <summary>The answer to a steady forcing after half a step.</summary>
    public BlockMatrix HalfReach { get; }

    /// <summary>exp(hA).</summary>
    public BlockMatrix Decay { get; }

    /// <summary>The answer to a steady forcing after a whole step.</summary>
    public BlockMatrix Reach { get; }

    /// <summary>The weight of the first stage: h/6 where A is zero.</summary>
    public BlockMatrix First { get; }

    /// <summary>That of each middle stage: h/3 where A is zero.</summary>
    public BlockMatrix Middle { get; }

    /// <summary>That of the last stage: h/6 where A is zero.</summary>
    public BlockMatrix Last { get; }

    /// <summary>Turns unit normal numbers into what the white noise adds in half a step.</summary>
    public BlockMatrix HalfNoise { get; }

    /// <summary>The variables that need such a number.</summary>
    public int[] Noisy { get; }

    /// <summary>For each variable, the share of its block's slowest mode that lasts through a step.</summary>
    public double[] Memory { get; }

    /// <summary>Whether a variable forgets within a step, so that its errors do not add up.</summary>
    public bool IsSlaved(int variable) => Memory[variable] < SlavedMemory;

    /// <summary>The deviations times the symmetric root of the correlations, which no choice of units disturbs.</summary>
    private static Matrix<double> Root(Matrix<double> covariance)
    {
        Vector<double> deviations = covariance.Diagonal().PointwiseMaximum(0).PointwiseSqrt();
        Evd<double> modes = covariance
            .MapIndexed(
                (i, j, value) => deviations[i] > 0 && deviations[j] > 0 ? value / deviations[i] / deviations[j] : 0
            )
            .Evd(Symmetricity.Symmetric);

        // The root of a rounding error would leak into directions that the noise conserves.
        Matrix<double> sizes = modes.D.Map(variance => variance > 1e-13 ? Math.Sqrt(variance) : 0);
        return LinearFlow
            .Times(LinearFlow.Times(modes.EigenVectors, sizes), modes.EigenVectors.Transpose())
            .MapIndexed((i, _, value) => deviations[i] * value);
    }
}
