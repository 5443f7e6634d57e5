using ClosureCore.Fitting.Empirical;
using ClosureCore.Foundation;

namespace ClosureCore.Closures.Empirical;

/// <summary>Fits the kinds of drift that a record can bear, and takes the simplest that is not beaten in validation. Any linear one
/// counts as simpler than a nonlinear one, however few terms that has.</summary>
internal sealed class ModelSearch(RecordCheck record, SdeFit fit, WorkMonitor monitor)
{
    // Centres that are this near the mean, in standard deviations. Shrinking needs terms that are nearly independent.
    // Few terms suffice only about the equations' own origin, which is kept unless powers would lose their digits.
    private const double ShrunkCentre = 0.25;
    private const double SparseCentre = 10;

    // Standard errors. The first is the rule of Breiman et al. (1984). A fit that is not shrunk does more harm
    // when it is wrong, and memory is the best of several tries.
    private const double Clearly = 1;
    private const double ClearlyUnshrunk = 2;
    private const double ClearlyOfMany = 3;

    private const int MostMemories = 3;

    // Rates of memory per interval. A faster one would die between samples; a third of a rate is a distinct memory.
    private static readonly double[] Rates = [2 / 3.0, 2 / 9.0, 2 / 27.0, 2 / 81.0];

    private readonly List<(string Name, SdeTrial? Trial)> _tried = [];

    /// <summary>The chosen model, and each fit with its CRPS over one interval, which is that of a Gaussian error.</summary>
    public (string Name, Sde Model, ClosureTrial[] Trials) Run()
    {
        (string Name, Selector Select, int Degree, double Centre)[] kinds =
        [
            ("Linear", TermSelection.Shrunk, 1, ShrunkCentre),
            ("Quadratic", TermSelection.Shrunk, record.BearsQuadratic ? 2 : 0, ShrunkCentre),
            ("Sparse", TermSelection.Sparse, record.SparseDegree, SparseCentre),
        ];
        List<(string Name, Selector Select, SdeTrial Trial)> settled = [];
        foreach ((string name, Selector select, int degree, double centre) in kinds.Where(kind => kind.Degree > 0))
        {
            monitor.Stage($"Fitting the {name.ToLowerInvariant()} model", 0.2 * (1 + _tried.Count));
            var basis = Basis.Of(record.Pairs, degree, record.Harmonics, centre);
            int[] all = [.. Enumerable.Range(0, basis.Terms.Length)];
            _tried.Add((name, fit.Fit(Sde.Still(basis), select, [.. basis.Centres.Select(_ => all)])));
            settled.AddRange(_tried[^1].Trial is { } one ? [(name, select, one)] : []);
        }

        (string plain, Selector selector, SdeTrial trial) = settled is []
            ? throw record.TooCoarse()
            : settled
                .OrderBy(one => (one.Trial.Model.Degree > 1, one.Trial.Model.Drift.Sum(row => row.Freedom)))
                .Aggregate(
                    (simple, other) =>
                        Beats(
                            other.Trial,
                            simple.Trial,
                            other.Select == TermSelection.Sparse ? ClearlyUnshrunk : Clearly
                        )
                            ? other
                            : simple
                );
        string chosen = plain;
        monitor.Stage("Looking for a memory", 0.8);
        // Memory would only undo errors of measurement, with huge weights that cancel.
        bool isBlurred =
            RecordCheck.ErrorCorrelations(fit.Residuals(trial.Model), fit.Floors).Min() < -RecordCheck.Notable;
        while (!isBlurred && record.BearsMemory(trial.Model) && trial.Model.Basis.Rates.Length < MostMemories)
        {
            string name = Message.Of(
                $"{plain}+Memory{(chosen == plain ? null : (int?)trial.Model.Basis.Rates.Length + 1)}"
            );
            if (Remembering(name, trial.Model, selector) is not { } longer)
            {
                break;
            }

            (chosen, trial) = (name, longer);
        }

        ClosureTrial[] trials =
        [
            .. _tried.Select(one => new ClosureTrial(
                one.Name,
                null,
                one.Trial?.Near.Mean.Average(error => Math.Sqrt(error / Math.PI)),
                null,
                one.Name == chosen ? "Chosen: the simplest that is not clearly beaten"
                    : one.Trial is null ? "Failed: the fit did not settle"
                    : Beats(trial, one.Trial, Clearly)
                        ? $"Beaten by {chosen} {(trial.Near.Gain(one.Trial.Near).Score > Clearly ? "over one step" : "at long leads")}"
                    : $"Not clearly better than {chosen}, at short and long leads together"
            )),
        ];
        return (chosen, trial.Model, trials);
    }

    /// <summary>
    /// Clearly better over one interval or at long leads, and not at the cost of the other. Memory can help the first
    /// step from monthly means, say, and yet harm the forecast of next year.
    /// </summary>
    private static bool Beats(SdeTrial one, SdeTrial other, double margin)
    {
        // A loss of under this share of the gain is worth it.
        const double Bearable = 0.25;
        (double Share, double Score)[] gains =
        [
            .. new[] { one.Near.Gain(other.Near), one.Far.Gain(other.Far) }.OrderBy(gain => gain.Score),
        ];
        return gains[1].Score > margin && (gains[0].Score > -Clearly || -gains[0].Share < Bearable * gains[1].Share);
    }

    /// <summary>The model with the best further memory, if that is clearly better than its own terms alone.</summary>
    private SdeTrial? Remembering(string name, Sde model, Selector select)
    {
        int[][] Allowed(Basis basis) =>
            Array.ConvertAll(model.Drift, row =>
                row.Terms.Union([0, .. Enumerable.Range(0, basis.Terms.Length).Skip(model.Basis.Terms.Length)])
                    .Order()
                    .ToArray()
            );
        Sde? longer = Rates
            .Except(model.Basis.Rates)
            .Where(rate => rate * record.Pairs.LongestMemory >= 1)
            .Select(rate => model with { Basis = model.Basis.WithMemory(rate) })
            .MinBy(one => fit.Screen(one, select, Allowed(one.Basis)).Loss);
        if (longer is null)
        {
            return null;
        }

        // Both sides have the same pairs, and terms that were chosen on all of them.
        SdeTrial without = fit.Validate(longer, select, Allowed(model.Basis));
        SdeTrial? trial = fit.Fit(longer, select, Allowed(longer.Basis));
        _tried.Add((name, trial));
        return
            trial is not null
            && trial.Model.Filters.Any(filter => filter >= model.Basis.StateCount)
            && Beats(trial, without, ClearlyOfMany)
            ? trial
            : null;
    }
}
