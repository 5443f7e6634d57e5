using ClosureCore.Foundation;

namespace ClosureCore.Closures.Auto;

/// <summary>Finds the simplest candidate that is not clearly beaten: first in climate, and then in forecasts.</summary>
internal sealed class Ranking
{
    // Forecasts are clearly worse if they pass both: a share of the CRPS, and standard errors.
    private const double ForecastShare = 0.05;
    private const double ForecastMargin = 2;

    private readonly Trial _climate;
    private readonly Trial _forecast;

    /// <param name="trials">At least one candidate, the simplest first. Those that keep up in climate have made forecasts.</param>
    public Ranking(IReadOnlyList<Trial> trials)
    {
        _climate = trials.MinBy(one => one.Score)!;
        _forecast = trials.Where(HasClimate).MinBy(one => one.Forecasts!.Crps)!;
        Chosen = trials.First(one => HasClimate(one) && HasForecasts(one));
    }

    public Trial Chosen { get; }

    public string Outcome(Trial one) =>
        one == Chosen ? "Chosen: the simplest that is not clearly beaten"
        : one.SamplesLeft > 0
            ? Message.Of($"Beaten in climate by {Candidate.NameOf(_climate.Model.Settings)} early in its trial run")
        : !HasClimate(one) ? Message.Of($"Beaten in climate by {Candidate.NameOf(_climate.Model.Settings)}")
        : !HasForecasts(one) ? Message.Of($"Beaten in forecasts by {Candidate.NameOf(_forecast.Model.Settings)}")
        : Message.Of($"Not clearly better than the simpler {Candidate.NameOf(Chosen.Model.Settings)}");

    private bool HasClimate(Trial one) => one.Forecasts is not null && !one.IsBeatenBy(_climate, Trial.Clearly);

    private bool HasForecasts(Trial one) =>
        (one.Forecasts!, _forecast.Forecasts!) is var (own, best)
        && own.Crps - best.Crps
            <= Math.Max(ForecastShare * best.Crps, ForecastMargin * double.Hypot(own.CrpsError, best.CrpsError));
}
