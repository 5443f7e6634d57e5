using ClosureCore.Closures.Noise;
using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Closures;

/// <summary>
/// Turns the fits of the forms into one short polynomial for each slow variable. It multiplies them out, collects like
/// terms, and drops those that neither the climate nor a forecast would feel. The weights of the model are then the
/// coefficients that it prints, and their covariance follows from that of the fits.
/// </summary>
/// <param name="reduction">The closure that is being made.</param>
/// <param name="states">States of its climate.</param>
/// <param name="sensitivity">The sensitivity of that climate; null if it has none to judge by, and no term is to go.</param>
internal sealed class DriftSimplifier(Reduction reduction, Trajectory states, Sensitivity? sensitivity)
{
    // States times shifts. The outer 0.2 % of the data, where a fit has terms of its own, then hold some sixty of them.
    private const int Rows = 32_000;

    // A known factor of a form goes on beyond the data, where the fit does not. At one state in this many the factors
    // read another state than the fit, so that a fitted term cannot stand in for a factor that matters.
    private const int Displaced = 16;

    // Far more would take longer to shorten than they took to fit.
    private const int MostTried = 2 * FeatureSet.MostFeatures;

    private readonly TwoScaleSystem _system = reduction.System;
    private readonly Coupling _coupling = reduction.System.Coupling;
    private readonly int? _mostTerms = reduction.Settings.MaxTerms;

    /// <summary>The shorter of two models of the same fits, with the table of its weights.</summary>
    /// <param name="whole">The terms as they were fitted.</param>
    /// <param name="weights">The weights that they read.</param>
    /// <param name="noise">Their noise.</param>
    /// <param name="fits">The fits whose sum stands for the forms.</param>
    public (ClosureTerms Terms, WeightTable Weights) Of(
        ClosureTerms whole,
        WeightTable weights,
        ClosureNoise? noise,
        params FittedForms[] fits
    )
    {
        // Variables that keep an invariant must go on sharing their weights. A term that matters in only a part of some
        // ranges, or at some times, would count for too little.
        bool mayDrop =
            sensitivity is not null
            && _system.Conditions is []
            && SlowInvariants.Of(_system) is []
            && !whole.Drift.Any(term => term.Uses.HasFlag(Spaces.Time));
        int[][] orbits = _coupling.Symmetry.Slow.Members;
        int before = orbits.Max(orbit => Formula.CountTerms(whole.Drift[orbit[0]]));
        bool isTooLong = before > _mostTerms;
        FittedForm[] parts = [.. fits.SelectMany(fit => fit.Leaders)];
        if (!isTooLong && (!mayDrop || before > MostTried || parts.All(part => part.Terms is [])))
        {
            return (whole, weights);
        }

        (Expr[] forms, TrainingData data, var table) = (WithParameters(fits), Sample(), new WeightTable());
        (Expr[] known, var drift) = (noise?.Limit?.Noise.AreaDrift ?? [], new Expr[_system.SlowCount]);
        foreach (int[] orbit in orbits)
        {
            double tolerance = mayDrop ? sensitivity!.Tolerance(orbit[0], [.. fits.Select(fit => fit.Errors)]) : 0;
            Expansion expansion = Expand(orbit, forms, known.ElementAtOrDefault(orbit[0]) ?? 0, whole.TrainingRange!);
            Expr leader = Shortened(expansion, orbit, parts, data, tolerance, table);
            for (int phase = 0; phase < orbit.Length; phase++)
            {
                drift[orbit[phase]] = _coupling.Symmetry.Shift(phase)(leader);
            }
        }

        int after = orbits.Max(orbit => Formula.CountTerms(drift[orbit[0]]));
        return isTooLong || (!(after > _mostTerms) && Cost(drift, table) <= Cost(whole.Drift, weights))
            ? (
                whole with
                {
                    Drift = drift,
                    Variances = [.. whole.Variances.Select(weights.Fitted)],
                    Summary = whole.Summary + (after < before ? Message.Of($"; shortened to {after}") : ""),
                },
                table
            )
            : (whole, weights);
    }

    private static int Cost(Expr[] drift, WeightTable weights) =>
        ExprWalks.Parts(drift.Select(weights.Fitted)).Sum(part => part.Operands.Length);

    /// <summary>The forms, in which parameter k stands for weight k of all the fits in turn.</summary>
    private Expr[] WithParameters(FittedForms[] fits)
    {
        int count = 0;
        Expr Open(FittedForm form) => form.With([.. form.Terms.Select(_ => Expr.Variable(Spaces.Parameter, count++))]);
        Expr[][] all = Array.ConvertAll(fits, fit => fit.ForAll(Array.ConvertAll(fit.Leaders, Open)));
        return [.. _coupling.Forms.Select((_, form) => Expr.Sum(all.Select(values => values[form])))];
    }

    /// <summary>The states, each beside the one that the factors of the forms read.</summary>
    private TrainingData Sample()
    {
        Numerics.Orbits orbits = _coupling.Symmetry.Slow;
        double[][] rows = states.Thin(Math.Max(StateSample.Size, Rows / orbits.Members.Min(orbit => orbit.Length)));
        return new(
            StateSample.Table(rows),
            orbits,
            StateSample.Table([
                .. rows.Select((row, k) => k % Displaced == 0 ? rows[(k + (rows.Length / 2)) % rows.Length] : row),
            ]),
            orbits
        );
    }

