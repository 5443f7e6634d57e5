using System.Numerics;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Fitting;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Closures;

/// <summary>The symmetry of phase, and the terms of slaved modes.</summary>
public sealed class GalerkinTests
{
    // Mode 2 follows u²/(20 - 4i), and so gives mode 1 the term -|u|² u/(1 - 0.2i).
    private const string TwoModes =
        "slow u; fast v; complex u, v; u' = (0.5 + im)*u - 20*conj(u)*v; v' = (-20 + 6*im)*v + u^2; noise u = 0.3";

    [Theory]
    [InlineData("KuramotoSivashinsky", 5)]
    [InlineData("BurgersHopf", 1)]
    public void Fourier_modes_turn_at_their_wavenumbers(string name, int slow)
    {
        PhaseSymmetry phases = PhaseSymmetry.Of(SystemBuilder.BuiltIn(name));
        Assert.Equal([0, slow], phases.GroupOf(slow));
        int[] places = [.. Enumerable.Range(0, slow), 2 * slow];
        Assert.Equal(
            Enumerable.Range(1, slow + 1).Select(k => (double)k),
            places.Select(i => phases.PairOf(i)!.Speed / phases.PairOf(0)!.Speed),
            (a, b) => Math.Abs(a - b) < 1e-6
        );
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("; b' += 1e-5", false)]
    [InlineData("; b' += 1e-3*b^3", false)]
    [InlineData("; noise b = 1", false)]
    [InlineData("; noise b = 1; noise c = 1", true)]
    public void Plain_variables_may_turn_unless_any_term_prefers_a_phase(string more, bool turns)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            $"slow a, b, c; fast y; a' = 1 - a - b^2 - c^2 + y; b' = a*b - 4*a*c - b; c' = 4*a*b + a*c - c; y' = a - y{more}"
        );
        Assert.Equal(turns ? [1, 2] : [1], PhaseSymmetry.Of(system).GroupOf(1));
        Assert.Null(PhaseSymmetry.Of(system).PairOf(0));
    }

    [Fact]
    public void The_terms_add_up_to_the_closure_of_the_slow_manifold()
    {
        // At a small amplitude u turns at 0.5 + i, so v = u²/(2 (0.5 + i) + 20 - 6i).
        TwoScaleSystem system = SystemBuilder.FromEquations(TwoModes);
        double[][] states =
        [
            [0.01, 0.02],
            [-0.02, 0.005],
        ];
        ModeTerm[] terms =
        [
            .. SlavedModes
                .Of(system, Moments.Of(states), new(states))!
                .Terms(system.Coupling.Close([.. system.Coupling.Forms.Select(form => form.Value)])),
        ];
        var u = new Complex(0.01, 0.02);
        Complex exact = -20 * Complex.Conjugate(u) * u * u / new Complex(21, -4);
        double Error(int order) =>
            StateSample.Evaluate(
                [
                    .. Enumerable
                        .Range(0, 2)
                        .Select(part =>
                            Expr.Sum(terms.Where(term => term.Order <= order).Select(term => term.Values[part]))
                        ),
                ],
                states
            )[0]
                is [var re, var im]
                ? (new Complex(re, im) / exact - 1).Magnitude
                : 0;

        // Each order gains the ratio of the rates, |1 + 2i|/|20 - 6i| = 0.107.
        Assert.Equal(0.107, Error(0), 0.002);
        Assert.Equal(0.107 * 0.107, Error(1), 0.001);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Memory_turns_with_the_state_and_finds_the_cubic_term(int seed)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(TwoModes);
        ModelRun run = Simulator.Run(system, new RunSettings { Duration = 4000, Seed = seed });
        ReducedModel model = new Reducer(run).Make(new ClosureSettings(ClosureKind.Memory));
        Complex Rate(Complex u) =>
            model.GetTendency([u.Real, u.Imaginary]) is [var re, var im] ? new Complex(re, im) : 0;
        Complex turn = Complex.FromPolarCoordinates(1, 2),
            start = new(0.6, 0.3);
        Assert.InRange((Rate(turn * start) - (turn * Rate(start))).Magnitude, 0, 1e-12);

        // Near the cycle the cubic term balances the growth, to within the noise and the lag of a tenth.
        Complex cubic = Rate(start) - (new Complex(0.5, 1) * start);
        Assert.InRange(
            (cubic / (-20 * start * Math.Pow(start.Magnitude, 2) / new Complex(20, -4)) - 1).Magnitude,
            0,
            0.15
        );
    }
}
