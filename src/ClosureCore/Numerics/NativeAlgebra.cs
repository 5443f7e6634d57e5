using ClosureCore.Foundation;

namespace ClosureCore.Numerics;

/// <summary>An installed BLAS and LAPACK, called through the Fortran symbols.</summary>
/// <remarks>
/// Every integer is passed as the address of a 64-bit value. On a little-endian machine that reads correctly
/// whether the library was built for 32-bit or for 64-bit integers.
/// OpenMP keeps its number of threads for each calling thread, so <c>setOwnThreads</c> is called every time.
/// </remarks>
internal sealed unsafe class NativeAlgebra(string name, nint library, nint setOwnThreads) : LinearAlgebra
{
    private readonly nint _dgemm = Find(library, "dgemm"),
        _dsyrk = Find(library, "dsyrk"),
        _dsyevd = Find(library, "dsyevd");

    public override string Name => name;

    /// <summary>Whether a library has the routines. None of them is called.</summary>
    public static bool IsIn(nint library) => Find(library, "dgemm") != 0 && Find(library, "dsyevd") != 0;

    /// <summary>Calls a setter, if the library has it.</summary>
    public static void Set(nint setter, int value)
    {
        if (setter != 0)
        {
            ((delegate* unmanaged<int, void>)setter)(value);
        }
    }

    public override void AddOuter(MatrixView a, MatrixView b, MatrixView sum) => Gemm((byte)'T', a, b, 1, sum);

    /// <summary>Our lower triangle is Fortran's upper one.</summary>
    public override void AddSquare(MatrixView a, MatrixView sum)
    {
        if (_dsyrk == 0 || a.Rows == 0 || a.Columns == 0)
        {
            base.AddSquare(a, sum);
            return;
        }

        var call = (delegate* unmanaged<
            byte*,
            byte*,
            long*,
            long*,
            double*,
            double*,
            long*,
            double*,
            double*,
            long*,
            nint,
            nint,
            void>)_dsyrk;
        (byte triangle, byte turn, double one) = ((byte)'U', (byte)'T', 1);
        (long order, long length, long stride, long sumStride) = (a.Rows, a.Columns, a.Stride, sum.Stride);
        Set(setOwnThreads, 1);
        call(&triangle, &turn, &order, &length, &one, a.Values, &stride, &one, sum.Values, &sumStride, 1, 1);
    }

    public override void Multiply(MatrixView a, MatrixView b, MatrixView product) => Gemm((byte)'N', a, b, 0, product);

    public override (double[] Values, double[] Vectors) Eigen(double[] matrix, int size)
    {
        var call = (delegate* unmanaged<
            byte*,
            byte*,
            long*,
            double*,
            long*,
            double*,
            double*,
            long*,
            long*,
            long*,
            long*,
            nint,
            nint,
            void>)_dsyevd;
        byte job = (byte)'V',
            triangle = (byte)'U';
        long order = size,
            workCount = 1 + (6 * order) + (2 * order * order),
            integerCount = 3 + (5 * order),
            info = 0;
        double[] vectors = [.. matrix],
            values = new double[size];
        fixed (
            double* a = vectors,
                w = values,
                work = new double[workCount]
        )
        fixed (long* integers = new long[integerCount])
        {
            Set(setOwnThreads, 1);
            call(&job, &triangle, &order, a, &order, w, work, &workCount, integers, &integerCount, &info, 1, 1);
        }

        return info == 0
            ? (values, vectors)
            : throw Failure.Result(
                "EigenFailed",
                $"{name} could not find eigenvalues (dsyevd gave {(int)info}). Set {Variable} to {EmbeddedAlgebra.Title} and try again."
            );
    }

    private static nint Find(nint library, string routine) =>
        new[] { routine + "_", routine, routine.ToUpperInvariant() }
            .Select(symbol => NativeFiles.Export(library, symbol))
            .FirstOrDefault(address => address != 0);

    /// <summary>Fortran sees each matrix transposed, so the factors change places.</summary>
    private void Gemm(byte turnB, MatrixView a, MatrixView b, double keep, MatrixView result)
    {
        var call = (delegate* unmanaged<
            byte*,
            byte*,
            long*,
            long*,
            long*,
            double*,
            double*,
            long*,
            double*,
            long*,
            double*,
            double*,
            long*,
            nint,
            nint,
            void>)_dgemm;
        byte turnA = (byte)'N';
        long m = result.Columns,
            n = result.Rows,
            k = a.Columns,
            strideA = a.Stride,
            strideB = b.Stride,
            strideResult = result.Stride;
        double one = 1;
        if (m > 0 && n > 0 && k > 0)
        {
            Set(setOwnThreads, 1);
            call(
                &turnB,
                &turnA,
                &m,
                &n,
                &k,
                &one,
                b.Values,
                &strideB,
                a.Values,
                &strideA,
                &keep,
                result.Values,
                &strideResult,
                1,
                1
            );
        }
    }
}
