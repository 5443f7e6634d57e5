using ClosureCore.Equations;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Equations;

public class SystemDefinitionTests
{
    [Fact]
    public void A_definition_in_code_is_analysed_like_equations()
    {
        const int N = 5;
        TwoScaleSystem system = SystemBuilder.FromDefinition(
            new Definition(N, N, (x, y) =>
                [
                    .. x.Select((here, i) => (x[(i + 1) % N] * Term.Call("sin", here)) - (Term.Sum(y) / 3)),
                    .. y.Select((here, i) => (-here + (x[i] * y[(i + 2) % N])) / 0.1),
                ]
            )
            {
                Separation = 0.1,
                Noise = [0, 0, 0, 0, 0, 2, 2, 2, 2, 2],
                Start = Plain.State(2 * N),
            }
        );
        double[] s = Plain.State(2 * N, 2);
        Plain.Close(
            [
                .. Enumerable.Range(0, N).Select(i => (s[(i + 1) % N] * Math.Sin(s[i])) - (s[N..].Sum() / 3)),
                .. Enumerable.Range(0, N).Select(i => 10 * ((s[i] * s[N + ((i + 2) % N)]) - s[N + i])),
            ],
            system.GetTendency(s)
        );
        Assert.Equal(
            (N, 0.1, N, N),
            (system.SymmetryOrder, system.Separation, system.Coupling.Drives.Length, system.Dynamics.NoiseTimes.Length)
        );
        Assert.Equal(Plain.State(2 * N), system.Expanded.Start.Select(start => start!.Value));
    }

    [Fact]
    public void Shared_and_deep_terms_stay_small_as_text()
    {
        TwoScaleSystem system = SystemBuilder.FromDefinition(
            new Definition(1, 1, (x, y) =>
                [
                    Enumerable.Range(0, 25).Aggregate(x[0], (t, _) => 2.9 * t * (1 - t)),
                    Enumerable.Range(0, 150).Aggregate(y[0], (t, _) => Term.Call("cos", t)),
                ]
            )
        );
        Plain.Close(
            [
                Enumerable.Range(0, 25).Aggregate(0.3, (t, _) => 2.9 * t * (1 - t)),
                Enumerable.Range(0, 150).Aggregate(0.4, (t, _) => Math.Cos(t)),
            ],
            system.GetTendency([0.3, 0.4])
        );
        Assert.InRange(system.Equations.Length, 1, 3000);
    }

    [Fact]
    public void Faulty_definitions_are_refused()
    {
        static void Refused(string id, string part, Definition definition) =>
            Plain.Refused(id, part, () => SystemBuilder.FromDefinition(definition));
        Refused("InvalidDefinition", "exactly 2 terms", new(1, 1, (x, _) => x));
        Refused("InvalidDefinition", "exactly 2 terms", new(1, 1, (x, _) => Enumerable.Repeat(x[0], int.MaxValue)));
        Refused("InvalidDefinition", "finite", new(1, 1, (x, y) => [x[0] / 0, y[0]]));
        Refused("InvalidSetting", "FastCount", new(1, 0, (x, _) => x));
        Refused("InvalidState", "noise has 1 values", new(1, 1, (x, y) => [x[0], y[0]]) { Noise = [1] });
        Refused("UnknownName", "Did you mean 'sqrt'?", new(1, 1, (x, y) => [Term.Call("sqtr", x[0]), y[0]]));
        Refused("EquationsTooLarge", "Term.Sum", new(1, 1000, (_, y) => [y.Aggregate((a, b) => a + b), .. y]));
    }

    private sealed record Definition(
        int SlowCount,
        int FastCount,
        Func<IReadOnlyList<Term>, IReadOnlyList<Term>, IEnumerable<Term>> Rates
    ) : ISystemDefinition
    {
        public string Name => "Coded";

        public double Separation { get; init; } = 1;

        public IReadOnlyList<double>? Noise { get; init; }

        public IReadOnlyList<double>? Start { get; init; }

        public IEnumerable<Term> Tendency(IReadOnlyList<Term> x, IReadOnlyList<Term> y) => Rates(x, y);
    }
}
