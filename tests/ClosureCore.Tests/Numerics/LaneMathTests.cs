using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Tests.Numerics;

/// <summary>The vector functions, as kernels call them, against the runtime's scalar ones.</summary>
public unsafe class LaneMathTests
{
    // Every size of number and both signs, among the edges of each reduction. Unlike arguments share a vector.
    private static readonly double[] Arguments = MakeArguments();

    public static TheoryData<string> Names => ["exp", "log", "sin", "cos", "tanh"];

    [Theory]
    [MemberData(nameof(Names))]
    public void It_is_right_to_three_units_in_the_last_place(string name)
    {
        foreach ((double x, double actual) in Arguments.Zip(Evaluate(name, Arguments, Lanes.Width)))
        {
            // The scalar function may itself be off by one unit.
            double expected = Function.ByName[name].Evaluate(x, 0),
                unit = Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected);
            Assert.True(
                expected.Equals(actual) || Math.Abs(actual - expected) <= 4 * unit,
                $"{name}({x:R}) = {actual:R}"
            );
            Assert.True(name is "exp" or "log" || !(Math.Abs(actual) > 1), $"{name}({x:R}) = {actual:R}");
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_lane_has_the_same_bits_at_any_width_and_beside_any_others(string name)
    {
        double[] narrow = Evaluate(name, Arguments, 2);
        Assert.Equal(narrow, Evaluate(name, Arguments, 4));
        Assert.Equal(narrow[1..], Evaluate(name, Arguments[1..], 8));
    }

    [Theory]
    [InlineData("exp", 0, 1)]
    [InlineData("log", 1, 0)]
    [InlineData("sin", 0, 0)]
    [InlineData("sin", Math.PI / 2, 1)]
    [InlineData("cos", 0, 1)]
    [InlineData("tanh", 0, 0)]
    [InlineData("tanh", -40, -1)]
    public void Exact_values_stay_exact(string name, double x, double expected) =>
        Assert.Equal([expected], Evaluate(name, [x], Lanes.Width));

    [Theory]
    [MemberData(nameof(Names))]
    public void Single_precision_rounds_the_double_value(string name)
    {
        using var arena = new Arena();
        double* values = arena.Take(Lanes.Width);
        float[] arguments = [.. Enumerable.Range(1, 2 * Lanes.Width).Select(lane => 0.37f * lane)];
        var lanes = new Span<float>(values, arguments.Length);
        arguments.CopyTo(lanes);
        new Kernel(PlanOf(name), StoreMode.Assign, Lanes.Width, single: true).Run(values, null, null, values);
        Assert.Equal(arguments.Select(x => (float)Function.ByName[name].Evaluate(x, 0)), lanes.ToArray());
    }

    private static KernelPlan PlanOf(string name) => new([Function.ByName[name].Of(Expr.Variable(Spaces.Slow, 0))], 1);

    private static double[] Evaluate(string name, double[] arguments, int width)
    {
        var kernel = new Kernel(PlanOf(name), StoreMode.Assign, width);
        double[] values = [.. arguments, .. new double[width]];
        fixed (double* first = values)
        {
            for (int place = 0; place < arguments.Length; place += width)
            {
                kernel.Run(first + place, null, null, first + place);
            }
        }

        return values[..arguments.Length];
    }

    private static double[] MakeArguments()
    {
        var random = RandomStream.For(1, "functions");
        double[] edges =
        [
            0,
            1,
            double.Epsilon,
            Math.ScaleB(1, -1022),
            double.MaxValue,
            double.PositiveInfinity,
            double.NaN,
            Math.Sqrt(0.5),
            354,
            708,
            709.78,
            745,
            1 << 21,
            .. Enumerable.Range(1, 2000).Select(k => k * Math.PI / 4),
            .. Enumerable.Range(1, 2000).Select(k => 667 * k * Math.PI / 2),
        ];
        return
        [
            .. edges.SelectMany(x => (double[])[x, -x, Math.BitIncrement(x), Math.BitDecrement(x)]),
            .. Enumerable
                .Range(0, 20_000)
                .SelectMany(_ =>
                    (double[])
                        [
                            random.NextNormal(),
                            300 * random.NextNormal(),
                            1 + (1e-6 * random.NextNormal()),
                            BitConverter.UInt64BitsToDouble(random.NextBits()),
                        ]
                ),
        ];
    }
}
