using System.Numerics;
using ClosureCore.Fitting;
using ClosureCore.Fitting.Empirical;
using ClosureCore.Numerics;

namespace ClosureCore.Closures.Empirical;

/// <summary>What a model from data alone shows of itself, with error bars from a jackknife over blocks of time.</summary>
internal sealed record Estimates(FittedValue[] Drift, FittedValue[] Noise, LinearMode[] Modes, FittedValue[] Response)
{
    // The relative errors that the steps of the fit's own paths leave, however long the record.
    private const double DriftError = 1e-4;
    private const double NoiseError = 0.005;

    public static Estimates None { get; } = new([], [], [], []);

    /// <param name="model">The model.</param>
    /// <param name="replicates">The same terms, fitted without each block.</param>
    /// <param name="text">Its names and units.</param>
    public static Estimates Of(Sde model, Sde[] replicates, SdeEquations text)
    {
        Pairs pairs = model.Basis.Pairs;
        FittedValue Value(
            int variable,
            string term,
            double unit,
            double value,
            IEnumerable<double> others,
            double least = DriftError
        )
        {
            double error = unit * double.Hypot(StandardError(others), least * value),
                reach = Intervals.Factor(replicates.Length) * error;
            return new(text.Names[variable], term, unit * value, error, (unit * value) - reach, (unit * value) + reach);
        }

        IEnumerable<FittedValue> Row(
            int variable,
            int power,
            IEnumerable<Feature> terms,
            Func<Sde, double[]> weights,
            double least
        ) =>
            terms.Select(
                (term, k) =>
                    Value(
                        variable,
                        text.Label(term),
                        text.UnitOf(variable, power, term),
                        weights(model)[k],
                        replicates.Select(other => weights(other)[k]),
                        least
                    )
            );
        FittedValue[] drift =

            [
                .. model.Drift.SelectMany(
                    (_, i) => Row(i, 1, model.DriftTerms(i), one => one.Drift[i].Weights, DriftError)
                ),
            ],
            noise =

            [
                .. model.Noise.SelectMany(
                    (row, i) =>
                        row.Level > 0 ? Row(i, 2, model.NoiseTerms(i), one => one.Noise[i].Weights, NoiseError) : []
                ),
            ];
        if (model.Degree > 1)
        {
            return new Estimates(drift, noise, [], []);
        }

        var linear = new LinearAnalysis(model);
        LinearAnalysis[] others = Array.ConvertAll(replicates, other => new LinearAnalysis(other));
        Complex[][] spectra = Array.ConvertAll(others, other => Array.ConvertAll(other.Modes(), mode => mode.Value));
        LinearMode[] modes = Array.ConvertAll(linear.Modes(), mode => Mode(mode.Value, mode.Vector, spectra, pairs));
        if (!linear.IsStable())
        {
            return new Estimates(drift, noise, modes, []);
        }

        var responses = Array.ConvertAll(others, other => other.Response());
        FittedValue[] response =
        [
            .. from entry in linear.Response().EnumerateIndexed()
            orderby entry.Item2
            select Value(
                entry.Item1,
                text.Names[entry.Item2],
                pairs.Interval * pairs.Deviation(entry.Item1) / pairs.Deviation(entry.Item2),
                entry.Item3,
                responses.Select(other => other[entry.Item1, entry.Item2])
            ),
        ];
        return new Estimates(drift, noise, modes, response);
    }

    private static double StandardError(IEnumerable<double> replicates) =>
        Math.Sqrt((replicates.Count() - 1) * MathNet.Numerics.Statistics.Statistics.PopulationVariance(replicates));

    /// <summary>A replicate's eigenvalue is the nearest one.</summary>
    private static LinearMode Mode(Complex value, Complex[] vector, Complex[][] spectra, Pairs pairs)
    {
        Complex[] others = Array.ConvertAll(spectra, spectrum => spectrum.MinBy(other => (other - value).Magnitude));
        Complex largest = vector.MaxBy(part => part.Magnitude);
        Complex[] pattern = [.. vector.Select((part, i) => largest == 0 ? 0 : pairs.Deviation(i) * part / largest)];
        return new LinearMode(
            -value.Real / pairs.Interval,
            StandardError(others.Select(other => other.Real)) / pairs.Interval,
            value.Imaginary / pairs.Interval,
            StandardError(others.Select(other => other.Imaginary)) / pairs.Interval,
            Array.ConvertAll(pattern, part => part.Real),
            Array.ConvertAll(pattern, part => -part.Imaginary)
        );
    }
}
