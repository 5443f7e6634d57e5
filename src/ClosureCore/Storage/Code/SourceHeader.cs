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
    /// <param name="takesTime">Whether they take the time.</param>
    public static IEnumerable<string> Of(ReducedModel model, string usage, bool takesTime) =>
        [
            // Python reads an encoding from the first two lines, so they hold no text of the user's.
            $"A reduced model, written by ClosureModule {Product.Version}.",
            "",
            .. Origin(model),
            "",
            usage,
            .. Layout(model.Expanded, takesTime),
            "",
            .. model.Dynamics.NoiseTimes is []
                ?
                [
                    "The model is dx/dt = tendency(x). ClosureModule steps it with the classical fourth-order Runge-Kutta scheme.",
                ]
                : Stepping(model.Expanded.Noise.IsAdditive),
            .. model.Expanded.Noise.NeedsItoCorrection ? Ito : [],
            .. Quoted("The model as it was written:", model.Settings.Equations),
            .. Quoted(
                "The full system, in which the parameters above replace the values written here:",
                model.System?.Equations
            ),
        ];

    private static IEnumerable<string> Origin(ReducedModel model)
    {
        if (model.System is { } system)
        {
            yield return $"System: {system.Name}";
            yield return $"Parameters: {string.Join(", ", system.FixedParameters.Select(parameter => Message.Of($"{parameter.Key} = {parameter.Value:R}")).DefaultIfEmpty("none"))}";
        }

        yield return Message.Of(
            $"Closure: {model.Settings}, made by version {model.Version} with seed {model.Settings.Seed}. {model.Summary}."
        );
        if (model is { System: not null, Reference: { } reference })
        {
            yield return $"Full run: {reference.Settings}";
        }

        foreach (string warning in model.Warnings)
        {
            yield return $"Warning: {warning}";
        }
    }

    private static IEnumerable<string> Layout(SystemEquations equations, bool takesTime)
    {
        if (takesTime)
        {
            yield return "The equations depend on time, so every function takes it first, as t. Each stage of a step has its own time.";
        }

        if (equations.Inputs is [_, ..] inputs)
        {
            yield return $"Every function takes the inputs just before x, as u, which holds: {string.Join(", ", inputs.Select(input => input.Input))}.";
            yield return "Their series are not in this file. Give each stage of a step their values at its own time.";
        }

        yield return "The state x, with elements counted from 0 in this file, holds:";
        foreach (VariableArray array in equations.Arrays)
        {
            string order =
                array.Sizes.Length > 1 ? ", the last index running fastest"
                : array.Runs().Skip(1).Any() ? $", only {Equations.Writing.IndexedWriter.Declared(array)}"
                : "";
            string places =
                array.Count == 1
                    ? Message.Of($"{array.First}: {array.NameOf(0)}")
                    : Message.Of(
                        $"{array.First} to {array.First + array.Count - 1}: {array.NameOf(0)} to {array.NameOf(array.Count - 1)}{order}"
                    );
            yield return $"  {places}{(array.First < equations.SlowCount ? "" : " (hidden)")}";
        }
    }

    private static IEnumerable<string> Quoted(string heading, string? text) =>
        text is null || text.Length > MostQuotedCharacters
            ? []
            :
            [
                "",
                heading,
                .. text.Trim().ReplaceLineEndings("\n").Replace('\t', ' ').Split('\n').Select(line => "  " + line),
            ];

    private static string[] Ito =>
        [
            "But this model has noise in Ito's sense, so in that scheme add ito_correction(x) to the tendency in every stage.",
            "If all its noise is Ito's, an Euler-Maruyama step of tendency(x) + noise(x, w), without the correction, solves it too.",
        ];

    private static string[] Stepping(bool additive) =>
        [
            "The model is dx/dt = tendency(x) + noise(x, w), where w has one value for each noise source. To step it by h as",
            "ClosureModule does, renew every w before each step from an independent standard normal number z:",
            "  where its entry T of noise_times is 0 (white noise):  w = z / sqrt(h)",
            "  elsewhere (red noise; start from w = z):              w = exp(-h/T) w + sqrt(1 - exp(-2h/T)) z",
            "Let b be sqrt(2/h) with a random sign for each white noise, and 0 for red noise. For weak order two, then take",
            additive
                ? "one classical fourth-order Runge-Kutta step, with w + b in its first stage, w in the middle two and w - b in the last."
                : "two classical fourth-order Runge-Kutta steps of h/2, the first with w + b and the second with w - b. This reads the noise, whose size depends on x, in Stratonovich's sense; an Euler-Maruyama step would solve another equation.",
        ];
}
