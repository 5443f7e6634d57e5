using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Fitting.Empirical;

/// <summary>A known series that a drift may read, with its moments over the samples of the fit.</summary>
internal sealed record FitInput(string Name, InputSeries Series, double Mean, double Deviation, Interval Range)
{
    // Single precision leaves less of a tie than this share of the variance.
    private const double Tied = 1e-10;

    /// <summary>The inputs at some parts of a record. Those whose effects could not be told apart are refused.</summary>
    public static FitInput[] Of(ForcingRecord? forcing, Trajectory data, Stretch[] parts)
    {
        FitInput Measured(ForcingColumn column)
        {
            (double mean, double deviation) = parts
                .SelectMany(part => TimesOf(data, part))
                .Select(column.Series.At)
                .MeanStandardDeviation();
            return deviation > Math.Sqrt(Tied) * 1e-3 * Math.Abs(mean) && double.IsFinite(Math.Pow(deviation, 4))
                ? new(
                    column.Name,
                    column.Series,
                    mean,
                    deviation,
                    column.Series.Between(
                        data.TimeOf(parts.Min(part => part.Start)),
                        data.TimeOf(parts.Max(part => part.Start + part.Count) - 1)
                    )
                )
                : throw Failure.Data(
                    "VariableUnusable",
                    $"The input {column.Name} is constant over {data.Name}, or too large to square, so its effect cannot be fitted. Leave it out of -Forcing with Select-Trajectory -Variable, or give a record in which it changes."
                );
        }

        FitInput[] inputs = [.. (forcing?.Columns ?? []).Select(Measured)];
        if (
            inputs.Length > 1
            && Scores(inputs, data, parts) is var scores
            && (scores.TransposeThisAndMultiply(scores) / scores.RowCount).Evd(Symmetricity.Symmetric) is var eigen
            && eigen.EigenValues[0].Real < Tied
        )
        {
            throw Failure.Data(
                "VariablesDependent",
                $"Over {data.Name}, the input {inputs[eigen.EigenVectors.Column(0).AbsoluteMaximumIndex()].Name} is a linear combination of other inputs. Choose the columns of -Forcing with Import-Trajectory -Variable."
            );
        }

        return inputs;
    }

    /// <summary>
    /// Standardised variables less their regression on the inputs, and standardised again. A forced trend would otherwise
    /// pass for a long memory. A variable that only follows the inputs stays as it is.
    /// </summary>
    public static (Stretch Place, double[][] Values)[] Unforced(
        FitInput[] inputs,
        Trajectory data,
        (Stretch Place, double[][] Values)[] stretches
    )
    {
        if (inputs is [])
        {
            return stretches;
        }

        Matrix<double> scores = Scores(inputs, data, Array.ConvertAll(stretches, part => part.Place)),
            gram = scores.TransposeThisAndMultiply(scores);
        double[] Rest(int i)
        {
            Vector<double> x = CreateVector.DenseOfEnumerable(stretches.SelectMany(part => part.Values[i])),
                rest = x - (scores * gram.Solve(scores.TransposeThisAndMultiply(x)));
            double variance = rest.DotProduct(rest) / rest.Count;
            return (variance > Tied ? rest / Math.Sqrt(variance) : x).ToArray();
        }

        double[][] rests = [.. data.Names.Select((_, i) => Rest(i))];
        var result = new (Stretch, double[][])[stretches.Length];
        for (int k = 0, first = 0; k < result.Length; first += stretches[k++].Place.Count)
        {
            result[k] = (
                stretches[k].Place,
                Array.ConvertAll(rests, rest => rest[first..(first + stretches[k].Place.Count)])
            );
        }

        return result;
    }

    private static IEnumerable<double> TimesOf(Trajectory data, Stretch part) =>
        Enumerable.Range(part.Start, part.Count).Select(data.TimeOf);

    private static Matrix<double> Scores(FitInput[] inputs, Trajectory data, Stretch[] parts) =>
        CreateMatrix.DenseOfColumnArrays(
            inputs.Select(input =>
                parts
                    .SelectMany(part => TimesOf(data, part))
                    .Select(time => (input.Series.At(time) - input.Mean) / input.Deviation)
                    .ToArray()
            )
        );
}
