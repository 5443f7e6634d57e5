using ClosureCore.Equations;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;
using CsCheck;

namespace ClosureCore.Tests.Simulation;

public class VariableMatcherTests
{
    private const string Square = "y[1,1] y[1,2] y[2,1] y[2,2]";

    [Theory]
    [InlineData("x[1] x[2]", "x_2 time x_1", "2 0", false)]
    [InlineData("x[1] x[2]", "X(1) X(0)", "1 0", false)]
    [InlineData("x[1] x[2]", "X1 X2 x1 x2", "2 3", false)]
    [InlineData("y1 y2", "y[2] y[1]", "1 0", false)]
    [InlineData("u U", "U u", "1 0", false)]
    [InlineData("x x1", "x1 x", "1 0", false)]
    [InlineData(Square, "y_1_1 y_2_1 y_1_2 y_2_2", "0 2 1 3", false)]
    [InlineData(Square, "y[0,0] y[1,0] y[0,1] y[1,1]", "0 2 1 3", false)]
    [InlineData(Square, "y4 y3 y2 y1", "3 2 1 0", true)]
    [InlineData("u v", "a b", "0 1", true)]
    [InlineData("x[1] x[2] y", "x[1] x[2] x[3]", "0 1 2", true)]
    public void Columns_are_matched_and_every_guess_is_told(string wanted, string columns, string places, bool guessed)
    {
        var warnings = new List<string>();
        Trajectory found = VariableMatcher.Find(Numbered(columns.Split()), wanted.Split(), warnings)!;
        Assert.Equal((places, guessed), (string.Join(' ', found.GetState(0)), warnings.Count > 0));
        Assert.Equal(wanted.Split(), found.Names);
    }

    [Theory]
    [InlineData("x[1] x[2]", "x1 x2 x3")]
    [InlineData("x[1] x[2]", "x0 x1 x2")]
    [InlineData("x[1] x[2]", "x5 x6")]
    [InlineData("x[1] x[2]", "x1 x3")]
    [InlineData("x[1] x[2]", "x1 x_1")]
    [InlineData("y1 y2", "y0 y1")]
    [InlineData("u v", "v w")]
    [InlineData("u U", "u w")]
    [InlineData("u v", "u u v")]
    [InlineData("u v", "a b c")]
    [InlineData("y[1,1] y[1,2]", "y[1,1] y[2,1]")]
    [InlineData("y[1,1] y[1,2]", "y11 y12")]
    public void Columns_that_may_be_something_else_do_not_match(string wanted, string columns) =>
        Assert.Null(VariableMatcher.Find(Numbered(columns.Split()), wanted.Split(), []));

    [Fact]
    public void Any_order_and_punctuation_gives_the_same_variables()
    {
        string[] wanted =
        [
            "T",
            .. Enumerable.Range(1, 12).Select(i => $"x[{i}]"),
            .. Enumerable.Range(0, 22).Select(k => $"y[{(k / 11) + 1},{(k % 11) + 1}]"),
        ];
        Gen.Select(
                Gen.Shuffle(Enumerable.Range(0, wanted.Length).ToArray()),
                Gen.Int[0, 3].Select(style => "[,](,)__ .. ".Substring(3 * style, 3))
            )
            .ForSeededCases(
                drawn =>
                {
                    (int[] order, string marks) = drawn;
                    Trajectory data = Trajectory.FromSamples(
                        [
                            .. order.Select(i =>
                                wanted[i].Replace('[', marks[0]).Replace(',', marks[1]).Replace(']', marks[2])
                            ),
                        ],
                        1,
                        [.. order.Select(i => (double)i)]
                    );
                    Assert.Equal(
                        Enumerable.Range(0, wanted.Length).Select(i => (double)i),
                        VariableMatcher.Find(data, wanted, [])!.GetState(0)
                    );
                },
                cases: 50
            );
    }

    [Fact]
    public void Data_stands_in_for_a_run_only_under_the_right_names()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations("slow X[2]; fast x[2]; X[i]' = x[i]; x[i]' = -X[i]");
        ModelRun run = Simulator.FromData(system, Numbered("x2 x1 X2 X1".Split()));
        Assert.Equal([3, 2, 1, 0], run.FinalState[0]);
        Assert.Empty(run.Warnings);
        Plain.Refused("VariablesDiffer", "x1, x2", () => Simulator.FromData(system, Numbered("x1 x2".Split())));
        Assert.StartsWith(
            "Only the slow variables",
            Simulator.FromData(system, Numbered("X1 X2 x1 x2 x3".Split())).Warnings.Single(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Unnamed_columns_that_fit_another_array_are_not_taken_in_order() =>
        Assert.Null(VariableMatcher.Find(Numbered(["x[1]", "x[2]"]), ["y[1]", "y[2]"], [], ["x[1]", "x[2]"]));

    private static Trajectory Numbered(string[] columns) =>
        Trajectory.FromSamples(columns, 1, [.. columns.Select((_, place) => (double)place)]);
}
