using System.Runtime.InteropServices;

namespace ClosureCore.Numerics;

/// <summary>Finds and starts an installed OpenBLAS.</summary>
internal static unsafe class OpenBlas
{
    public const string Title = "OpenBLAS";

    // What openblas_get_parallel answers.
    private const int Serial = 0,
        OpenMp = 2;

    private static readonly string[] Names =
        OperatingSystem.IsWindows() ? ["libopenblas.dll", "openblas.dll"]
        : OperatingSystem.IsMacOS() ? ["libopenblas.0.dylib", "libopenblas.dylib"]
        : ["libopenblasp.so.0", "libopenblas.so.0", "libopenblas.so"];

    /// <summary>Gives the first usable library, and adds to <paramref name="notes"/> why others were not.</summary>
    public static LinearAlgebra? Load(List<string> notes)
    {
        foreach (string file in NativeFiles.OnLibraryPath(Names))
        {
            if (!NativeLibrary.TryLoad(file, out nint library) || !NativeAlgebra.IsIn(library))
            {
                continue;
            }

            // A serial OpenBLAS shares its buffers without locks, so two of our threads could spoil each other's
            // products.
            int threading = NativeFiles.Export(library, "openblas_get_parallel") is not 0 and var ask
                ? ((delegate* unmanaged<int>)ask)()
                : -1;
            if (threading == Serial)
            {
                notes.Add($"'{file}' is a serial build");
                continue;
            }

            // Our own threads already fill the cores, and a library's threads would reorder its sums.
            NativeAlgebra.Set(NativeFiles.Export(library, "openblas_set_num_threads"), 1);
            return new NativeAlgebra(
                Title,
                library,
                threading == OpenMp ? NativeFiles.Export(library, "omp_set_num_threads") : 0
            );
        }

        return null;
    }
}
