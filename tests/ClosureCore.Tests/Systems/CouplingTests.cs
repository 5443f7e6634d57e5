using ClosureCore.Equations;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Systems;

public class CouplingTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_parts_add_up_to_the_equations(bool polynomial)
    {
        int inForm = 0;
        RandomSystem
            .Any(2, 2, depth: 3, polynomial)
            .ForSeededCases(
                random =>
                {
                    TwoScaleSystem system = random.Build();
                    double[] state = random.State();
                    inForm += system.Coupling is { FastFormViolation: null, Drives.Length: > 0 } ? 1 : 0;
                    Assert.All(Rebuild(system, state).Zip(random.Equations), pair =>
                        pair.Second.Check(state, pair.First)
                    );
                    foreach (Form form in system.Coupling.Forms.Where(form => form.Degree > 0))
                    {
                        double[] doubled = [0, 0, 2 * state[2], 2 * state[3]];
                        Assert.Equal(
                            Math.Pow(2, form.Degree) * system.Value(form.Value, state),
                            system.Value(form.Value, doubled),
                            1e-12
                        );
                    }
                },
                cases: 600
            );
        Assert.InRange(inForm, 50, 550);
    }

    [Fact]
    public void The_papers_model_has_two_drives_and_two_forms_to_a_cell()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            BuiltInSystems.TextOf("RescaledLorenz96"),
            new Dictionary<string, double>
            {
                ["b"] = -0.8,
                ["c"] = 0.3,
                ["d"] = -0.2,
            }
        );
        Coupling coupling = system.Coupling;
        Assert.Equal(
            (40, 40, 2, 2),
            (
                coupling.Drives.Length,
                coupling.Forms.Length,
                coupling.DriveOrbits.Members.Length,
                coupling.FormOrbits.Members.Length
            )
        );
        Assert.Equal(20, coupling.Forms.Count(form => form.IsSumOfSquares));
        Plain.Close(system.GetTendency(Plain.State(100)), Rebuild(system, Plain.State(100)));
    }

    [Fact]
    public void Off_diagonal_terms_and_any_dependence_on_x_are_within_the_method()
    {
        Coupling coupling = SystemBuilder
            .FromEquations(
                "slow x; fast p, q; x' = cos(x)*(p - q)*p; p' = tanh(p*q) + 3*q/(1 + x^2); q' = 2*exp(x) - q^3"
            )
            .Coupling;
        Assert.Equal((null, null), (coupling.SlowFormViolation, coupling.FastFormViolation));
        Assert.Equal([(0, 1, 3.0)], coupling.Drives[0].Multiplier);
        Assert.Equal([(1, 2.0)], coupling.Drives[1].Forcing);
        Assert.Equal((2, false), (coupling.Forms.Single().Degree, coupling.Forms[0].IsSumOfSquares));
    }

    [Theory]
    [InlineData("-x + 2*y^3", "-y", "'y^3' (line 2)", null)]
    [InlineData("y + sin(x*y)", "-y", "'sin(x*y)' (line 2)", null)]
    [InlineData("x/(1 + y^2)", "-y", "'x/(1 + y^2)' (line 2)", null)]
    [InlineData("y", "-y + x*y^2", null, "'x*y^2' (line 3)")]
    [InlineData("y", "tanh(x - y) - y", null, "'tanh(x - y)' (line 3)")]
    public void A_term_outside_the_method_is_quoted(string slow, string fast, string? slowQuote, string? fastQuote)
    {
        Coupling coupling = SystemBuilder.FromEquations($"slow x; fast y\nx' = {slow}\ny' = {fast}").Coupling;
        Assert.Contains(
            slowQuote ?? fastQuote!,
            slowQuote is null ? coupling.FastFormViolation : coupling.SlowFormViolation,
            StringComparison.Ordinal
        );
        Assert.Null(slowQuote is null ? coupling.SlowFormViolation : coupling.FastFormViolation);
    }

    [Theory]
    [InlineData("y[i] + sum(j = 1..N, y[j])/N")]
    [InlineData("x[i]*(y[i]^2 - sum(j = 1..N, y[j]^2 + y[j])/N)")]
    public void A_mean_field_is_one_form_and_not_a_part_of_every_form(string reading)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            $"parameter N = 300; slow x[N]; fast y[N]; x[i]' = {reading} - x[i]; y[i]' = x[i] - y[i]"
        );
        Assert.InRange(system.Coupling.Forms.Sum(form => form.Value.Terms().Count()), 600, 900);
        Assert.Equal(300, system.Coupling.Symmetry.State.Order);
        Plain.Close(system.GetTendency(Plain.State(600)), Rebuild(system, Plain.State(600)));
    }

    [Fact]
    public void Frozen_fast_equations_run_in_fast_time()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x; fast y; separation 0.01; x' = y; y' = (x^2*y - y^3)/0.01; noise x = 5, y = 30"
        );
        Assert.Equal(
            2 * (9 - 4),
            system
                .Limiting([9])
                .Evaluate([
                    [2],
                ])[0][0],
            1e-12
        );
        Assert.Equal(
            3,
            ExprWalks
                .Substitution(variable => variable.Uses == Spaces.Input ? 1 : 0)(system.Limiting([9]).Tendency[0])
                .Value,
            1e-12
        );
    }

    [Theory]
    [InlineData(6, "slow x[6]; fast y[6]; x[i]' = x[i-1] + y[i]; y[i]' = x[i]")]
    [InlineData(6, "slow x; fast y[6]; x' = sum(j = 1..6, y[j]); y[i]' = x*y[i+1]")]
    [InlineData(3, "slow x[6]; fast y[6]; x[i]' = (-1)^i*x[i-1] + y[i]; y[i]' = x[i]")]
    [InlineData(4, "slow x[4]; fast y[12]; x[i]' = y[3*i]; y[j]' = x[ceil(j/3)] - y[j+1]")]
    [InlineData(5, "slow u[5], v[5]; fast y[3, 5]; u[i]' = v[i+1]; v[i]' = y[1, i]; y[j, i]' = j*u[i]")]
    [InlineData(4, "slow x[4]; fast y[4, 4]; x[i]' = y[1, i]; y[j, i]' = j*x[i]")]
    [InlineData(1, "slow x[6]; fast y[6]; x[i]' = i*y[i]; y[i]' = x[i]")]
    [InlineData(1, "slow x[6]; fast y[6]; x[i]' = y[i]; y[i]' = x[1]")]
    [InlineData(1, "slow x[6]; fast y[6]; x[i]' = y[i]; y[i = 1..5]' = x[i]; y[6]' = 1.0000001*x[6]")]
    [InlineData(1, "slow x[6]; fast y[6]; x[i]' = y[i]; y[i]' = x[i]; noise y[2] = 1")]
    [InlineData(1, "slow x[5]; fast y[5]; x[i]' = y[2*i]; y[i]' = x[i]")]
    public void A_symmetry_is_found_exactly_when_the_equations_have_it(int order, string text)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(text);
        Assert.Equal(order, system.SymmetryOrder);
        double[] Shifted(double[] values) =>
            [.. values.Select((_, place) => values[system.Symmetry.State.Shift(place, 1)])];
        double[] state = Plain.State(system.SlowCount + system.FastCount);
        Plain.Close(Shifted(system.GetTendency(state)), system.GetTendency(Shifted(state)));
    }

    /// <summary>F from its resolved part and forms, and G from its drives where they describe it.</summary>
    private static double[] Rebuild(TwoScaleSystem system, double[] state)
    {
        Coupling coupling = system.Coupling;
        Assert.DoesNotContain(coupling.Resolved.Concat(coupling.Drives.Select(drive => drive.Strength)), part =>
            part.Uses.HasFlag(Spaces.Fast)
        );
        Expr[] slow =
        [
            .. coupling.Resolved.Zip(
                coupling.Close([.. coupling.Forms.Select(form => (Expr)system.Value(form.Value, state))]),
                (a, b) => a + b
            ),
        ];
        Expr[] fast = coupling.FastFormViolation is null
            ? coupling.Driven([.. coupling.Drives.Select(drive => system.Value(drive.Strength, state))])
            : [];
        Assert.DoesNotContain(fast, rate => rate.Uses.HasFlag(Spaces.Slow));
        return [.. slow.Concat(fast).Select(rate => system.Value(rate, state))];
    }
}
