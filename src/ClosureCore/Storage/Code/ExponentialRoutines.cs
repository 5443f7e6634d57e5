using ClosureCore.Kernels;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Code;

/// <summary>Writes the step of <see cref="ExponentialStep"/>. Its matrices hold for one length of step.</summary>
internal sealed class ExponentialRoutines : StepRoutines
{
    // Adding this and taking it away rounds values under 1e-100 to zero, before they become subnormal and slow.
    private const double Flush = 1e-84;

    private readonly int[] _noisy;
    private readonly Routine _negated,
        _halfDecay,
        _halfReach,
        _decay,
        _first,
        _middle,
        _last;
    private readonly Routine? _halfNoise;

    public ExponentialRoutines(VectorField dynamics, ExportedRun run, ModelRoutines terms, SourceFile file)
        : base(dynamics, run, terms, file)
    {
        LinearPart linear = dynamics.RequireLinear();
        ExponentialWeights weights = linear.WeightsAt(run.Stepping.Step);
        Routine Product(string name, string matrix, BlockMatrix entries) =>
            terms.Of(name, $"Multiplies x by {matrix}.", [new("x", Count)], Rows(entries, linear.Blocks));
        _noisy = weights.Noisy;
        _negated = Product("minus_linear", "-A, where A x is the linear part of the tendency", weights.Negated);
        _halfDecay = Product("half_decay", "exp(hA/2)", weights.HalfDecay);
        _halfReach = Product("half_response", "(exp(hA/2) - 1)/A", weights.HalfReach);
        _decay = Product("whole_decay", "exp(hA)", weights.Decay);
        _first = Product("first_weight", "the weight of the first stage", weights.First);
        _middle = Product("middle_weight", "the weight of each middle stage", weights.Middle);
        _last = Product("last_weight", "the weight of the last stage", weights.Last);
        _halfNoise = _noisy is []
            ? null
            : Product("half_noise", "a root of the covariance that white noise adds in h/2", weights.HalfNoise);
    }

    private bool ReadsLength => Signature.TakesTime || Red is not [];

    protected override IEnumerable<Routine> Scheme() =>
        new[]
        {
            _negated,
            _halfDecay,
            _halfReach,
            _decay,
            _first,
            _middle,
            _last,
            _halfNoise,
            Step(
                [
                    .. ReadsLength ? [Scalar("h")] : (Block[])[],
                    .. Red is [] ? [] : (Block[])[Scalar("memory")],
                    .. Arrays("y", "g", "a", "decayed", "k1", "k2", "k3", "k4"),
                    .. _noisy is [] ? [] : Arrays("noise_middle", "noise_end"),
                    .. MiddleInputs,
                ],
                Stages
            ),
        }.OfType<Routine>();

    /// <summary>The product of a matrix and the state. One product with a vector gives a column of every block.</summary>
    private Expr[] Rows(BlockMatrix matrix, int[][] blocks)
    {
        List<(double, Expr)>[] rows = [.. Enumerable.Range(0, Count).Select(_ => new List<(double, Expr)>())];
        for (int column = 0; column < blocks.Max(block => block.Length); column++)
        {
            int[][] reached = Array.FindAll(blocks, block => column < block.Length);
            var units = new double[Count];
            Array.ForEach(reached, block => units[block[column]] = 1);
            double[] entries = matrix.Times(units);
            foreach (int[] block in reached)
            {
                Expr variable = Expr.Variable(Spaces.Slow, block[column]);
                Array.ForEach(block, row => rows[row].Add((entries[row], variable)));
            }
        }

        return Array.ConvertAll(rows, Expr.Sum);
    }

    private void Stages()
    {
        (string middle, string end) = _noisy is [] ? ("", "") : (" + {noise_middle}", " + {noise_end}");
        if (ReadsLength)
        {
            File.Assign("h", File.Number(Run.Stepping.Step));
        }

        Halfway();
        DrawNoise();
        Nonlinear(0, "x", "k1");
        Apply(_halfDecay, "x", "decayed");
        Apply(_halfReach, "k1", "g");
        File.Fill("a", Count, "{decayed} + {g}");
        File.Fill("y", Count, "{a}" + middle);
        Nonlinear(0.5, "y", "k2");
        Apply(_halfReach, "k2", "g");
        File.Fill("y", Count, "{decayed} + {g}" + middle);
        Nonlinear(0.5, "y", "k3");
        File.Fill("y", Count, File.Number(2) + " * {k3} - {k1}");
        Apply(_halfReach, "y", "g");
        Apply(_halfDecay, "a", "y");
        File.Fill("y", Count, "{y} + {g}" + end);
        Nonlinear(1, "y", "k4");
        File.Fill("k2", Count, "{k2} + {k3}");
        Apply(_decay, "x", "decayed");
        Apply(_first, "k1", "a");
        Apply(_middle, "k2", "y");
        Apply(_last, "k4", "g");
        File.Fill("x", Count, "{decayed} + {a} + {y} + {g}" + end);
        Confine("x");
    }

    /// <summary>White noise enters through its exact effect at the middle and the end of the step, and not through w.</summary>
    private void DrawNoise()
    {
        RenewRedNoise();
        File.Each(Red is [] ? [] : Sources(time => time == 0), (source, _) =>
            File.Assign(File.Element("w", source), File.Number(0))
        );
        if (_halfNoise is null)
        {
            return;
        }

        File.Fill("y", Count, File.Number(0));
        foreach ((int half, string noise) in ((string[])["noise_middle", "noise_end"]).Index())
        {
            File.Each(_noisy, (variable, turn) =>
                File.Assign(File.Element("y", variable), Normal(Red.Length + (half * _noisy.Length), turn))
            );
            Apply(_halfNoise, "y", noise);
        }

        Apply(_halfDecay, "noise_middle", "g");
        File.Fill("noise_end", Count, "{noise_end} + {g}");
    }

    /// <summary>The right-hand side less its linear part.</summary>
    private void Nonlinear(double share, string state, string result)
    {
        File.Fill(state, Count, $"({{{state}}} + {File.Number(Flush)}) - {File.Number(Flush)}");
        Confine(state);
        Rate(share, state, "w", result);
        Apply(_negated, state, "g");
        File.Fill(result, Count, $"{{{result}}} + {{g}}");
    }

    private void Apply(Routine matrix, string vector, string result) =>
        File.Invoke(matrix, ("x", vector), ("f", result));
}
