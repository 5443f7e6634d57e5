using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting.Empirical;

/// <summary>Gives an interval enough steps for the fastest rate at typical states, and at each variable's extremes.</summary>
internal sealed class StepRule(Basis basis)
{
    // The fastest rate times the step. The drift then errs by 1e-5, and the variance by 1 %.
    private const double Accurate = 0.2;

    // At the rare extremes, the step need only be stable.
    private const double Stable = 1.5;

    // This resolves a rate of ten per interval, which is faster than samples can show.
    private const int MostSteps = 48;

    private readonly double[][] _typical =
    [
        .. from block in basis.Blocks
        where block.Count > 0
        from pair in (int[])[0, block.Count / 2]
        select block.StateOf(pair),
    ];

    private readonly double[] _forInputs = Array.ConvertAll(basis.Pairs.Inputs, input =>
        (basis.Pairs.Interval / input.Series.Resolution()) - 1e-6
    );

    private double[][] Extremes =>
        field ??= [
            .. from i in Enumerable.Range(0, basis.Width)
            from pick in (Func<IEnumerable<double>, double>[])[Enumerable.Min, Enumerable.Max]
            let value = pick(basis.Blocks.Where(block => block.Count > 0).Select(block => pick(block.States[i])))
            let block = basis.Blocks.First(block => block.States[i].Contains(value))
            select block.StateOf(Array.IndexOf(block.States[i], value)),
        ];

    /// <summary>The steps of a model whose memory may be too slow for the pairs to show. Its filters are put at their variables.</summary>
    public static int StepsAtTypicalStates(Sde model, Basis plain) =>
        new StepRule(plain).StepsFor(model, state =>
            [
                .. state[..plain.Width],
                .. model.Basis.Rates.SelectMany(_ => state[..plain.Width]),
                .. state[plain.Width..],
            ]
        );

    public int StepsFor(Sde model) => StepsFor(model, state => state);

    private int StepsFor(Sde model, Func<double[], double[]> whole)
    {
        bool isLinear = model.Degree <= 1;
        double steps = _typical
            .Take(isLinear && basis.Waves is [] ? 1 : _typical.Length)
            .Select(state => SpectralRadius(model.Jacobian(whole(state))) / Accurate)
            .Append(basis.Pairs.Turn * basis.Waves.Length / 4 / Accurate)
            .Concat(_forInputs)
            .Concat(from state in isLinear ? [] : Extremes select SpectralRadius(model.Jacobian(whole(state))) / Stable)
            .Max();
        return steps < MostSteps ? Math.Max(1, (int)Math.Ceiling(steps)) : MostSteps;
    }

    /// <summary>By the power method. The twelfth root makes the error from the starting vector small.</summary>
    private static double SpectralRadius(Matrix<double> matrix)
    {
        const int Powers = 12;
        Vector<double> start = Vector<double>.Build.Dense(matrix.RowCount, i => Math.Cos(i)).Normalize(2);
        return Math.Pow(
            Enumerable.Range(0, Powers).Aggregate(start, (vector, _) => matrix * vector).L2Norm(),
            1.0 / Powers
        );
    }
}
