using Microsoft.Win32.SafeHandles;

namespace ClosureCore.Foundation;

/// <summary>Fills <paramref name="destination"/> with the bytes from <paramref name="offset"/> on.</summary>
internal delegate void ByteReader(long offset, Span<byte> destination);

/// <summary>An open file that is read by offset, locks nobody out, and fails with messages for users.</summary>
internal sealed class InputFile : IDisposable
{
    private readonly SafeFileHandle? _handle;
    private readonly ByteReader? _contents;

    private InputFile(string path, long length, ByteReader contents) =>
        (Path, Length, _contents) = (path, length, contents);

    private InputFile(string path, SafeFileHandle handle)
    {
        Path = path;
        _handle = handle;
        Length = RandomAccess.GetLength(handle);
    }

    public string Path { get; }

    /// <summary>The length in bytes when the file was opened.</summary>
    public long Length { get; }

    /// <summary>The present length and time of the last write, which tell whether the file has changed.</summary>
    public (long Length, DateTime Written) Stamp =>
        _handle is null ? (Length, default) : (RandomAccess.GetLength(_handle), File.GetLastWriteTimeUtc(_handle));

    /// <summary>Bytes that are kept elsewhere, such as those unpacked from the file at <paramref name="path"/>.</summary>
    public static InputFile Of(string path, long length, ByteReader contents) => new(path, length, contents);

    public static InputFile Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw Failure.Argument("PathIsFolder", $"'{path}' is a folder. Give the path of a file.");
        }

        SafeFileHandle? handle = null;
        try
        {
            // Opening a pipe would wait for a writer, beyond the reach of Ctrl+C.
            if (FilePath.IsSpecial(path))
            {
                throw new IOException("It is a pipe or a device.");
            }

            // Spreadsheets keep a file open for writing while they show it.
            handle = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return new InputFile(path, handle);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Failure.Unavailable(
                "FileNotFound",
                $"'{path}' does not exist. Check the path and the current location.",
                error
            );
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            handle?.Dispose();
            throw Unreadable(path, error);
        }
    }

    /// <summary>
    /// Fills as much of <paramref name="destination"/> as the file has bytes for, and gives their number.
    /// </summary>
    public int ReadSome(long offset, Span<byte> destination)
    {
        if (_handle is null)
        {
            int count = (int)Math.Clamp(Length - offset, 0, destination.Length);
            _contents!(Math.Min(offset, Length), destination[..count]);
            return count;
        }

        try
        {
            int done = 0;
            for (
                int count;
                done < destination.Length
                    && (count = RandomAccess.Read(_handle, destination[done..], offset + done)) > 0;

            )
            {
                done += count;
            }

            return done;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unreadable(Path, error);
        }
    }

    /// <summary>Fills all of <paramref name="destination"/>, or refuses the file as truncated.</summary>
    public void Read(long offset, Span<byte> destination)
    {
        if (ReadSome(offset, destination) < destination.Length)
        {
            throw Truncated(offset + (double)destination.Length);
        }
    }

    /// <summary>The error for a file whose header claims more than the file holds.</summary>
    public ClosureException Truncated(double needed) =>
        Failure.Data(
            "TruncatedFile",
            $"'{Path}' is truncated or damaged: it should hold at least {needed:0} bytes, and it holds {Length}. Copy or write the file again."
        );

    public void Dispose() => _handle?.Dispose();

    private static ClosureException Unreadable(string path, Exception error) =>
        Failure.Unavailable(
            "ReadFailed",
            $"'{path}' could not be read: {error.Message} Check that it is an ordinary file which you may read, and close programs that lock it.",
            error
        );
}
