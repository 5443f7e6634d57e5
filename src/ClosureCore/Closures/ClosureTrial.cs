namespace ClosureCore.Closures;

/// <summary>One model that Auto or Empirical tried or skipped. It is judged on data that it was not fitted to.</summary>
/// <param name="Name">The closure.</param>
/// <param name="Score">
/// The geometric mean of its climate's errors over their noise floors. A perfect model has about 1. Null if it failed or was
/// skipped, or if there is no system.
/// </param>
/// <param name="Crps">Its forecasts' mean CRPS, in standard deviations of the climate; without a system, over one step. Null if it failed, or was beaten in climate.</param>
/// <param name="SpreadRatio">Their mean spread over error, or null likewise.</param>
/// <param name="Outcome">Why it was chosen, or why not.</param>
public sealed record ClosureTrial(string Name, double? Score, double? Crps, double? SpreadRatio, string Outcome)
{
    /// <summary>
    /// The full model's work over this one's, for the same time. It is counted and not timed. Null if the model was not run,
    /// or if there is no system.
    /// </summary>
    public double? Speedup { get; init; }

    // Files hold only the outcome's words, which begin alike in every release.
    internal bool IsChosen => Outcome.StartsWith("Chosen", StringComparison.Ordinal);
}
