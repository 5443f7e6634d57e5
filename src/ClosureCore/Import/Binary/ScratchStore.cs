using ClosureCore.Foundation;
using Microsoft.Win32.SafeHandles;

namespace ClosureCore.Import.Binary;

/// <summary>
/// Keeps unpacked pieces of arrays: in memory up to a limit, and past it in a temporary file that goes when the import
/// fails, the last reader is collected or the process ends, however it ends.
/// </summary>
internal sealed class ScratchStore(long memoryLimit)
{
    private readonly Lock _lock = new();
    private long _inMemory,
        _onDisk;
    private SafeFileHandle? _file;

    /// <summary>
    /// Keeps a piece of an array of <paramref name="arrayBytes"/>, and gives the way to read it. The caller may reuse
    /// the bytes.
    /// </summary>
    public ByteReader Keep(ReadOnlySpan<byte> bytes, double arrayBytes)
    {
        lock (_lock)
        {
            if (Math.Max(arrayBytes, _inMemory + bytes.Length) <= memoryLimit)
            {
                byte[] copy = bytes.ToArray();
                _inMemory += copy.Length;
                return (offset, destination) => copy.AsSpan((int)offset, destination.Length).CopyTo(destination);
            }

            long start = _onDisk;
            try
            {
                RandomAccess.Write(_file ??= Create(), bytes, start);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw Unusable(error);
            }

            _onDisk += bytes.Length;
            return (offset, destination) => Read(start + offset, destination);
        }
    }

    /// <summary>Keeps all that a stream gives, as a file with the path of the one that it came from.</summary>
    public InputFile Unpack(InputFile packed, Func<Stream> open, WorkMonitor monitor)
    {
        var plain = new ScratchFile(this, packed.Path);
        var block = new byte[1 << 14];
        try
        {
            using Stream stream = open();
            for (int count; (count = stream.Read(block)) > 0; monitor.Advance(0))
            {
                plain.Write(block.AsSpan(0, count));
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            throw Failure.Data(
                "DamagedFile",
                $"'{packed.Path}' is damaged, or compressed with a method other than deflate. Copy or write the file again.",
                error
            );
        }

        return plain.Finish();
    }

    /// <summary>Gives the disk space back at once. Nothing that was kept may be read afterwards.</summary>
    public void Discard()
    {
        lock (_lock)
        {
            _file?.Dispose();
        }
    }

    private static SafeFileHandle Create()
    {
        // This call makes a file that only its owner can read.
        string path = Path.GetTempFileName();
        SafeFileHandle file = File.OpenHandle(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }

    private static ClosureException Unusable(Exception error) =>
        Failure.Unavailable(
            "ScratchFailed",
            $"Compressed data could not be unpacked into '{Path.GetTempPath()}': {error.Message} Free some space there, or point TMPDIR (TMP on Windows) at a larger disk.",
            error
        );

    private void Read(long offset, Span<byte> destination)
    {
        try
        {
            for (int done = 0, count; done < destination.Length; done += count)
            {
                count = RandomAccess.Read(_file!, destination[done..], offset + done);
                count = count > 0 ? count : throw new EndOfStreamException();
            }
        }
        catch (IOException error)
        {
            throw Unusable(error);
        }
    }
}
