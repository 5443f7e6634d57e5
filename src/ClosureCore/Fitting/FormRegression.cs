using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>The fit of every form.</summary>
/// <param name="Leaders">The fit of the first of each set of interchangeable forms.</param>
/// <param name="ForAll">Gives a function for every form, from one for each leader.</param>
/// <param name="Errors">The sampling error of every form.</param>
internal sealed record FittedForms(FittedForm[] Leaders, Func<Expr[], Expr[]> ForAll, FormError[] Errors)
{
    private const int MostSummaries = 4;

    public Expr[] Values => ForAll(Array.ConvertAll(Leaders, form => form.Value));

    /// <summary>The same errors, with the bias from the terms that were left out.</summary>
    public FormError[] Uncertainties =>
        [
            .. Errors.Zip(ForAll(Array.ConvertAll(Leaders, form => (Expr)form.Uncertainty.Value)), (error, size) =>
                error with
                {
                    Size = size.Value,
                }
            ),
        ];

    /// <summary>A line on what was chosen.</summary>
    public string Summary =>
        Leaders is []
            ? "F reads no fast variable"
            : string.Join("; ", Leaders.Take(MostSummaries).Select(form => form.Summary))
                + (Leaders.Length > MostSummaries ? "; ..." : "");

    /// <summary>The largest standard error of a fit that varies, as a share of its variation.</summary>
    public double RelativeError =>
        Leaders
            .Where(form => !form.Value.IsConstant)
            .Select(form => form.Error.Size / form.Spread)
            .DefaultIfEmpty()
            .Max();
}

/// <summary>Fits each form as a function of neighbouring slow variables.</summary>
internal sealed class FormRegression
{
    // Features times forms. A finer run would spend far more on a larger number than on its own steps.
    private const int MostFineProducts = 2000;

    // Neighbours on a ring are correlated, so this much thinning costs little precision.
    private const int WeakThinning = 4;

    // Rows times features squared, for a fit over ranges of parameters. It then costs about as much as one at a single value.
    private const double MostRangeProducts = 1e11;

    private readonly TwoScaleSystem _system;
    private readonly FormSamples _samples;
    private readonly ISelector _first;
    private readonly Expr[] _like;
    private readonly Orbits _orbits;
    private readonly int? _threads;
    private readonly WorkMonitor _monitor;
    private Regression _regression;

    public FormRegression(
        TwoScaleSystem system,
        FormSamples samples,
        Recipe recipe,
        int degree,
        int? threads,
        WorkMonitor monitor
    )
    {
        (_system, _samples, _first, _threads, _monitor) = (system, samples, recipe.Selectors[0], threads, monitor);
        (_like, _orbits) = samples.Targets
            ?? ([.. system.Coupling.Forms.Select(form => form.Value)], system.Coupling.FormOrbits);
        _regression = Regression.Of(
            SignSymmetry.Of(system, samples.Moments, samples.AreFrozen),
            signs => Collect(recipe.Features, signs, degree),
            _first,
            threads,
            monitor
        );
    }

    /// <summary>Whether <see cref="Refine"/> is affordable.</summary>
    public bool CanRefine =>
        _regression
            .Problems.Zip(_orbits.Members, (problem, orbit) =>
                problem.Features.Values.Count * ShiftsFor(problem.Features, orbit)
            )
            .Sum() <= MostFineProducts;

    /// <inheritdoc cref="Regression.Distinct"/>
    public IEnumerable<ISelector> Distinct(IEnumerable<ISelector> selectors) => _regression.Distinct(selectors);

    public IEnumerable<string> Warnings() => _regression.Warnings(_system.Name, _first);

    /// <summary>Fits again, to a run like the given one, and some times as long, that is read every few steps.</summary>
    public void Refine(ModelRun run, double lengths)
    {
        (LeastSquares[] problems, Selection[] fits) = ([.. _regression.Problems], _regression.Select(_first));
        Expr[][] gradients =
        [
            .. _regression
                .Solve(_first)
                .Select((fit, k) => Gradient(problems[k].Features, fit.Value, _orbits.Members[k])),
        ];
        double[][] means = FineRun.Means(run, lengths, [.. gradients.SelectMany(rows => rows)], _threads, _monitor);
        for (int k = 0, first = 0; k < problems.Length; first += gradients[k++].Length)
        {
            Range own = first..(first + gradients[k].Length);
            problems[k] = problems[k].Corrected(fits[k], Array.ConvertAll(means, block => block[own]));
        }

        _regression = new(problems, _threads, _monitor);
    }

