using ClosureCore.Equations;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Symbolic;

public class ExprTests
{
    private static readonly Expr X = Expr.Variable(Spaces.Slow, 0),
        Y = Expr.Variable(Spaces.Fast, 0);

    [Fact]
    public void Simplified_expressions_keep_their_value() =>
        RandomSystem
            .Any(2, 3, depth: 5)
            .ForSeededCases(
                random =>
                {
                    TwoScaleSystem system = random.Build();
                    double[] state = random.State();
                    Assert.All(random.Equations.Zip(system.Expanded.Tendency), pair =>
                        pair.First.Check(state, system.Value(pair.Second, state))
                    );
                },
                cases: 400
            );

    [Fact]
    public void Derivatives_match_finite_differences_of_the_interpreter() =>
        RandomSystem
            .Any(2, 2, depth: 3)
            .ForSeededCases(
                random =>
                {
                    const double Step = 1e-7;
                    TwoScaleSystem system = random.Build();
                    double[] state = random.State(),
                        direction = random.State(1);
                    Func<Expr, Expr> derivative = ExprWalks.Derivative(variable =>
                        direction[system.Expanded.PlaceOf(variable)]
                    );

                    // Differences cannot follow the sine of a huge argument.
                    foreach (
                        (Formula formula, Expr rate) in random
                            .Equations.Zip(system.Expanded.Tendency)
                            .Where(pair => pair.First.At(state).Size < 1e4)
                    )
                    {
                        double At(double distance) =>
                            formula.At([.. state.Zip(direction, (value, slope) => value + (distance * slope))]).Value;
                        Assert.Equal(
                            (At(Step) - At(-Step)) / (2 * Step),
                            system.Value(derivative(rate), state),
                            1e-7 * (1 + formula.At(state).Size)
                        );
                    }
                },
                cases: 400
            );

    [Fact]
    public void Exact_text_reads_back_with_the_same_value() =>
        RandomSystem
            .Any(2, 2, depth: 4)
            .ForSeededCases(
                random =>
                {
                    SystemEquations equations = random.Build().Expanded;
                    string Write(Expr expr) =>
                        ExprText.Exact(expr, part =>
                            part.Kind == ExprKind.Variable ? equations.Names[equations.PlaceOf(part)] : null
                        );
                    TwoScaleSystem again = SystemBuilder.FromEquations(
                        "slow x[2]; fast y[2];"
                            + string.Join(
                                ';',
                                equations.Names.Zip(equations.Tendency, (name, rate) => $"{name}' = {Write(rate)}")
                            )
                    );
                    double[] state = random.State();
                    Assert.All(random.Equations.Zip(again.Expanded.Tendency), pair =>
                        pair.First.Check(state, again.Value(pair.Second, state))
                    );
                },
                cases: 300
            );

    [Fact]
    public void Equality_ignores_the_order_of_terms_and_factors_and_nothing_else()
    {
        Assert.Equal((X * Y) + (2 * X), (X * 2) + (Y * X));
        Expr[] different =
        [
            X,
            Y,
            X + Y,
            X - Y,
            Y - X,
            X * Y,
            X / Y,
            Y / X,
            X * X,
            Y * Y,
            X + 1,
            -X,
            Function.Sin.Of(X),
            Function.Cos.Of(X),
            Expr.Power(X, Y),
            Expr.Power(Y, X),
            (2 * X) + Y,
            X + (2 * Y),
            0,
            1,
        ];
        Assert.Equal(different.Length, different.Distinct().Count());
    }
}
