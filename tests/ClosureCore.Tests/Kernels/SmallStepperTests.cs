using ClosureCore.Equations;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Tests.Kernels;

public unsafe class SmallStepperTests
{
    private static readonly Dictionary<string, Func<VectorField>> Fields = new()
    {
        ["additive noise"] = () => SystemBuilder.BuiltIn("AdditiveTriad").Dynamics,
        ["held values"] = () => SystemBuilder.BuiltIn("AdditiveTriad").FrozenAtInputs(),
        ["functions of held values"] = () =>
            SystemBuilder
                .FromEquations("slow x; fast y[5]; x' = y[1]; y[i]' = cos(x)*x - exp(sin(x))*y[i]; noise y[i] = 1")
                .FrozenAtInputs(),
        ["no noise"] = () => Of("slow x; fast y, z; x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z"),
        ["noise that depends on the state"] = () => Of("slow x; fast y; x' = y - x; y' = -3*y; noise x = 0.3*x, y = 1"),
        ["functions"] = () =>
            Of("slow x; fast y; x' = tanh(y) - min(x, 0.2)/(2 + y^2); y' = -sign(x) - abs(y)*y; noise y = 2"),
        ["edges"] = () => Of("slow x; fast y; x' = 5 - x; y' = -2 - y; noise x = 4*sqrt(x + 9), y = sqrt(3 - y)"),
        ["red noise"] = () =>
            new(["x"], 1, () => [Input(0) + Input(1) - Expr.Variable(Spaces.Slow, 0)]) { NoiseTimes = [0.3, 0] },
    };

    public static TheoryData<string> Names => [.. Fields.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void It_gives_the_bits_of_the_staged_one(string name)
    {
        VectorField field = Fields[name]();
        Assert.True(SmallStepper.Suits(field, 0.001));
        double[] Path(bool small, bool single, int first, int batches)
        {
            using var arena = new Arena();
            int width = Lanes.Width;
            RandomStream[] streams =
            [
                .. Enumerable.Range(first * width, batches * width).Select(member => RandomStream.For(member, "small")),
            ];
            var stepping = new Stepping(0.001, IsSingle: single);
            Stepper stepper = small
                ? new SmallStepper(field, stepping, streams, arena)
                : new StagedStepper(field, stepping, streams, arena);
            for (int lane = 0; lane < streams.Length; lane++)
            {
                RandomStream random = streams[lane].Branch(-1);
                double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextNormal())];
                LaneLayout.Write(Draw(field.Count), stepper.StateOf(lane / width), width, lane % width);
                LaneLayout.Write(Draw(field.InputCount), stepper.Inputs[lane / width].Values, width, lane % width);
            }

            Array.ForEach([1, 150, 0, 33], steps => stepper.Advance(steps));
            return
            [
                .. Enumerable
                    .Range(0, streams.Length)
                    .SelectMany(lane =>
                        LaneLayout.Read(stepper.StateOf(lane / width), field.Count, width, lane % width)
                    ),
            ];
        }

        double[] staged = [.. Path(small: false, single: false, 0, 1), .. Path(small: false, single: false, 1, 1)];
        Assert.Equal(staged.Length, staged.Distinct().Count(double.IsFinite));
        Assert.Equal(staged, Path(small: true, single: false, 0, 2));
        Assert.Equal(staged[(staged.Length / 2)..], Path(small: true, single: false, 1, 1));
        Assert.Equal(Path(small: false, single: true, 0, 2), Path(small: true, single: true, 0, 2));
    }

    private static VectorField Of(string equations) => SystemBuilder.FromEquations(equations).Dynamics;

    private static Expr Input(int source) => Expr.Variable(Spaces.Input, source);
}
