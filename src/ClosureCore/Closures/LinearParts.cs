using ClosureCore.Symbolic;
using ClosureCore.Systems;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ClosureCore.Closures;

/// <summary>The matrices of linear equations, read from their expressions, so that they follow any change of a parameter.</summary>
internal static class LinearParts
{
    // Each column takes a walk over all the equations, and a list of a model's properties must stay quick.
    private const int MostVariables = 256;

    /// <summary>The Jacobian of the drift; null unless it is constant.</summary>
    public static double[,]? Operator(SystemEquations equations)
    {
        int count = equations.Tendency.Length;
        if (count > MostVariables)
        {
            return null;
        }

        var rates = new double[count, count];
        for (int column = 0; column < count; column++)
        {
            Expr variable = equations.VariableAt(column);
            Func<Expr, Expr> slope = ExprWalks.Derivative(x => x.Equals(variable) ? 1 : 0);
            foreach ((int row, Expr rate) in equations.Tendency.Select(slope).Index())
            {
                if (!rate.IsConstant)
                {
                    return null;
                }

                rates[row, column] = rate.Value;
            }
        }

        // A step function has no slope, and yet is not linear.
        bool hasJump = ExprWalks
            .Parts(equations.Tendency)
            .Any(part => part.Function is not null && (part.Uses & (Spaces.Slow | Spaces.Fast)) != 0);
        return hasJump ? null : rates;
    }

    /// <summary>B Bᵀ for the noise B dW; null unless that is white with a constant B.</summary>
    public static double[,]? NoiseCovariance(SystemEquations equations)
    {
        (int Source, Expr Factor)[][] rows = [.. equations.Noise.Terms.Select(Diffusion.Factors())];
        if (equations.Noise.Times.Any(time => time > 0) || rows.Any(row => row.Any(one => !one.Factor.IsConstant)))
        {
            return null;
        }

        Matrix factors = Matrix.Build.Dense(rows.Length, Math.Max(1, equations.Noise.SourceCount), (i, source) =>
            rows[i].Where(one => one.Source == source).Sum(one => one.Factor.Value)
        );
        return factors.TransposeAndMultiply(factors).ToArray();
    }
}
