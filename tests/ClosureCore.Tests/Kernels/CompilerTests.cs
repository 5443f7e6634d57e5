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

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public void A_polynomial_on_a_ring_takes_one_operation_a_term_in_one_loop(int width)
    {
        // Every product of powers of three neighbours up to the fourth degree, with a weight of its own. They are more than
        // the registers hold.
        int[][] powers =
        [
            .. from a in Enumerable.Range(0, 5)
            from b in Enumerable.Range(0, 5 - a)
            from c in Enumerable.Range(0, 5 - a - b)
            select new[] { a, b, c },
        ];
        const int Size = 12;
        Expr[] x = Expr.Variables(Spaces.Slow, Size);
        Expr Polynomial(int i) =>
            Expr.Sum(
                powers.Select(
                    (term, k) =>
                        (
                            Math.Cos(k + 1),
                            term.Index()
                                .Aggregate(Expr.One, (product, power) =>
                                    product * Expr.Power(x[(i + power.Index) % Size], power.Item)
                                )
                        )
                )
            );
        var plan = new KernelPlan(
            [.. Enumerable.Range(0, Size).Select(Polynomial)],
            Size,
            [.. Enumerable.Range(0, Size).Chunk(1)]
        );
        Assert.Single(plan.Loops);
        Assert.Equal(Size * powers.Length, plan.Work);

        Check(
            plan,
            state =>
                [
                    .. from i in Enumerable.Range(0, Size)
                    let terms = powers.Select(
                        (term, k) =>
                            term.Index()
                                .Aggregate(Math.Cos(k + 1), (product, power) =>
                                    product * Math.Pow(state[(i + power.Index) % Size], power.Item)
                                )
                    )
                    select (terms.Sum(), terms.Sum(Math.Abs)),
                ],
            StoreMode.Finish,
            width
        );
    }

    [Fact]
    public void Products_that_differ_only_in_their_brackets_all_count()
    {
        // With so few variables most products occur several times.
        const int Size = 3;
        var random = RandomStream.For(1, "brackets");
        int Below(int count) => (int)(random.NextBits() % (ulong)count);
        (Expr Value, Func<double[], (double Value, double Size)> At) Draw(int depth, bool isSum)
        {
            if (depth == 0 || (!isSum && Below(3) == 0))
            {
                int i = Below(Size);
                return (Expr.Variable(Spaces.Slow, i), state => (state[i], Math.Abs(state[i])));
            }

            var parts = Enumerable
                .Range(0, isSum ? 1 + Below(12) : 2)
                .Select(_ => Draw(depth - 1, Below(10) == 0))
                .ToArray();
            double[] weights = Array.ConvertAll(parts, _ => Below(3) == 0 ? 1 : random.NextNormal());
            double constant = Below(2) * random.NextNormal();
            return isSum
                ? (constant + Expr.Sum(weights.Zip(parts, (weight, part) => (weight, part.Value))), state =>
                    weights
                        .Zip(parts, (weight, part) => (weight, term: part.At(state)))
                        .Aggregate((Value: constant, Size: Math.Abs(constant)), (sum, next) =>
                            (
                                sum.Value + (next.weight * next.term.Value),
                                sum.Size + (Math.Abs(next.weight) * next.term.Size)
                            )
                        )
                )
                : (parts[0].Value * parts[1].Value, state =>
                    (parts[0].At(state), parts[1].At(state)) is var (a, b)
                        ? (a.Value * b.Value, a.Size * b.Size)
                        : default
                );
        }

        for (int trial = 0; trial < 60; trial++)
        {
            var sums = Enumerable.Range(0, Size).Select(_ => Draw(4, isSum: true)).ToArray();
            Check(
                new KernelPlan([.. sums.Select(sum => sum.Value)], Size),
                state => [.. sums.Select(sum => sum.At(state))],
                StoreMode.Advance,
                2
            );
        }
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
        Check(new KernelPlan(tendency, system.SlowCount), interpret, mode, width);
    }

    private static void Check(
        KernelPlan plan,
        Func<double[], (double Value, double Size)[]> interpret,
        StoreMode mode,
        int width
    )
    {
        var kernel = new Kernel(plan, mode, width);
        int count = plan.OutputCount;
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

        // The stages of a step share the scratch of the advancing kernel.
        double* output = Fill(1),
            scratch = (mode == StoreMode.Finish ? new Kernel(plan, StoreMode.Advance, width) : kernel).TakeScratch(
                arena
            );
        kernel.Run(Fill(0), null, scratch, output, Fill(2), Fill(3), mode == StoreMode.Assign ? 1 : Reach);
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
