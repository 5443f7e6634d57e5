using ClosureCore.Equations;
using ClosureCore.Symbolic;
using static ClosureCore.Tests.Sampling;

namespace ClosureCore.Tests.Equations;

public class ObservableTests
{
    private static readonly Observables Reader = new(
        ["x[1]", "x[2]", "x[3]", "sst[2,3]", "order", "Ca (ng/g) or so"],
        new Dictionary<string, double> { ["N"] = 3, ["order"] = 100 },
        new()
    );

    [Theory]
    [InlineData("sum(i = 1..N, x[i]^2)", 14)]
    [InlineData("x[4] + sst[2,3]*order", 21)]
    [InlineData("Ca (ng/g) or so", 6)]
    [InlineData("2*\"Ca (ng/g) or so\" - x[1]", 11)]
    public void Variables_are_read_by_their_names(string text, double value) =>
        Assert.Equal(value, At(Reader.Value(text, "-Of")));

    [Theory]
    [InlineData("x[1] < 1", false)]
    [InlineData("x[1] <= 1", true)]
    [InlineData("x[1] ≥ 1", true)]
    [InlineData("1 < x[2] < 3", true)]
    [InlineData("2 < x[2] < 3", false)]
    [InlineData("order > 9 and x[1] > 9 or x[1] > 0", true)]
    [InlineData("order > 9 -and (x[1] > 9 || x[1] > 0)", false)]
    [InlineData("(x[1] + 1)*(x[2] + 1) > (5)", true)]
    [InlineData("\"Ca (ng/g) or so\" > 5", true)]
    public void A_margin_is_negative_where_its_condition_fails(string text, bool holds) =>
        Assert.Equal(holds, At(Reader.Margin(text, "-From")) >= 0);

    [Theory]
    [InlineData("x[1] -lt 2", "InvalidSetting", "with < or >")]
    [InlineData("1 < 2", "InvalidSetting", "variables")]
    [InlineData("x[1] + normal() < 2", "InvalidSetting", "random")]
    [InlineData("ordre < 2", "UnknownName", "order")]
    [InlineData("\"Ca\" < 2", "UnknownVariable", "Ca")]
    [InlineData("sst[1,1] < 2", "IndexOutOfRange", "sst")]
    [InlineData("order < 0,3", "SyntaxError", "point")]
    [InlineData("order < 1; slow y", "SyntaxError", "-From")]
    [InlineData("order <", "SyntaxError", "-From")]
    public void A_bad_condition_is_refused(string text, string id, string mention) =>
        AssertRefused(id, mention, () => Reader.Margin(text, "-From"));

    private static double At(Expr value) => ExprWalks.Substitution(Spaces.Slow, i => i + 1)(value).Value;
}
