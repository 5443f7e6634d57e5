using System.Runtime.InteropServices;

namespace ClosureCore.Numerics.Mkl;

/// <summary>Starts an installed oneMKL through its single dynamic library.</summary>
internal static unsafe class OneMkl
{
    public const string Title = "MKL";

    private const int SequentialLayer = 1;

    /// <summary>Gives the first usable library, and adds to <paramref name="notes"/> why others were not.</summary>
    public static LinearAlgebra? Load(List<string> notes)
    {
        foreach (string candidate in MklFiles.Candidates(notes))
        {
            if (!NativeLibrary.TryLoad(candidate, out nint library))
            {
                notes.AddRange(Path.IsPathRooted(candidate) ? [$"'{candidate}' cannot be loaded"] : []);
                continue;
            }

            string file = MklFiles.Locate(candidate);
            nint setLayer = NativeFiles.Export(library, "MKL_Set_Threading_Layer");
            string? fault =
                setLayer == 0 || !NativeAlgebra.IsIn(library) ? "lacks functions of oneMKL"
                : MklFiles.LacksSequentialLayer(file) ? "has no mkl_sequential beside it"
                : null;
            if (fault is null)
            {
                return Start(library, file, (delegate* unmanaged<int, int>)setLayer);
            }

            notes.Add($"'{file}' {fault}");
            NativeLibrary.Free(library);
        }

        return null;
    }

    private static NativeAlgebra Start(nint library, string file, delegate* unmanaged<int, int> setLayer)
    {
        // This must be the first call. Any other loads the default layer, which ends the process if Intel's OpenMP
        // library is missing. Our own threads already fill the cores, and a library's threads would reorder its sums.
        bool sequential = setLayer(SequentialLayer) == SequentialLayer;
        string mode = MklBranch.Set(library);

        // Where other software has chosen a threaded layer first, only our own calls are kept to one thread.
        return new NativeAlgebra(
            Title,
            library,
            sequential ? 0 : NativeFiles.Export(library, "MKL_Set_Num_Threads_Local")
        )
        {
            Detail = $"'{file}', {(sequential ? "sequential" : "one thread for each call")}, MKL_CBWR={mode}",
        };
    }
}
