using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Code;

/// <summary>The opening comment of an exported model: what it is, where it came from and how to step it.</summary>
internal static class SourceHeader
{
    private const int MostQuotedCharacters = 4000;

    /// <param name="model">The model.</param>
    /// <param name="usage">How the language calls the functions.</param>
    public static IEnumerable<string> Of(ReducedModel model, string usage)
    {
        TwoScaleSystem system = model.System;
        return
        [
            // Python reads an encoding from the first two lines, so they hold no text of the user's.
            $"A reduced model, written by ClosureModule {Product.Version}.",
            "",
            $"System: {system.Name}",
            $"Parameters: {string.Join(", ", system.Parameters.Select(parameter => Message.Of($"{parameter.Key} = {parameter.Value:R}")).DefaultIfEmpty("none"))}",
            Message.Of(
                $"Closure: {model.Settings}, made by version {model.Version} with seed {model.Settings.Seed}. {model.Summary}."
            ),
            .. model.Reference is { } reference ? [$"Full run: {reference.Settings}"] : Array.Empty<string>(),
            .. model.Warnings.Select(warning => $"Warning: {warning}"),
            "",
            usage,
            "The state x, with elements counted from 0 in this file, holds:",
            .. system
                .Expanded.Arrays.Where(array => array.First < system.SlowCount)
                .Select(array =>
                    array.Count == 1
                        ? Message.Of($"  {array.First}: {array.NameOf(0)}")
                        : Message.Of(
                            $"  {array.First} to {array.First + array.Count - 1}: {array.NameOf(0)} to {array.NameOf(array.Count - 1)}{(array.Sizes.Length > 1 ? ", the last index running fastest" : "")}"
                        )
                ),
            "",
            .. model.Dynamics.NoiseTimes is []
                ?
                [
                    "The model is dx/dt = tendency(x). ClosureModule steps it with the classical fourth-order Runge-Kutta scheme.",
                ]
                : Stepping,
            .. system.Equations.Length > MostQuotedCharacters
                ? []
                : (string[])
                    [
                        "",
                        "The full system, in which the parameters above replace the values written here:",
                        .. system
                            .Equations.Trim()
                            .ReplaceLineEndings("\n")
                            .Replace('\t', ' ')
                            .Split('\n')
                            .Select(line => "  " + line),
                    ],
        ];
    }

    private static string[] Stepping =>
        [
            "The model is dx/dt = tendency(x) + noise(x, w), where w has one value for each noise source. To step it by h as",
            "ClosureModule does, renew every w before each step from an independent standard normal number z:",
            "  where its entry T of noise_times is 0 (white noise):  w = z / sqrt(h)",
            "  elsewhere (red noise; start from w = z):              w = exp(-h/T) w + sqrt(1 - exp(-2h/T)) z",
            "Then take one classical fourth-order Runge-Kutta step, with w + b in its first stage, w in the middle two and w - b in",
            "the last. For white noise b is sqrt(2/h) with a random sign, which gives weak order two; for red noise it is 0. Noise",
            "whose size depends on x is thereby read in Stratonovich's sense; an Euler-Maruyama step would solve another equation.",
        ];
}
