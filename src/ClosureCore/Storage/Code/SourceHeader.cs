using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Code;

/// <summary>The opening comment of an exported model: what it is, where it came from and how to step it.</summary>
internal static class SourceHeader
{
    private const int MostQuotedCharacters = 4000;

    /// <param name="model">The model.</param>
    /// <param name="file">The file, which gives the names and the syntax.</param>
    /// <param name="exports">What it holds.</param>
    /// <param name="parameters">Which parameters are variables, and why the others are not.</param>
    /// <param name="warnings">Those about the step.</param>
    public static IEnumerable<string> Of(
        ReducedModel model,
        SourceFile file,
        Exports exports,
        ExportedParameters parameters,
        IEnumerable<string> warnings
    ) =>
        [
            // Python reads an encoding from the first two lines, so they hold no text of the user's.
            $"A reduced model, written by ClosureModule {Product.Version}.",
            "",
            .. Origin(model),
            .. model.Warnings.Concat(warnings).Select(warning => $"Warning: {warning}"),
            "",
            file.Usage,
            .. Layout(model.Expanded, file.Signature.TakesTime),
            .. exports.Run is null ? [] : Running(model, file, exports, exports.Run),
            .. Parameters(model, file, parameters),
            "",
            .. Scheme(model, exports.Run),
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

    private static IEnumerable<string> Running(ReducedModel model, SourceFile file, Exports exports, ExportedRun run)
    {
        yield return "";
        yield return Message.Of($"To run the model, with steps of {run.Stepping.Step}:");
        foreach (string line in file.Example(exports))
        {
            yield return "  " + line;
        }

        yield return "Leave out a spin-up before taking statistics.";
        yield return run.NormalCount > 0
            ? $"Each step needs {file.NameOf("normal_count")} new independent standard normal numbers in z, from a generator of your own."
            : "The model has no noise, so the members of an ensemble must start from different states.";
        if (file.Signature.HasRedNoise)
        {
            yield return "w carries the red noise from step to step. Start it with standard normal numbers.";
        }

        if (file.Signature.InputCount > 0)
        {
            yield return "u and u_next are the inputs at the start and at the end of a step, which takes a straight line between them.";
        }

        if (model.HiddenNames.Count > 0)
        {
            yield return "To begin at other slow values, pass the state through the function start, which sets the hidden ones.";
        }

        if (run.ShortStep is { } step)
        {
            yield return Message.Of(
                $"The step is as long as the climate of a default run allows. Take {step} for forecasts and transients, for much longer runs, at other parameters, or if a run blows up."
            );
        }

        yield return run.Stepping.IsExponential
            ? "The step cannot be changed here. Export the model with -TimeStep."
            : $"{file.NameOf("step_by")} takes the length of the step, h, before the same arguments. A longer step can give another climate.";
    }

    private static IEnumerable<string> Parameters(ReducedModel model, SourceFile file, ExportedParameters parameters)
    {
        if (parameters.Model.Names is [] && parameters.Fixed.Count == 0)
        {
            yield break;
        }

        yield return "";
        if (parameters.Scalars is not [] || parameters.Weights is not [])
        {
            yield return "These variables may be changed between calls, with the effect that -Parameter has. The time step does not follow them.";
        }

        HashSet<string> replaced = parameters.Model.ReadBy(parameters.Model.Replaced);
        foreach (string name in parameters.Scalars)
        {
            string limit =
                model.Over.FirstOrDefault(range => range.Name == name) is { } range
                    ? $". The closure was made for {range}, and keeps its values at the ends of that range"
                : replaced.Contains(name)
                    ? ". It also acts on the coupling or the fast variables, which the closure cannot follow"
                : "";
            yield return $"  {file.Parameter(name)}: {name}{limit}";
        }

        if (parameters.Weights is not [])
        {
            yield return $"  {file.NameOf("weights")}: the fitted {ExportedParameters.Label(parameters.Weights)}, from element 0. The model's Estimates say what each multiplies";
        }

        foreach (var alike in parameters.Fixed.GroupBy(one => one.Value, one => one.Key).OrderBy(alike => alike.Key))
        {
            string reason = alike.Key switch
            {
                Fixing.Unused => "no term of the reduced model reads them",
                Fixing.Derived => "they are defined by other parameters, and follow those",
                Fixing.Structural => "they are sizes or indices",
                Fixing.Form => "other values change the form of the model or its domain (export it at those values)",
                _ =>
                    "the matrices of the exponential scheme hold them (export it at other values, or with -Scheme RungeKutta)",
            };
            yield return $"Not variables here, because {reason}: {string.Join(", ", alike)}.";
        }
    }

    private static IEnumerable<string> Scheme(ReducedModel model, ExportedRun? run) =>
        [
            .. run?.Stepping.IsExponential == true ? Exponential(model.Dynamics.NoiseTimes is not [])
            : model.Dynamics.NoiseTimes is []
                ?
                [
                    "The model is dx/dt = tendency(x). ClosureModule steps it with the classical fourth-order Runge-Kutta scheme.",
                ]
            : Stepping(model.Dynamics.IsNoiseAdditive),
            .. model.Expanded.Noise.NeedsItoCorrection ? Ito : [],
            .. model.Dynamics.Domain.Held is []
                ? []
                : (string[])["A stage that leaves the domain of a root or a logarithm is moved back to its edge."],
        ];

    private static string[] Exponential(bool noisy) =>
        [
            $"The model is dx/dt = tendency(x){(noisy ? " + noise(x, w)" : "")}. Its step is the fourth-order exponential Runge-Kutta scheme (Cox and Matthews 2002), which treats the linear terms and any white noise exactly. An explicit scheme may need a much shorter step.",
            .. noisy
                ? (string[])
                    [
                        "A source w is white noise of unit intensity where its entry of noise_times is 0, and elsewhere red noise of unit variance with that correlation time.",
                    ]
                : [],
        ];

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
