namespace ClosureCore.Foundation;

/// <summary>Writes a file so that a reader, or a crash, meets either the old contents or the new ones.</summary>
internal static class AtomicFile
{
    private const int MoveAttempts = 5;

    public static void Write(string path, bool overwrite, Action<Stream> write)
    {
        path = Path.GetFullPath(path);
        CheckTarget(path, overwrite);
        string draft = Path.Combine(Path.GetDirectoryName(path)!, $".{Guid.NewGuid():N}.tmp");
        try
        {
            using (
                var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16)
            )
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            Move(draft, path, overwrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Failure.Unavailable(
                "WriteFailed",
                $"'{path}' could not be written: {error.Message} Check the folder's permissions and free space, and close programs that hold the file open.",
                error
            );
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    /// <summary>Writes UTF-8 without a byte-order mark.</summary>
    public static void WriteText(string path, bool overwrite, string text) =>
        Write(path, overwrite, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    /// <summary>
    /// Refuses a path that <see cref="Write"/> would refuse, so that callers can fail before long work.
    /// </summary>
    public static void CheckTarget(string path, bool overwrite)
    {
        if (Directory.Exists(path))
        {
            throw Failure.Argument("PathIsFolder", $"'{path}' is a folder. Give the path of a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw Failure.Unavailable("FolderNotFound", $"The folder of '{path}' does not exist. Create it first.");
        }

        if (!overwrite && File.Exists(path))
        {
            throw Failure.Argument(
                "FileExists",
                $"'{path}' already exists. Use -Force to replace it, or give another path."
            );
        }
    }

    private static void Move(string draft, string path, bool overwrite)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                File.Move(draft, path, overwrite);
                return;
            }
            catch (Exception error)
                when (error is IOException or UnauthorizedAccessException
                    && attempt < MoveAttempts
                    && OperatingSystem.IsWindows()
                )
            {
                // Virus scanners and indexers hold a new file open for a moment.
                Thread.Sleep(50 * attempt);
            }
        }
    }
}
