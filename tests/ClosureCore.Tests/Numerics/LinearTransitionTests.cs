using ClosureCore.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests.Numerics;

public class LinearTransitionTests
{
    [Theory]
    [InlineData(1e-4)]
    [InlineData(0.3)]
    [InlineData(40)]
    public void Every_length_agrees_with_the_flow_of_the_exponential_scheme(double time)
    {
        Matrix<double> rates = CreateMatrix.DenseOfRowArrays<double>([-0.5, 2, 0], [-3, -0.1, 1], [0, 0.2, -7]),
            noise = CreateMatrix.DenseOfRowArrays<double>([1, 0], [0.5, 0], [0, 2]);
        var transition = new LinearTransition(3);
        transition.Expand(rates.ToRowMajorArray(), noise.ToRowMajorArray(), [1, 1, 1]);
        transition.Solve(time);

        LinearFlow flow = LinearFlow.Of(time * rates, time * noise.TransposeAndMultiply(noise));
        static void AssertSame(Matrix<double> expected, double[] found) =>
            Assert.Equal(expected.ToRowMajorArray(), found, (a, b) =>
                Math.Abs(a - b) < 1e-11 * expected.InfinityNorm()
            );
        AssertSame(flow.Phi[0], transition.Propagator);
        AssertSame(time * flow.Phi[1], transition.StepResponse);
        AssertSame(time * time * flow.Phi[2], transition.RampResponse);
        AssertSame(flow.Covariance!, transition.Covariance);
    }
}