    /// <summary>The terms of a variable's drift. Their known factors read the state as inputs.</summary>
    private Expansion Expand(int[] orbit, Expr[] forms, Expr known, TrainingRange range)
    {
        var monomials = new Monomials(range.Bounds());
        var unopened = new Monomials();
        Func<Expr, Expr> displaced = ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Input, i)),
            feature = ExprWalks.Derivative(variable => variable.Uses == Spaces.Parameter ? 1 : 0);
        (int Weight, Expr Factor, Expr Feature)[] products =
        [
            .. from reading in _coupling.Readings[orbit[0]]
            from leaf in Monomials.Leaves(forms[reading.Form])
            select (
                ExprWalks.IndicesIn(leaf.Term, Spaces.Parameter)[0],
                leaf.Weight * displaced(reading.Factor),
                feature(leaf.Term)
            ),
            (-1, Expr.One, known),
        ];

        // The drift of a variable that some shifts leave in place must stay symmetric, so each of its terms stays whole.
        var entries =
            orbit.Length == _coupling.Symmetry.Order
                ? from product in products
                from factor in unopened.AsFactor(product.Factor)
                from term in monomials.AsFactor(product.Feature)
                select (product.Weight, Size: factor.Weight * term.Weight, Factor: factor.Term, term.Term)
                : from product in products
                group product.Factor * product.Feature by product.Weight into like
                let sum = Expr.Sum(like).Unscaled()
                where sum.Scale != 0
                select (Weight: like.Key, Size: sum.Scale, Factor: Expr.One, Term: sum.Factor);
        var terms = entries
            .GroupBy(entry => (entry.Factor, entry.Term), entry => (entry.Weight, entry.Size))
            .OrderBy(like => Monomials.AtomsOf(like.Key.Term).Count())
            .ToArray();
        return new(Array.ConvertAll(terms, like => like.Key), Array.ConvertAll(terms, like => like.ToArray()));
    }

    /// <summary>The drift of the first of an orbit, with its weights entered in a table.</summary>
    private Expr Shortened(
        Expansion expansion,
        int[] orbit,
        FittedForm[] parts,
        TrainingData data,
        double tolerance,
        WeightTable table
    )
    {
        if (expansion.Terms is [])
        {
            return 0;
        }

        double[] values = [.. parts.SelectMany(part => part.Weights)];
        var projection = new Projection(
            expansion.Terms,
            Expr.Sum(expansion.Coefficients(k => k < 0 ? 1 : values[k]).Zip(expansion.Terms)),
            data,
            orbit.Length,
            tolerance,
            _mostTerms ?? int.MaxValue,
            reduction.Monitor
        );
        string name = _system.Expanded.NameOf(orbit);
        reduction.Monitor.Note(
            $"The drift of {name} keeps {projection.Kept.Length} of {expansion.Terms.Length} terms, and changes by {projection.Error:G2}."
        );
        Func<Expr, Expr> placed = ExprWalks.Substitution(Spaces.Input, i => Expr.Variable(Spaces.Slow, i));
        int[] kept = projection.Kept;

        // A term that only the noise brings has no standard error, and keeps a plain number.
        int[] fitted =
        [
            .. Enumerable.Range(0, kept.Length).Where(k => expansion.Sources[kept[k]].Any(source => source.Weight >= 0)),
        ];
        Expr[] coefficients = Array.ConvertAll(projection.Weights, weight => (Expr)weight);
        if (fitted is not [])
        {
            Matrix<double> changes = projection.Map() * expansion.Changes(parts);
            changes = CreateMatrix.DenseOfRowVectors(fitted.Select(k => changes.Row(k)));
            var fit = new FittedForm(
                Array.ConvertAll(fitted, k => placed(expansion.Terms[kept[k]])),
                Array.ConvertAll(fitted, k => projection.Weights[k]),
                FittedForm.DeviationsOf(changes.TransposeAndMultiply(changes))
            );
            foreach ((int k, Expr parameter) in fitted.Zip(table.Parameters(name, fit)))
            {
                coefficients[k] = parameter;
            }
        }

        // Each known factor is multiplied once.
        return placed(
            Expr.Sum(
                from term in kept.Zip(coefficients, (place, coefficient) => (expansion.Parts[place], coefficient))
                group term.coefficient * term.Item1.Monomial by term.Item1.Factor into like
                select like.Key * Expr.Sum(like)
            )
        );
    }

    /// <summary>A drift as a sum of terms, whose coefficients are linear in the weights of the fits.</summary>
    /// <param name="Parts">Each term as a known factor and a monomial, the lowest degree first.</param>
    /// <param name="Sources">For each, the weights in its coefficient, with their factors. Weight −1 is the number 1.</param>
    private sealed record Expansion((Expr Factor, Expr Monomial)[] Parts, (int Weight, double Size)[][] Sources)
    {
        public Expr[] Terms { get; } = Array.ConvertAll(Parts, part => part.Factor * part.Monomial);

        public double[] Coefficients(Func<int, double> weight) =>
            Array.ConvertAll(Sources, sources => sources.Sum(source => source.Size * weight(source.Weight)));

        /// <summary>A column for each uncorrelated change of the weights by one standard error.</summary>
        public Matrix<double> Changes(FittedForm[] parts)
        {
            HashSet<int> read = [.. Sources.SelectMany(sources => sources.Select(source => source.Weight))];
            List<double[]> columns = [new double[Terms.Length]];
            for (int part = 0, first = 0; part < parts.Length; first += parts[part++].Terms.Length)
            {
                columns.AddRange(
                    from deviation in parts[part].Deviations
                    where read.Contains(first)
                    select Coefficients(k => deviation.ElementAtOrDefault(k - first))
                );
            }

            return CreateMatrix.DenseOfColumnArrays(columns);
        }
    }
}
