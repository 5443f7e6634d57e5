using ClosureCore.Foundation;

namespace ClosureCore.Closures.Auto;

/// <summary>
/// Finds the candidates that are not clearly beaten, first in climate and then in forecasts. Among these equals it takes the
/// simplest, unless another is clearly cheaper to run.
/// </summary>
internal sealed class Ranking
{
    // Forecasts are clearly worse if they pass both: a share of the CRPS, and standard errors.
    private const double ForecastShare = 0.05;
    private const double ForecastMargin = 2;

    // Counted work tells the time of a run to about this factor.
    private const double CostMargin = 1.5;

    private readonly Trial _climate;
    private readonly Trial? _forecast;
    private readonly Trial _cheapest;
    private readonly Trial _simplest;

    /// <param name="trials">At least one candidate, the simplest first. Those that keep up in climate have made forecasts, if the budget allowed.</param>
    public Ranking(IReadOnlyList<Trial> trials)
    {
        _climate = trials.MinBy(one => one.Score)!;
        _forecast = trials.Where(one => HasClimate(one) && one.Forecasts is not null).MinBy(one => one.Forecasts!.Crps);
        Trial[] equals = [.. trials.Where(one => HasClimate(one) && HasForecasts(one))];
        _cheapest = equals.MinBy(one => one.Work)!;
        _simplest = equals.First(IsCheap);

        // No trial run visits another attractor, so a good fit that has one goes before a better fit that has lost it.
        Chosen = trials.FirstOrDefault(one =>
            one is { IsGood: true, SamplesLeft: 0 }
            && _simplest.Model.Terms.TrainingRange is not null
            && one.Model.Terms.OuterAttractors > _simplest.Model.Terms.OuterAttractors
        ) ?? _simplest;
    }

    public Trial Chosen { get; }

    public string Outcome(Trial one) =>
        one switch
        {
            _ when one == Chosen && one == _simplest => "Chosen: the simplest that is not clearly beaten",
            _ when one == Chosen => "Chosen: good, and it keeps an attractor of the full system outside the data",
            _ when one == _simplest => "Lacks an attractor that the full system has outside the data",
            _ when !HasClimate(one) =>
                $"Beaten in climate by {NameOf(_climate)}{(one.SamplesLeft > 0 ? " early in its trial run" : "")}",
            _ when !HasForecasts(one) => $"Beaten in forecasts by {NameOf(_forecast!)}",
            _ when !IsCheap(one) => Message.Of(
                $"Beaten in cost by {NameOf(_cheapest)}, which is {one.Work / _cheapest.Work:0.#} times as fast"
            ),
            _ => $"Not clearly better than the simpler {NameOf(_simplest)}",
        };

    private static string NameOf(Trial one) => Candidate.NameOf(one.Model.Settings);

    private bool HasClimate(Trial one) => !one.IsBeatenBy(_climate, Trial.Clearly);

    private bool IsCheap(Trial one) => one.Work <= CostMargin * _cheapest.Work;

    /// <summary>Forecasts that the budget did not allow count against nobody.</summary>
    private bool HasForecasts(Trial one) =>
        (one.Forecasts, _forecast?.Forecasts) is not ({ } own, { } best)
        || own.Crps - best.Crps
            <= Math.Max(ForecastShare * best.Crps, ForecastMargin * double.Hypot(own.CrpsError, best.CrpsError));
}
