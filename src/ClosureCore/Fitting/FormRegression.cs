using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Fitting;

/// <summary>Slow states, and the values to be fitted at those states.</summary>
/// <param name="Slow">The states.</param>
/// <param name="Moments">Their moments, pooled over the symmetry.</param>
/// <param name="Values">The values at the leading states; null if there are none.</param>
internal sealed record FormSamples(Trajectory Slow, Moments Moments, Trajectory? Values)
{
    /// <summary>
    /// For each value, a function of y that has its neighbours and its parity, and how shifts move the values. By
    /// default they are the forms.
    /// </summary>
    public (Expr[] Like, Orbits Orbits)? Targets { get; init; }

    /// <summary>Whether the slow variables were moving, so that the forms may lag behind them.</summary>
    public bool AreMoving { get; init; }

    /// <summary>Whether the values come from the fast equations alone, and so have all of their symmetries.</summary>
    public bool AreFrozen { get; init; }

    /// <summary>The moments with a narrower range, beyond which a fit may only be linear; by default there is none.</summary>
    public Moments? Core { get; init; }

    /// <summary>For each value, a function of x to subtract from it.</summary>
    public Func<int, Expr> Offset { get; init; } = _ => 0;

    /// <summary>
    /// If a noise will stand for the forms' fluctuations, which moved the states: for each form, what maps a function
    /// of x to one whose mean is its covariance with that noise. The fit must not count that covariance as drift.
    /// </summary>
    public Func<int, Func<Expr, Expr>>? NoiseCovariance { get; init; }

    /// <summary>Whether that covariance is so small a correction that a share of the samples gives it well enough.</summary>
    public bool IsNoiseWeak { get; init; }

    /// <summary>Values that were measured with the slow variables held at each state.</summary>
    public static FormSamples At(TwoScaleSystem system, double[][] states, double[][] values) =>
        new(
            StateSample.Table(states),
            Moments.Of(states).Pooled(system.Coupling.Symmetry.Slow),
            values[0] is [] ? null : StateSample.Table(values)
        )
        {
            AreFrozen = true,
        };
}

/// <summary>The fit of every form.</summary>
/// <param name="Forms">Each form's fit.</param>
/// <param name="Summary">A line on what was chosen.</param>
internal sealed record FittedForms(FittedForm[] Forms, string Summary)
{
    public Expr[] Values => Array.ConvertAll(Forms, form => form.Value);

    public FormError[] Errors => Array.ConvertAll(Forms, form => form.Error);

    /// <summary>The largest standard error of a fit that varies, as a share of its variation.</summary>
    public double RelativeError =>
        Forms
            .Where(form => !form.Value.IsConstant)
            .Select(form => form.Error.Size / form.Spread)
            .DefaultIfEmpty()
            .Max();
}

/// <summary>Fits each form as a function of neighbouring slow variables, by ridge regression.</summary>
internal sealed class FormRegression
{
    // The highest degree to try. Validation seldom keeps more on the paper's regimes.
    public const int DefaultDegree = 6;

    // Features times forms. A finer run would spend far more on a larger number than on its own steps.
    private const int MostFineProducts = 2000;
    private const int MostSummaries = 4;

    // Neighbours on a ring are correlated, so this much thinning costs little precision.
    private const int WeakThinning = 4;

    private readonly TwoScaleSystem _system;
    private readonly FormSamples _samples;
    private readonly Expr[] _like;
    private readonly Orbits _orbits;
    private readonly int? _threads;
    private readonly WorkMonitor _monitor;
    private FormFit[] _fits;

    public FormRegression(TwoScaleSystem system, FormSamples samples, int degree, int? threads, WorkMonitor monitor)
    {
        (_system, _samples, _threads, _monitor) = (system, samples, threads, monitor);
        (_like, _orbits) = samples.Targets
            ?? ([.. system.Coupling.Forms.Select(form => form.Value)], system.Coupling.FormOrbits);
        _fits = Fit(SignSymmetry.Of(system, samples.Moments, samples.AreFrozen), degree);
        if (Array.Exists(_fits, fit => fit.BreaksSymmetry))
        {
            monitor.Note($"The data of {system.Name} break a symmetry of its equations, so the fit does without it.");
            _fits = Fit(SignSymmetry.None, degree);
        }
    }

    /// <inheritdoc cref="FormFit.Operations"/>
    public double Operations => _fits.Sum(fit => fit.Operations);

    /// <summary>Whether <see cref="Refine"/> is affordable.</summary>
    public bool CanRefine =>
        _fits
            .Zip(_orbits.Members)
            .Sum(entry => entry.First.Features.Values.Count * ShiftsFor(entry.First.Features, entry.Second))
        <= MostFineProducts;

    /// <summary>Warnings of limits that changed what was fitted.</summary>
    public IEnumerable<string> Warnings()
    {
        if (Array.Exists(_fits, fit => fit.Features.IsPooled))
        {
            yield return Message.Of(
                $"More than {PolynomialFeatures.MostSeparate} slow variables of {_system.Name} reach one coupling term through different drives, so the fit gives all those drives one shape. If they act differently, write your own closure with -Equations."
            );
        }

        if (_fits.Where(fit => fit.IsCut).Min(fit => fit.Features.CutDegree) is { } degree)
        {
            yield return Message.Of(
                $"A fit may use {FeatureSet.MostFeatures} terms, so some of degree {degree} and above were not tried, although the data want terms of that degree. Compare with a full run; -Degree {degree - 1} fits a complete set."
            );
        }
    }

