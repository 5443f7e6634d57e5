using ClosureCore.Numerics;
using ClosureCore.Simulation;

namespace ClosureCore.Dynamics;

/// <summary>Turns the state of a model into what is verified: a sum of rows, weighted by the state and by the terms of some cycles.</summary>
/// <param name="Constant">The result for a state of zero, without the cycles.</param>
/// <param name="Rows">What each variable of the state adds.</param>
/// <param name="Cycles">The terms of each cycle, the sample of its fit at which the reference begins, and what each term adds.</param>
internal sealed record StateMap(
    double[] Constant,
    double[][] Rows,
    (CycleTerms Terms, long First, double[][] Rows)[] Cycles
)
{
    /// <summary>Some linear functions of a state.</summary>
    public static StateMap Of(int width, Func<double[], double[]> linear) =>
        new(
            linear(new double[width]),
            [
                .. Enumerable
                    .Range(0, width)
                    .Select(k => linear([.. Enumerable.Range(0, width).Select(i => i == k ? 1.0 : 0)])),
            ],
            []
        );

    /// <summary>Some linear functions of the results of this map.</summary>
    public StateMap Then(Func<double[], double[]> linear) =>
        new(
            linear(Constant),
            [.. Rows.Select(linear)],
            [.. Cycles.Select(one => one with { Rows = [.. one.Rows.Select(linear)] })]
        );

    /// <summary>The result for each of some states at one sample of the reference.</summary>
    public double[][] At(int sample, double[][] states)
    {
        double[] offset = [.. Constant];
        foreach ((CycleTerms terms, long first, double[][] rows) in Cycles)
        {
            Add(terms.At(first + sample), rows, offset);
        }

        return Array.ConvertAll(states, state => Add(state, Rows, [.. offset]));
    }

    private static double[] Add(double[] weights, double[][] rows, double[] sum)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            Vectors.AddMultiple(weights[k], rows[k], sum);
        }

        return sum;
    }
}
