using ClosureCore.Numerics;
using CsCheck;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace ClosureCore.Tests.Numerics;

public unsafe class LinearAlgebraTests
{
    private delegate void Operation(MatrixView a, MatrixView b, MatrixView result);

    public static TheoryData<string> Backends =>
        [
            "current",
            "MathNet provider",
            .. from width in (int[])[8, 4, 2] where width <= Lanes.Width select $"{64 * width} bits",
        ];

    [Theory]
    [MemberData(nameof(Backends))]
    public void Products_match_plain_loops_at_every_shape(string backend)
    {
        LinearAlgebra algebra =
            backend == "current"
                ? LinearAlgebra.Current
                : new MathNetAlgebra("Managed", ManagedLinearAlgebraProvider.Instance);
        (Operation addOuter, Operation multiply) = backend switch
        {
            "512 bits" => (SimdProducts<Lanes512>.AddOuter, SimdProducts<Lanes512>.Multiply),
            "256 bits" => (SimdProducts<Lanes256>.AddOuter, SimdProducts<Lanes256>.Multiply),
            "128 bits" => (SimdProducts<Lanes128>.AddOuter, SimdProducts<Lanes128>.Multiply),
            _ => ((Operation)algebra.AddOuter, (Operation)algebra.Multiply),
        };
        Gen.Select(Gen.Int[1, 14], Gen.Int[1, 14], Gen.Int[1, 700])
            .ForSeededCases(
                shape =>
                {
                    (int m, int n, int k) = shape;
                    using var arena = new Arena();
                    MatrixView a = Random(arena, m, k),
                        b = Random(arena, n, k),
                        sum = Random(arena, m, n),
                        product = Random(arena, m, k);
                    double[] before = sum.ToArray();
                    addOuter(a, b, sum);
                    multiply(sum, b, product);
                    Assert.All(Enumerable.Range(0, m * n), e =>
                        Assert.Equal(
                            before[e] + Enumerable.Range(0, k).Sum(t => a[e / n][t] * b[e % n][t]),
                            sum[e / n][e % n],
                            1e-10
                        )
                    );
                    Assert.All(Enumerable.Range(0, m * k), e =>
                        Assert.Equal(
                            Enumerable.Range(0, n).Sum(j => sum[e / k][j] * b[j][e % k]),
                            product[e / k][e % k],
                            1e-9
                        )
                    );
                },
                25
            );
    }

    [Fact]
    public void The_self_test_passes_sound_libraries_and_fails_a_faulty_one()
    {
        Assert.True(new EmbeddedAlgebra().PassesSelfTest());
        Assert.True(LinearAlgebra.Current.PassesSelfTest());
        Assert.False(new DropsLastColumn().PassesSelfTest());
    }

    [Fact]
    public void The_environment_forces_the_choice()
    {
        Assert.Equal("Embedded", LinearAlgebra.Choose("embedded").Backend.Name);
        Sampling.AssertRefused("LinearAlgebraUnavailable", "OpenBLAS, Embedded", () => LinearAlgebra.Choose("Atlas"));
        if (Environment.GetEnvironmentVariable(LinearAlgebra.Variable) is { Length: > 0 } forced)
        {
            Assert.Equal(forced, ClosureRuntime.Describe().LinearAlgebra, ignoreCase: true);
        }
    }

    [Fact]
    public void Last_digits_do_not_depend_on_where_arrays_lie()
    {
        using var arena = new Arena();
        MatrixView data = Random(arena, 67, 203);
        double[] Square(int offset)
        {
            MatrixView moved = new(arena.Take((67 * 203) + offset) + offset, 67, 203),
                sum = new(arena.Take((67 * 67) + offset) + offset, 67, 67);
            for (int row = 0; row < 67; row++)
            {
                data.Row(row).CopyTo(moved.Row(row));
            }

            LinearAlgebra.Current.AddOuter(moved, moved, sum);
            return sum.ToArray();
        }

        Assert.All([1, 2, 3, 5], offset => Assert.Equal(Square(0), Square(offset)));
    }

    [Fact]
    public void Vectors_are_no_wider_than_the_run_was_limited_to() =>
        Assert.InRange(
            ClosureRuntime.Describe().VectorBits,
            128,
            int.TryParse(Environment.GetEnvironmentVariable("CLOSURE_EXPECTED_VECTOR_BITS"), out int bits) ? bits : 512
        );

    internal static MatrixView Random(Arena arena, int rows, int columns)
    {
        MatrixView view = MatrixView.Padded(arena, rows, columns);
        var random = RandomStream.For((rows * 1000) + columns, "matrix");
        for (int i = 0; i < rows * columns; i++)
        {
            view[i / columns][i % columns] = random.NextNormal();
        }

        return view;
    }

    private sealed class DropsLastColumn() : MathNetAlgebra("Faulty", ManagedLinearAlgebraProvider.Instance)
    {
        public override void AddOuter(MatrixView a, MatrixView b, MatrixView sum) =>
            base.AddOuter(a.Left(a.Columns - 1), b.Left(b.Columns - 1), sum);
    }
}