    /// <summary>Fits again, to a run like the given one, and some times as long, that is read every few steps.</summary>
    public void Refine(ModelRun run, double lengths)
    {
        Expr[][] pulls = [.. _fits.Zip(_orbits.Members, Pulls)];
        double[][] means = FineRun.Means(run, lengths, [.. pulls.SelectMany(rows => rows)], _threads, _monitor);
        for (int fit = 0, first = 0; fit < _fits.Length; first += pulls[fit++].Length)
        {
            Range own = first..(first + pulls[fit].Length);
            _fits[fit] = _fits[fit].Corrected(Array.ConvertAll(means, piece => piece[own]));
        }
    }

    public FittedForms Solve(Regularisation regularisation)
    {
        var closed = new FittedForm[_like.Length];
        FittedForm[] leaders = Workers.Map(_fits, _threads, _monitor, (fit, _) => fit.Solve(regularisation));
        foreach ((int[] orbit, FormFit fit, FittedForm fitted) in _orbits.Members.Zip(_fits, leaders))
        {
            // A form that some shifts leave unchanged, such as a global mean, takes the average of its fit over them.
            int turns = ShiftsFor(fit.Features, orbit) / orbit.Length;
            foreach ((int shift, int form) in orbit.Index())
            {
                closed[form] = fitted with
                {
                    Value = Expr.Sum(
                        Enumerable
                            .Range(0, turns)
                            .Select(turn => (1.0 / turns, Shift(shift + (turn * orbit.Length))(fitted.Value)))
                    ),
                    Error = fitted.Error with { Terms = Shift(shift)(fitted.Error.Terms) },
                };
            }
        }

        return new FittedForms(
            closed,
            _fits is []
                ? "F reads no fast variable"
                : string.Join("; ", _orbits.Members.Take(MostSummaries).Select(orbit => closed[orbit[0]].Summary))
                    + (_fits.Length > MostSummaries ? "; ..." : "")
        );
    }

    private Func<Expr, Expr> Shift(int shifts) => _system.Coupling.Symmetry.Shift(shifts);

    /// <summary>Shifts that change neither a form nor its features would only repeat the same samples.</summary>
    private int ShiftsFor(FeatureSet features, int[] orbit) =>
        orbit.Length == _orbits.Order || features.Values.Select(Shift(orbit.Length)).SequenceEqual(features.Values)
            ? orbit.Length
            : _orbits.Order;

    /// <summary>Each feature times the residual of a fit, as functions of the whole state.</summary>
    private Expr[] Pulls(FormFit fit, int[] orbit)
    {
        Expr residual = _like[orbit[0]] - _samples.Offset(orbit[0]) - fit.Solve(new Regularisation()).Value;
        Func<Expr, Expr> ofNoise = _samples.NoiseCovariance?.Invoke(orbit[0]) ?? (_ => 0);
        Func<Expr, Expr>[] shifts = [.. Enumerable.Range(0, ShiftsFor(fit.Features, orbit)).Select(Shift)];
        return
        [
            .. from feature in fit.Features.Values
            let pull = (feature * residual) - ofNoise(feature)
            select Expr.Sum(shifts.Select(shift => (1.0 / shifts.Length, shift(pull)))),
        ];
    }

    private FormFit[] Fit(SignSymmetry signs, int degree)
    {
        var neighbourhood = new Neighbourhood(_system);
        var states = new Lazy<double[][]>(() => _samples.Slow.Thin(8 * StateSample.Size));
        var predictors = new Predictors(_samples.Moments, _samples.Core ?? _samples.Moments, states, signs);

        // Other targets only resemble their forms.
        SlavedModes? modes = _samples.Targets is null ? SlavedModes.Of(_system, _samples.Moments, states) : null;
        FeatureSet[] sets = Array.ConvertAll(_orbits.Members, orbit =>
            new PolynomialFeatures(
                _system.Coupling,
                neighbourhood,
                predictors,
                modes,
                _like[orbit[0]],
                degree,
                _samples.AreMoving
            ).Set
        );

        // Forms with the same features, such as the sum and the sum of squares of one cell, share one pass over the
        // data.
        var fits = new FormFit[sets.Length];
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
            SampleProducts[] pieces = new ProductCollector(
                [.. features, .. forms.Select(form => Expr.Variable(Spaces.Input, form) - _samples.Offset(form))],
                summed: _samples.NoiseCovariance is { } covariance
                    ? [.. forms.SelectMany(form => features.Select(covariance(form)))]
                    : null
            )
            {
                Thinning = _samples.IsNoiseWeak ? WeakThinning : 1,
            }.Collect(
                new TrainingData(_samples.Slow, _system.Coupling.Symmetry.Slow, _samples.Values!, _orbits),
                alike.Key.Shifts,
                _threads,
                _monitor
            );
            Workers.For(members.Length, _threads, _monitor, (place, _) =>
            {
                int target = features.Count + place;
                SampleProducts WithoutNoise(SampleProducts piece) =>
                    piece.Adding(
                        [.. piece.Sums.Skip(place * features.Count).Take(features.Count).Select(sum => -sum)],
                        target
                    );
                fits[members[place]] = new FormFit(
                    sets[members[place]],
                    Array.ConvertAll(pieces, WithoutNoise),
                    target,
                    _threads,
                    _monitor
                );
            });
        }

        return fits;
    }
}
