using System.Runtime.InteropServices;
using ClosureCore.Foundation;

namespace ClosureCore.Numerics;

/// <summary>An installed BLAS and LAPACK, called through the Fortran symbols.</summary>
/// <remarks>
/// Every integer is passed as the address of a 64-bit value. On a little-endian machine that reads correctly
/// whether the library was built for 32-bit or for 64-bit integers.
/// OpenMP keeps its number of threads for each calling thread, so <c>setOwnThreads</c> is called every time.
/// </remarks>
internal sealed unsafe class NativeAlgebra(string name, nint dgemm, nint dsyevd, nint setOwnThreads) : LinearAlgebra
{
    private const int Serial = 0,
        OpenMp = 2,
        MklReproducible = 2;

    public static readonly string[] MklFiles =
    [
        "libmkl_rt.so.3",
        "libmkl_rt.so.2",
        "libmkl_rt.so",
        "mkl_rt.3.dll",
        "mkl_rt.2.dll",
        "mkl_rt.dll",
        "libmkl_rt.2.dylib",
        "libmkl_rt.dylib",
    ];

    public static readonly string[] OpenBlasFiles =
    [
        "libopenblasp.so.0",
        "libopenblas.so.0",
        "libopenblas.so",
        "libopenblas.dll",
        "openblas.dll",
        "libopenblas.0.dylib",
        "libopenblas.dylib",
    ];

    public override string Name => name;

    public static LinearAlgebra? Load(string name, string[] files)
    {
        foreach (string file in files)
        {
            if (
                !NativeLibrary.TryLoad(file, out nint library)
                || Find(library, "dgemm") is not (not 0 and var dgemm)
                || Find(library, "dsyevd") is not (not 0 and var dsyevd)
            )
            {
                continue;
            }

            // A serial OpenBLAS shares its buffers without locks, so two of our threads could spoil each other's
            // products.
            int threading = Export(library, "openblas_get_parallel") is not 0 and var ask
                ? ((delegate* unmanaged<int>)ask)()
                : -1;
            if (threading == Serial)
            {
                continue;
            }

            // Without this mode MKL's last digits depend on where arrays lie. It can only be set before the first
            // computation.
            if (Environment.GetEnvironmentVariable("MKL_CBWR") is null)
            {
                Call(Export(library, "MKL_CBWR_Set"), MklReproducible);
            }

            // Our own threads already fill the cores, and a library's threads would reorder its sums.
            Call(Export(library, "openblas_set_num_threads"), 1);
            Call(Export(library, "MKL_Set_Num_Threads"), 1);
            return new NativeAlgebra(
                name,
                dgemm,
                dsyevd,
                threading == OpenMp ? Export(library, "omp_set_num_threads") : 0
            );
        }

        return null;
    }

    public override void AddOuter(MatrixView a, MatrixView b, MatrixView sum) => Gemm((byte)'T', a, b, 1, sum);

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
            void>)dsyevd;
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
            Call(setOwnThreads, 1);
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
            .Select(symbol => Export(library, symbol))
            .FirstOrDefault(address => address != 0);

    private static nint Export(nint library, string symbol) =>
        NativeLibrary.TryGetExport(library, symbol, out nint address) ? address : 0;

    /// <summary>Calls a setter, if the library has it.</summary>
    private static void Call(nint setter, int value)
    {
        if (setter != 0)
        {
            ((delegate* unmanaged<int, void>)setter)(value);
        }
    }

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
            void>)dgemm;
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
            Call(setOwnThreads, 1);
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
