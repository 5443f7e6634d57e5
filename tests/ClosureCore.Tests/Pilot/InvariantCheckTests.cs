using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Simulation;

namespace ClosureCore.Tests.Pilot;

public class InvariantCheckTests
{
    // At this step the scheme dissipates 0.02 % of a unit oscillator's energy in each of the 800 steps.
    private static readonly RunSettings Coarse = new()
    {
        TimeStep = 0.5,
        SampleInterval = 0.5,
        SpinUp = 0,
        Duration = 400,
        Members = 1,
    };

    [Fact]
    public void A_hidden_variable_and_a_fitted_step_do_not_spare_a_model_the_check()
    {
        var written = ReducedModel.FromEquations("slow x; hidden m; x' = m; m' = -x; start x = 1");
        var fitted = new ReducedModel(null, written.Settings, written.Terms with { Step = 0.5 }, null, []);
        Assert.NotNull(fitted.Defaults.ReducedStep);
        AssertWarns(fitted);
    }

    [Fact]
    public void Equations_that_are_added_to_a_forced_and_damped_system_are_checked() =>
        AssertWarns(
            ReducedModel.FromEquations(
                "hidden p, q; p' = 50*q; q' = -50*p; start p = 1",
                SystemBuilder.BuiltIn("Lorenz96", new Dictionary<string, double> { ["K"] = 4, ["J"] = 2 })
            ),
            Coarse with
            {
                TimeStep = 0.01,
                SampleInterval = 0.01,
                Duration = 8,
            }
        );

    [Theory]
    [InlineData("Lorenz96", true)]
    [InlineData("RescaledLorenz96", true)]
    [InlineData("BurgersHopf", false)]
    public void Only_the_Lorenz_systems_are_known_to_have_no_invariants(string name, bool expected) =>
        Assert.Equal(expected, SystemBuilder.BuiltIn(name).Defaults.IsForcedAndDamped);

    private static void AssertWarns(ReducedModel model, RunSettings? settings = null) =>
        Assert.Contains(Simulator.Run(model, settings ?? Coarse).Warnings, warning =>
            warning.Contains("conserve a quadratic quantity", StringComparison.Ordinal)
        );
}
