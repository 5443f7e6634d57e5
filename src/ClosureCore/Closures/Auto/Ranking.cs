using ClosureCore.Foundation;

namespace ClosureCore.Closures.Auto;

/// <summary>Finds the simplest candidate that is not clearly beaten: first in climate, and then in forecasts.</summary>
internal sealed class Ranking
{
    // Two runs of one model give scores that differ by this factor about one time in five.
    private const double ClimateFactor = 1.4;

    // The first part of a run scores less surely. One that would keep up passes this factor about once in a thousand.
    private const double EarlyFactor = 2.5;

    // Forecasts are clearly worse if they pass both: a share of the CRPS, and standard errors.
    private const double ForecastShare = 0.05;
    private const double ForecastScore = 2;

    private readonly Marks _climate;
    private readonly Marks _forecast;

    /// <param name="marks">At least one candidate, the simplest first. Those that keep up in climate have made forecasts.</param>
    public Ranking(IReadOnlyList<Marks> marks)
    {
        _climate = marks.MinBy(one => one.Score)!;
        _forecast = marks.Where(HasClimate).MinBy(one => one.Crps)!;
        Chosen = marks.First(one => HasClimate(one) && HasForecasts(one));
    }

    public Marks Chosen { get; }

    public string Outcome(Marks one) =>
        one == Chosen ? "Chosen: the simplest that is not clearly beaten"
        : one.Unfinished is not null ? Message.Of($"Beaten in climate by {_climate.Model.Name} early in its trial run")
        : !HasClimate(one) ? Message.Of($"Beaten in climate by {_climate.Model.Name}")
        : !HasForecasts(one) ? Message.Of($"Beaten in forecasts by {_forecast.Model.Name}")
        : Message.Of($"Not clearly better than the simpler {Chosen.Model.Name}");

    /// <summary>A score under one is luck, and sets no standard.</summary>
    public static bool KeepsUp(Marks one, Marks best) => one.Score <= ClimateFactor * Math.Max(1, best.Score);

    /// <summary>Whether a candidate has an unfinished trial that is worth finishing. Even a perfect one scores its higher floors.</summary>
    public static bool MayKeepUp(Marks one, Marks best) =>
        one.Unfinished is { } part && one.Score <= EarlyFactor * Math.Max(part.FloorFactor, best.Score);

    private bool HasClimate(Marks one) => KeepsUp(one, _climate);

    private bool HasForecasts(Marks one) =>
        one.Crps - _forecast.Crps
        <= Math.Max(
            ForecastShare * _forecast.Crps!.Value,
            ForecastScore * double.Hypot(one.CrpsError, _forecast.CrpsError)
        );
}
