using System.Runtime.InteropServices;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.NetCdf;

/// <summary>
/// Reads doubles, ints and bytes from a classic NetCDF file exactly as they are stored. Safe from any thread.
/// </summary>
/// <param name="file">The file, which the caller closes.</param>
/// <param name="header">The file's header. It may be kept from an earlier opening of the same file.</param>
internal sealed class NetCdfReader(InputFile file, NetCdfHeader header)
{
    /// <summary>
    /// Fills <paramref name="destination"/> with a variable's values from number <paramref name="first"/> on.
    /// </summary>
    public void Read<T>(NetCdfVariable variable, long first, Span<T> destination)
        where T : unmanaged
    {
        if (!variable.Type.IsHeldAs<T>() || first < 0 || first + destination.Length > variable.Count)
        {
            throw Failure.Data(
                "DamagedFile",
                $"'{variable.Name}' in '{file.Path}' holds {variable.Count} values of type {variable.Type}, where {first + destination.Length} of type {typeof(T).Name} were expected. Write the file again."
            );
        }

        StridedLayout layout = header.LayoutOf(variable);
        int size = layout.Type.Size;
        while (!destination.IsEmpty)
        {
            long run = variable.IsRecord ? variable.Count / variable.Dimensions[0].Length : variable.Count;
            (long record, long within) = Math.DivRem(first, run);
            int count = (int)Math.Min(Math.Min(run - within, destination.Length), int.MaxValue / size);
            Span<byte> bytes = MemoryMarshal.AsBytes(destination[..count]);
            file.Read(layout.Offset + (record == 0 ? 0 : record * layout.Strides[0]) + (within * size), bytes);
            NetCdfFormat.SwapOrder(bytes, size);
            first += count;
            destination = destination[count..];
        }
    }

    /// <summary>All of a variable's values.</summary>
    public T[] ReadAll<T>(NetCdfVariable variable)
        where T : unmanaged
    {
        if (variable.Count > Array.MaxLength)
        {
            throw Failure.Limit(
                "TooLargeForMemory",
                $"'{variable.Name}' in '{file.Path}' holds {variable.Count} values, and one array can hold {Array.MaxLength}. Save less in one file."
            );
        }

        Require.Memory(
            (double)variable.Count * variable.Type.Element().Size,
            $"'{variable.Name}' in '{file.Path}'",
            "Use a machine with more memory."
        );
        var values = new T[variable.Count];
        Read(variable, 0, values.AsSpan());
        return values;
    }
}
