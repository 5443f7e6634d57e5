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
    private readonly Trial _simplest;

    /// <param name="trials">At least one candidate, the simplest first. Those that keep up in climate have made forecasts.</param>
    public Ranking(IReadOnlyList<Trial> trials)
    {
        _climate = trials.MinBy(one => one.Score)!;
        _forecast = trials.Where(HasClimate).MinBy(one => one.Forecasts!.Crps)!;
        _simplest = trials.First(one => HasClimate(one) && HasForecasts(one));

        // No trial run visits another attractor, so a good fit that has one goes before a better fit that has lost it.
        Chosen = trials.FirstOrDefault(one =>
            one is { IsGood: true, SamplesLeft: 0 }
            && _simplest.Model.Terms.TrainingRange is not null
            && one.Model.Terms.OuterAttractors > _simplest.Model.Terms.OuterAttractors
        ) ?? _simplest;
    }

    public Trial Chosen { get; }

    public string Outcome(Trial one) =>
        one == Chosen
            ? one == _simplest
                ? "Chosen: the simplest that is not clearly beaten"
                : "Chosen: good, and it keeps an attractor of the full system outside the data"
            : one == _simplest
                ? "Lacks an attractor that the full system has outside the data"
                : one.SamplesLeft > 0
                    ? Message.Of(
                        $"Beaten in climate by {Candidate.NameOf(_climate.Model.Settings)} early in its trial run"
                    )
                    : !HasClimate(one)
                        ? Message.Of($"Beaten in climate by {Candidate.NameOf(_climate.Model.Settings)}")
                        : !HasForecasts(one)
                            ? Message.Of($"Beaten in forecasts by {Candidate.NameOf(_forecast.Model.Settings)}")
                            : Message.Of(
                                $"Not clearly better than the simpler {Candidate.NameOf(_simplest.Model.Settings)}"
                            );

    private bool HasClimate(Trial one) => one.Forecasts is not null && !one.IsBeatenBy(_climate, Trial.Clearly);

    private bool HasForecasts(Trial one) =>
        (one.Forecasts!, _forecast.Forecasts!) is var (own, best)
        && own.Crps - best.Crps
            <= Math.Max(ForecastShare * best.Crps, ForecastMargin * double.Hypot(own.CrpsError, best.CrpsError));
}
