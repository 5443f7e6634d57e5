using ClosureCore.Equations;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Kernels;

/// <summary>Compiled kernels against a plain interpreter.</summary>
public unsafe class CompilerTests
{
    private const double Reach = 0.375;

    public static TheoryData<int, bool> Ways { get; } =
        new()
        {
            { 1, false },
            { 1, true },
            { 2, false },
            { 2, true },
            { 4, false },
            { 4, true },
            { 8, false },
            { 8, true },
        };

    [Theory]
    [MemberData(nameof(Ways))]
    public void Random_equations_compile_in_every_store_mode(int width, bool rearranged) =>
        RandomSystem
            .Any(3, 4, depth: 4, polynomial: width % 4 == 0 && rearranged)
            .ForSeededCases(
                random =>
                    Array.ForEach(Enum.GetValues<StoreMode>(), mode =>
                        Check(random.Build(), Interpreter(random), mode, width, rearranged)
                    ),
                cases: 6
            );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Rearranged_equations_keep_their_value(bool polynomial) =>
        RandomSystem
            .Any(2, 2, depth: 4, polynomial)
            .ForSeededCases(
                random =>
                {
                    TwoScaleSystem system = random.Build();
                    double[] state = random.State();
                    Assert.All(random.Equations.Zip(Rearranger.Tidy(system.Expanded.Tendency, 2)), pair =>
                        pair.First.Check(state, system.Value(pair.Second, state))
                    );
                },
                cases: 600
            );

    [Fact]
    public void Hundreds_of_distinct_equations_compile() =>
        RandomSystem
            .Any(100, 200, depth: 4)
            .ForSeededCases(
                random => Check(random.Build(), Interpreter(random), StoreMode.Finish, Lanes.Width, rearranged: true),
                cases: 1
            );

    [Fact]
    public void Equations_too_large_for_one_statement_compile() =>
        RandomSystem
            .Any(2, 2, depth: 14)
            .ForSeededCases(
                random => Check(random.Build(), Interpreter(random), StoreMode.Advance, 2, rearranged: true),
                cases: 3
            );

    [Theory]
    [InlineData(1, false)]
    [InlineData(8, true)]
    public void Huge_sums_shared_definitions_and_varying_constants_compile(int width, bool rearranged)
    {
        const int N = 3000;
        TwoScaleSystem system = SystemBuilder.FromEquations(
            $"""
            slow x[2]; fast y[{N}]
            let mean = sum(j = 1..{N}, y[j])/{N}
            let flux[j] = y[j]*y[j+1] - mean
            x[i]' = sum(j = 1..{N}, cos(i*j)*y[j]*x[i]) - mean^2
            y[j]' = j/{N}*(flux[j] - flux[j-1]*x[j])
            """
        );
        Check(system, Naive, StoreMode.Finish, width, rearranged);

        static (double, double)[] Naive(double[] s)
        {
            double mean = s.Skip(2).Average();
            double Y(int j) => s[2 + ((j - 1 + N) % N)];
            double Flux(int j) => (Y(j) * Y(j + 1)) - mean;
            return
            [
                .. Enumerable
                    .Range(1, 2)
                    .Select(i =>
                        (Enumerable.Range(1, N).Sum(j => Math.Cos(i * j) * Y(j) * s[i - 1]) - (mean * mean), N / 10.0)
                    ),
                .. Enumerable
                    .Range(1, N)
                    .Select(j => ((double)j / N * (Flux(j) - (Flux(j - 1) * s[(j - 1) % 2])), 10.0)),
            ];
        }
    }

    [Fact]
    public void Indexed_equations_stay_loops_at_any_size()
    {
        static int Operations(int cells)
        {
            TwoScaleSystem system = SystemBuilder.FromEquations(
                BuiltInSystems.TextOf("Lorenz96"),
                new Dictionary<string, double> { ["K"] = cells, ["J"] = 4 }
            );
            return new KernelPlan(
                system.Dynamics.Tendency,
                system.SlowCount,
                Symmetry.Cells(system.Symmetry.State)
            ).Loops.Sum(loop => loop[0].Operations.Count);
        }

        Assert.InRange(Operations(1000), 1, Operations(20));
    }

    private static Func<double[], (double, double)[]> Interpreter(RandomSystem random) =>
        state => Array.ConvertAll(random.Equations, formula => formula.At(state));

    private static void Check(
        TwoScaleSystem system,
        Func<double[], (double Value, double Size)[]> interpret,
        StoreMode mode,
        int width,
        bool rearranged
    )
    {
        Expr[] tendency = rearranged
            ? Rearranger.Tidy(system.Expanded.Tendency, system.SlowCount)
            : system.Expanded.Tendency;
        var kernel = new Kernel(new KernelPlan(tendency, system.SlowCount), mode, width);
        int count = tendency.Length;
        using var arena = new Arena();
        double[] Values(int array, int lane) => Plain.State(count, (10 * array) + lane);
        double* Fill(int array)
        {
            double* values = arena.Take(count * width);
            for (int lane = 0; lane < width; lane++)
            {
                LaneLayout.Write(Values(array, lane), values, width, lane);
            }

            return values;
        }

        double* output = Fill(1);
        kernel.Run(
            Fill(0),
            null,
            kernel.TakeScratch(arena),
            output,
            Fill(2),
            Fill(3),
            mode == StoreMode.Assign ? 1 : Reach
        );
        for (int lane = 0; lane < width; lane++)
        {
            double[] state = Values(0, lane),
                before = Values(1, lane),
                first = Values(2, lane),
                second = Values(3, lane),
                actual = LaneLayout.Read(output, count, width, lane);
            foreach ((int i, (double f, double size)) in interpret(state).Index())
            {
                double expected = mode switch
                {
                    StoreMode.Assign => f,
                    StoreMode.Advance => first[i] + (Reach * f),
                    _ => before[i] + ((first[i] + (2 * second[i]) + state[i] - (4 * before[i])) / 3) + (Reach * f),
                };
                Assert.Equal(expected, actual[i], 1e-12 * (1 + size));
            }
        }
    }
}
