using System.Runtime.InteropServices;

namespace ClosureCore.Numerics;

/// <summary>
/// Allocates the arrays that hold a run's samples. Touching fresh memory page by page can cost a reduced run more than
/// its arithmetic, above all in a virtual machine, so where the system offers huge pages on request they are requested.
/// </summary>
internal static unsafe class LargeArrays
{
    private const int HugePage = 1 << 21;
    private const int PageValues = HugePage / sizeof(double);
    private const int AdviseHugePages = 14;

    private static readonly nint Advise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? address
            : 0;

    /// <summary>
    /// Several arrays of one length, with undefined contents. They share an allocation where they fit into one.
    /// </summary>
    public static ArraySegment<double>[] Allocate(int count, int length)
    {
        long total = (long)count * length;
        if (total + (2 * PageValues) > Array.MaxLength && count > 1)
        {
            return [.. Enumerable.Range(0, count).Select(_ => Allocate(1, length)[0])];
        }

        bool huge = Advise != 0 && total >= 2 * PageValues && total + (2 * PageValues) <= Array.MaxLength;
        double[] values = GC.AllocateUninitializedArray<double>((int)total + (huge ? 2 * PageValues : 0));
        int first = 0;
        if (huge)
        {
            // This is only a hint, so nothing is lost if it is refused or if the collector later moves the array.
            fixed (double* start = values)
            {
                first = (int)(-(nint)start & (HugePage - 1)) / sizeof(double);
                _ = ((delegate* unmanaged<void*, nuint, int, int>)Advise)(
                    start + first,
                    (nuint)((total + PageValues - 1) / PageValues * HugePage),
                    AdviseHugePages
                );
            }
        }

        return
        [
            .. Enumerable.Range(0, count).Select(i => new ArraySegment<double>(values, first + (i * length), length)),
        ];
    }
}
