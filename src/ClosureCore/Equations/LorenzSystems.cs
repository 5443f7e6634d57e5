using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>
/// What the two Lorenz 96 models have beyond their equations: checks, computed parameters, defaults and a tuned kernel.
/// </summary>
internal static class LorenzSystems
{
    public const string Rescaled = "RescaledLorenz96";
    public const string Classic = "Lorenz96";
    private const int SmallestRing = 4;
    private const double LargestRescaledForcing = 1000;

    /// <summary>The parameters of the rescaled model that are measured unless given.</summary>
    public static IReadOnlyList<string> Measured { get; } = ["meanX", "stdX", "meanY", "stdY"];

    /// <summary>Whether a recipe is that of one of the two.</summary>
    public static bool Includes(SystemRecipe recipe) => recipe is { IsBuiltIn: true, Name: Rescaled or Classic };

    /// <summary>Checks the parameters, and measures into them those that were not given.</summary>
    public static (LorenzForm Form, SystemDefaults Defaults) Complete(
        string name,
        IDictionary<string, double> parameters,
        Func<string, bool> isGiven,
        WorkMonitor monitor
    )
    {
        int cells = Size(parameters, name == Rescaled ? "Nx" : "K", SmallestRing),
            cellSize = Size(parameters, "J", 1);
        if ((long)cells * (cellSize + 1) > EquationLimits.Variables)
        {
            throw Failure.Limit(
                "EquationsTooLarge",
                $"The system would have {(long)cells * (cellSize + 1)} variables, and the limit is {EquationLimits.Variables}. Use smaller sizes."
            );
        }

        var form = new LorenzForm(cells, cellSize);
        return name == Rescaled
            ? CompleteRescaled(form, parameters, isGiven, monitor)
            : CompleteClassic(form, parameters);
    }

    private static int Size(IDictionary<string, double> parameters, string name, int least) =>
        parameters[name] is var size && double.IsInteger(size) && size >= least
            ? (int)Math.Min(size, 1e9)
            : throw Failure.Argument(
                "InvalidSetting",
                $"{name} is {size}. Give a whole number of at least {least}{(least > 1 ? ": a smaller ring cannot hold the stencil from i-2 to i+1" : "")}."
            );

    private static (LorenzForm, SystemDefaults) CompleteRescaled(
        LorenzForm form,
        IDictionary<string, double> p,
        Func<string, bool> isGiven,
        WorkMonitor monitor
    )
    {
        Require.Positive(p["epsilon"], "epsilon");
        (double, double, double) Rescale(string forcing, string mean, string deviation, int size)
        {
            if (!isGiven(mean) || !isGiven(deviation))
            {
                (double Mean, double Deviation) climate =
                    Math.Abs(p[forcing]) <= LargestRescaledForcing
                        ? LorenzClimate.Of(p[forcing], size, monitor)
                        : throw Failure.Argument(
                            "InvalidSetting",
                            $"{forcing} is {p[forcing]}, and {mean} and {deviation} are measured only up to {LargestRescaledForcing}. Give them both."
                        );
                p[mean] = isGiven(mean) ? p[mean] : climate.Mean;
                p[deviation] =
                    isGiven(deviation) ? p[deviation]
                    : climate.Deviation > 1e-3 ? climate.Deviation
                    : throw Failure.Argument(
                        "InvalidSetting",
                        $"With {forcing} = {p[forcing]} the uncoupled ring comes to rest, so it has no spread to rescale by. Raise {forcing}, or give {deviation}."
                    );
            }

            Require.Positive(p[deviation], deviation);
            return (p[mean] / p[deviation], 1 / p[deviation], (p[forcing] - p[mean]) / (p[deviation] * p[deviation]));
        }

        form = form with
        {
            Slow = Rescale("Fx", "meanX", "stdX", form.Cells),
            Fast = Rescale("Fy", "meanY", "stdY", form.Cells * form.CellSize),
            Coupling = (p["a"], p["b"], p["c"], p["d"]),
            Feedback = p["lambdaY"] / form.CellSize,
            Drive = p["lambdaX"],
            Speed = 1 / p["epsilon"],
        };
        return (
            form,
            new SystemDefaults
            {
                IsForcedAndDamped = true,
                Full = new RunDefaults(
                    TimeStep: Round.Clean(0.1 * Math.Min(1, p["epsilon"])),
                    SampleInterval: 0.1,
                    SpinUp: 200,
                    Duration: 10_000
                ),
                Frozen = new RunDefaults(TimeStep: 0.1, SampleInterval: 0.1, SpinUp: 100, Duration: 100_000),
                ReducedStep = 0.1,
                CorrelationWindow = 50,
                MaxLag = 20,
                Range = (-5, 5),
                Center = false,
            }
        );
    }

    private static (LorenzForm, SystemDefaults) CompleteClassic(LorenzForm form, IDictionary<string, double> p)
    {
        (double forcing, double h, double b, double c) = (p["F"], p["h"], p["b"], p["c"]);
        Require.Positive(b, "b");
        Require.Positive(c, "c");

        // The literature's steps suit its parameters; stronger forcing or faster rings need them in proportion.
        double slowRate = Math.Max(1, Math.Abs(forcing) / 20),
            fastRate = slowRate * Math.Max(1, c / 10) * Math.Max(1, h * h);
        form = form with
        {
            Slow = (0, 1, forcing),
            Fast = (0, 1 / b, 0),
            Coupling = (1, 0, 0, 0),
            Feedback = h * c / b,
            Drive = h / (b * b),
            Speed = c * b,
        };
        return (
            form,
            new SystemDefaults
            {
                IsForcedAndDamped = true,
                Full = new RunDefaults(
                    TimeStep: Round.Down(0.001 / fastRate),
                    SampleInterval: 0.005,
                    SpinUp: 10,
                    Duration: 2000
                ),
                ReducedStep = Round.Down(0.005 / slowRate),
                MaxLag = 4,
            }
        );
    }
}