    /// <summary>The fit under a selector; by default the first of the recipe.</summary>
    public FittedForms Solve(ISelector? selector = null)
    {
        FittedForm[] leaders = _regression.Solve(selector ?? _first);
        int[] shifts =
        [
            .. _regression.Problems.Zip(_orbits.Members, (problem, orbit) => ShiftsFor(problem.Features, orbit)),
        ];

        // A form that some shifts leave unchanged, such as a global mean, takes the average of its fit over them.
        Expr Shifted(Expr leader, int form)
        {
            int length = _orbits.Members[_orbits.OrbitOf(form)].Length,
                turns = shifts[_orbits.OrbitOf(form)] / length;
            return Expr.Sum(
                Enumerable
                    .Range(0, turns)
                    .Select(turn => (1.0 / turns, Shift(_orbits.PhaseOf(form) + (turn * length))(leader)))
            );
        }

        return new(
            leaders,
            values => [.. _like.Select((_, form) => Shifted(values[_orbits.OrbitOf(form)], form))],
            [
                .. from form in Enumerable.Range(0, _like.Length)
                let error = leaders[_orbits.OrbitOf(form)].Error
                select error with
                {
                    Terms = Shift(_orbits.PhaseOf(form))(error.Terms),
                },
            ]
        );
    }

    private Func<Expr, Expr> Shift(int shifts) => _system.Coupling.Symmetry.Shift(shifts);

    /// <summary>Shifts that change neither a form nor its features would only repeat the same samples.</summary>
    private int ShiftsFor(FeatureSet features, int[] orbit) =>
        orbit.Length == _orbits.Order || features.Values.Select(Shift(orbit.Length)).SequenceEqual(features.Values)
            ? orbit.Length
            : _orbits.Order;

    /// <summary>Each feature times the residual of a fit, as functions of the whole state.</summary>
    private Expr[] Gradient(FeatureSet features, Expr fit, int[] orbit)
    {
        Expr residual = _like[orbit[0]] - _samples.Offset(orbit[0]) - fit;
        Func<Expr, Expr> ofNoise = _samples.NoiseCovariance?.Invoke(orbit[0]) ?? (_ => 0);
        Func<Expr, Expr>[] shifts = [.. Enumerable.Range(0, ShiftsFor(features, orbit)).Select(Shift)];
        return
        [
            .. from feature in features.Values
            let product = (feature * residual) - ofNoise(feature)
            select Expr.Sum(shifts.Select(shift => (1.0 / shifts.Length, shift(product)))),
        ];
    }

    private LeastSquares[] Collect(IFeatureLibrary[] libraries, SignSymmetry signs, int degree)
    {
        var space = new FeatureSpace(
            _system,
            _samples.Moments,
            new(() => _samples.Slow.Thin(8 * StateSample.Size)),
            signs,
            _samples.Core
        );
        FeatureSet[] sets = Array.ConvertAll(_orbits.Members, orbit =>
            FeatureSet.Of(libraries, space.ContextOf(_like[orbit[0]], degree)).Varying(space.Monomials)
        );

        // Forms with the same features, such as the sum and the sum of squares of one cell, share one pass over the
        // data.
        var problems = new LeastSquares[sets.Length];
        foreach (
            IGrouping<(Expr, int Shifts), int> alike in Enumerable
                .Range(0, sets.Length)
                .GroupBy(set =>
                    (
                        Expr.Sum(sets[set].Values.Select((feature, i) => (i + 1.0, feature))),
                        ShiftsFor(sets[set], _orbits.Members[set])
                    )
                )
        )
        {
            int[] members = [.. alike];
            int[] forms = Array.ConvertAll(members, set => _orbits.Members[set][0]);
            IReadOnlyList<Expr> features = sets[members[0]].Values;
            NormalEquations[] pieces = new ProductCollector(
                [.. features, .. forms.Select(form => Expr.Variable(Spaces.Input, form) - _samples.Offset(form))],
                summed: _samples.NoiseCovariance is { } covariance
                    ? [.. forms.SelectMany(form => features.Select(covariance(form)))]
                    : null
            )
            {
                Thinning = _samples.IsNoiseWeak ? WeakThinning : 1,
                MostRows = _system.Conditions is []
                    ? ProductCollector.DefaultRows
                    : (int)Math.Min(ProductCollector.DefaultRows, MostRangeProducts / features.Count / features.Count),
            }.Collect(
                new TrainingData(_samples.Slow, _system.Coupling.Symmetry.Slow, _samples.Values!, _orbits),
                alike.Key.Shifts,
                _threads,
                _monitor
            );
            Workers.For(members.Length, _threads, _monitor, (place, _) =>
            {
                int target = features.Count + place;
                NormalEquations WithoutNoise(NormalEquations piece) =>
                    piece.Adding(
                        [.. piece.Sums.Skip(place * features.Count).Take(features.Count).Select(sum => -sum)],
                        target
                    );
                problems[members[place]] = new(sets[members[place]], Array.ConvertAll(pieces, WithoutNoise), target);
            });
        }

        return problems;
    }
}
