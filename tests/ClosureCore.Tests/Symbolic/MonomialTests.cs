using ClosureCore.Equations;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using CsCheck;

namespace ClosureCore.Tests.Symbolic;

public class MonomialTests
{
    private static readonly Expr X = Expr.Variable(Spaces.Slow, 0);
    private static readonly Expr Y = Expr.Variable(Spaces.Slow, 1);

    [Fact]
    public void Collecting_terms_keeps_the_value() =>
        RandomSystem
            .Any(slow: 2, fast: 1, depth: 4)
            .Sample(
                random =>
                {
                    TwoScaleSystem system = SystemBuilder.FromEquations(random.Text);
                    double[] state = Plain.State(3);
                    foreach (Monomials monomials in new Monomials[] { new(), new(_ => new(-2, 2)) })
                    {
                        foreach ((Formula formula, Expr rate) in random.Equations.Zip(system.Expanded.Tendency))
                        {
                            formula.Check(state, system.Value(monomials.Collect(rate), state));
                            formula.Check(state, system.Value(Expr.Sum(monomials.Flat(rate)), state));
                        }
                    }
                },
                iter: 100
            );

    [Fact]
    public void Polynomials_in_one_variable_become_one()
    {
        Expr sum = (2 * (Expr.Power(1 + X, 3) - X)) - (0.5 * (4 + (4 * X * (X * X))));
        Assert.Equal([(4, X), (6, X * X)], new Monomials(_ => new(-1, 1)).Of(sum));
    }

    [Fact]
    public void Powers_of_a_variable_far_from_zero_are_taken_about_its_range()
    {
        Expr cube = Expr.Power((X - 288) / 2, 3);
        Assert.Equal([(0.125, Expr.Power(X - 288, 3))], new Monomials(_ => new(283, 293)).Of(cube));
    }

    [Fact]
    public void Equal_products_in_any_order_are_like_terms() =>
        Assert.True(new Monomials().Collect((X * Y * X) - (Y * (X * X))).IsZero);

    [Fact]
    public void Horners_rule_keeps_products_that_differ_only_in_their_brackets()
    {
        Expr nested = ClosureCore.Kernels.HornerForm.Of([(2 * (X * Y * X)) + (Y * (X * X))])[0];
        Assert.Equal(3 * 4 * 3, ExprWalks.Substitution(Spaces.Slow, i => 2 + i)(nested).Value);
    }

    [Fact]
    public void Brackets_do_not_hide_terms_from_the_count()
    {
        Expr weight = Expr.Variable(Spaces.Parameter, 0);
        Assert.Equal(4, TermCounter.Of(X + (Y * (1 + X + (X * X)))));
        Assert.Equal(2, TermCounter.Of((3 * Expr.Power(X - 288, 2)) + (Y * (X - Y))));
        Assert.Equal(1, TermCounter.Of(weight * (1 + X + Y)));
    }
}
