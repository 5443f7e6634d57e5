using System.Numerics;
using ClosureCore.Fitting;
using ClosureCore.Fitting.Empirical;
using ClosureCore.Symbolic;

namespace ClosureCore.Closures.Empirical;

/// <summary>What a model that was fitted to a record shows of itself, with error bars.</summary>
internal sealed record Estimates(FittedValue[] Drift, FittedValue[] Noise, LinearMode[] Modes, FittedValue[] Response)
{
    // The relative errors that the steps of the fit's own paths leave, however long the record.
    private const double DriftError = 1e-4;
    private const double NoiseError = 0.005;

    public static Estimates None { get; } = new([], [], [], []);

    /// <summary>For a written model, the parameters that 'fit' marked.</summary>
    public FittedValue[] Parameters { get; init; } = [];

    /// <summary>The error of measurement of each variable that was found to have one.</summary>
    public FittedValue[] Errors { get; init; } = [];

    /// <summary>That of the record, if the fit maximised it.</summary>
    public double? LogLikelihood { get; init; }

    /// <param name="model">The model.</param>
    /// <param name="replicates">The same terms, with the scatter of their sampling error.</param>
    /// <param name="text">Its names and units.</param>
    public static Estimates Of(Sde model, SdeReplicates replicates, SdeEquations text)
    {
        Pairs pairs = model.Basis.Pairs;
        FittedValue Value(int variable, string term, double value, IEnumerable<double> others, double least)
        {
            double error = double.Hypot(replicates.StandardError(others), least * value),
                reach = replicates.Reach * error;
            return new(text.Names[variable], term, value, error, value - reach, value + reach);
        }

        IEnumerable<FittedValue> Row(int i, int power, IEnumerable<Feature> terms, Func<Sde, double[]> weights) =>
            from term in terms.Index()
            let unit = text.UnitOf(i, power, term.Item)
            let scatter = replicates.Models.Select(other => unit * weights(other)[term.Index])
            let value = unit * weights(model)[term.Index]
            select Value(i, text.Label(term.Item), value, scatter, power == 1 ? DriftError : NoiseError);
        int[] all = [.. Enumerable.Range(0, pairs.Width)],
            noisy = Array.FindAll(all, i => model.Noise[i].Level > 0);
        FittedValue[] drift = [.. all.SelectMany(i => Row(i, 1, model.DriftTerms(i), one => one.Drift[i].Weights))];
        FittedValue[] noise = [.. noisy.SelectMany(i => Row(i, 2, model.NoiseTerms(i), one => one.Noise[i].Weights))];
        if (model.Degree > 1)
        {
            return new Estimates(drift, noise, [], []);
        }

        var linear = new LinearAnalysis(model);
        LinearAnalysis[] others = Array.ConvertAll(replicates.Models, other => new LinearAnalysis(other));
        Complex[][] spectra = Array.ConvertAll(others, other => Array.ConvertAll(other.Modes(), mode => mode.Value));
        LinearMode[] modes = Array.ConvertAll(linear.Modes(), mode =>
            Mode(mode.Value, mode.Vector, spectra, replicates, pairs)
        );
        if (!linear.IsStable())
        {
            return new Estimates(drift, noise, modes, []);
        }

        (var own, var responses) = (linear.Response(), Array.ConvertAll(others, other => other.Response()));
        FittedValue[] response =
        [
            .. from forced in all
            from i in all
            let unit = pairs.Interval * pairs.Deviation(i) / pairs.Deviation(forced)
            let scatter = responses.Select(other => unit * other[i, forced])
            select Value(i, text.Names[forced], unit * own[i, forced], scatter, DriftError),
        ];

        // An input adds its weight to the tendency of each variable.
        double Sensitivity(Sde one, MathNet.Numerics.LinearAlgebra.Matrix<double> shifts, int i, int input) =>
            pairs.Deviation(i)
            / pairs.Inputs[input].Deviation
            * all.Sum(j =>
                shifts[i, j]
                * one.DriftTerms(j)
                    .Zip(one.Drift[j].Weights)
                    .Where(term => term.First.Value.Equals(Expr.Variable(Spaces.Fast, input)))
                    .Sum(term => term.Second)
            );
        IEnumerable<FittedValue> sensitivities =
            from input in model.InputsIn(1)
            let k = Array.IndexOf(pairs.Inputs, input)
            from i in all
            let scatter = replicates.Models.Zip(responses, (other, shifts) => Sensitivity(other, shifts, i, k))
            select Value(i, input.Name, Sensitivity(model, own, i, k), scatter, DriftError);
        return new Estimates(drift, noise, modes, [.. response, .. sensitivities]);
    }

    /// <summary>A replicate's eigenvalue is the nearest one.</summary>
    private static LinearMode Mode(
        Complex value,
        Complex[] vector,
        Complex[][] spectra,
        SdeReplicates replicates,
        Pairs pairs
    )
    {
        Complex[] others = Array.ConvertAll(spectra, spectrum => spectrum.MinBy(other => (other - value).Magnitude));
        Complex largest = vector.MaxBy(part => part.Magnitude);
        Complex[] pattern = [.. vector.Select((part, i) => largest == 0 ? 0 : pairs.Deviation(i) * part / largest)];
        return new LinearMode(
            -value.Real / pairs.Interval,
            replicates.StandardError(others.Select(other => other.Real)) / pairs.Interval,
            value.Imaginary / pairs.Interval,
            replicates.StandardError(others.Select(other => other.Imaginary)) / pairs.Interval,
            Array.ConvertAll(pattern, part => part.Real),
            Array.ConvertAll(pattern, part => -part.Imaginary)
        );
    }
}
