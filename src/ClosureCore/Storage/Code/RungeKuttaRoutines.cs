using ClosureCore.Kernels;

namespace ClosureCore.Storage.Code;

/// <summary>Writes the step of <see cref="StagedStepper"/>, with the noise of <see cref="NoisePath"/>, for any length.</summary>
internal sealed class RungeKuttaRoutines(VectorField dynamics, ExportedRun run, ModelRoutines terms, SourceFile file)
    : StepRoutines(dynamics, run, terms, file)
{
    private static readonly Argument Length = new("h");

    private readonly bool _halves = !dynamics.IsNoiseAdditive;

    protected override IEnumerable<Routine> Scheme()
    {
        Argument[] noises =
            SourceCount == 0
                ? []
                : [new("w_first", SourceCount), new("w_middle", SourceCount), new("w_last", SourceCount)];
        var stages = new Routine(
            "runge_kutta",
            "One classical fourth-order Runge-Kutta step.",
            [Length, .. Signature.Interval, State, .. noises],
            [.. Arrays("y", "k1", "k2", "k3", "k4"), .. MiddleInputs],
            Stages
        );
        var stepBy = new Routine(
            "step_by",
            "Advances x by any length h.",
            [Length, .. StepArguments],
            SourceCount == 0 ? [] : NoiseLocals,
            SourceCount == 0 ? () => File.Invoke(stages) : () => WithNoise(stages)
        )
        {
            Visibility = Visibility.Prefixed,
        };
        return [stages, stepBy, Step([], () => File.Invoke(stepBy, ("h", File.NameOf("time_step"))))];
    }

    private Block[] NoiseLocals =>
        [
            Red is [] ? new("w", 0, SourceCount) : Scalar("memory"),
            new("w_first", 0, SourceCount),
            new("w_last", 0, SourceCount),
            .. Red.Length < SourceCount ? [Scalar("detour")] : (Block[])[],
            .. _halves ? MiddleInputs : [],
        ];

    private void Stages()
    {
        void Stage(double share, string slope, string noise, string result)
        {
            string length = share == 1 ? "h" : File.Number(share) + " * h";
            File.Fill("y", Count, $"{{x}} + {length} * {{{slope}}}");
            if (IsConfined)
            {
                // The integrator combines the stages as they are after the projection.
                Confine("y");
                File.Fill(slope, Count, File.Quotient("({y} - {x})", $"({length})"));
            }

            Rate(share, "y", noise, result);
        }

        Halfway();
        Rate(0, "x", "w_first", "k1");
        Stage(0.5, "k1", "w_middle", "k2");
        Stage(0.5, "k2", "w_middle", "k3");
        Stage(1, "k3", "w_last", "k4");
        File.Fill(
            "x",
            Count,
            $"{{x}} + h / {File.Number(6)} * ({{k1}} + {File.Number(2)} * ({{k2}} + {{k3}}) + {{k4}})"
        );
        Confine("x");
    }

    private void WithNoise(Routine stages)
    {
        RenewRedNoise();
        File.Each(Red, (source, _) =>
        {
            File.Assign(File.Element("w_first", source), File.Element("w", source));
            File.Assign(File.Element("w_last", source), File.Element("w", source));
        });
        int[] white = Sources(time => time == 0);
        File.Each(white, (source, turn) =>
        {
            string w = File.Element("w", source),
                sign = File.Call("sign", Normal(Red.Length + white.Length, turn));
            File.Assign(w, File.Quotient(Normal(Red.Length, turn), File.Call("sqrt", "h")));
            File.Assign("detour", $"{sign} * {File.Call("sqrt", File.Quotient(File.Number(2), "h"))}");
            File.Assign(File.Element("w_first", source), $"{w} + detour");
            File.Assign(File.Element("w_last", source), $"{w} - detour");
        });
        if (!_halves)
        {
            File.Invoke(stages, ("w_middle", "w"));
            return;
        }

        string half = $"{File.Number(0.5)} * h";
        Halfway();
        File.Invoke(stages, ("h", half), ("u_next", "u_middle"), ("w_middle", "w_first"), ("w_last", "w_first"));
        File.Invoke(
            stages,
            ("h", half),
            ("t", $"t + {half}"),
            ("u", "u_middle"),
            ("w_first", "w_last"),
            ("w_middle", "w_last")
        );
    }
}
