namespace ClosureCore.Foundation;

/// <summary>
/// Writes a file so that a reader, or a crash, meets either the old contents or the new ones. A symbolic link is
/// written through, and a file that is replaced keeps its permissions.
/// </summary>
internal static class AtomicFile
{
    private const int BufferBytes = 1 << 16;

    public static void Write(string path, bool overwrite, Action<Stream> write)
    {
        string target = CheckTarget(path, overwrite);
        string draft = Path.Combine(Path.GetDirectoryName(target)!, $".{Guid.NewGuid():N}.tmp");
        try
        {
            using (FileStream stream = CreateDraft(draft, target))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (OperatingSystem.IsWindows())
            {
                WindowsFile.Move(draft, target, overwrite);
            }
            else
            {
                File.Move(draft, target, overwrite);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(target, error);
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
    /// Refuses a path that <see cref="Write"/> would refuse, so that callers can fail before long work. Gives the full
    /// path of the file that would be written.
    /// </summary>
    public static string CheckTarget(string path, bool overwrite)
    {
        FilePath.RequireLegalName(path);
        string target = FollowLinks(path);
        if (FilePath.IsSpecial(path) || FilePath.IsSpecial(target))
        {
            throw Failure.Argument(
                "NotARegularFile",
                $"'{path}' is a pipe or a device, which is never replaced. Write an ordinary file, and copy that to it."
            );
        }

        if (Directory.Exists(target))
        {
            throw Failure.Argument("PathIsFolder", $"'{path}' is a folder. Give the path of a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(target)))
        {
            throw Failure.Unavailable("FolderNotFound", $"The folder of '{target}' does not exist. Create it first.");
        }

        return overwrite || !File.Exists(path)
            ? target
            : throw Failure.Argument(
                "FileExists",
                $"'{path}' already exists. Use -Force to replace it, or give another path."
            );
    }

    private static string FollowLinks(string path)
    {
        try
        {
            return FilePath.FollowLinks(Path.GetFullPath(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(path, error);
        }
    }

    /// <summary>The draft has the permissions before it has any contents, so a private file is never exposed.</summary>
    private static FileStream CreateDraft(string draft, string target)
    {
        bool replaces = File.Exists(target);
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = BufferBytes,
        };
        if (replaces && !OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var stream = new FileStream(draft, options);
        try
        {
            if (!replaces)
            {
                return stream;
            }

            if (OperatingSystem.IsWindows())
            {
                WindowsFile.CopyPermissions(target, draft);
            }
            else
            {
                UnixFile.CopyPermissions(target, stream.SafeFileHandle);
            }

            return stream;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private static ClosureException Unwritable(string path, Exception error) =>
        Failure.Unavailable(
            "WriteFailed",
            $"'{path}' could not be written: {error.Message} Check the folder's permissions and free space, and close programs that hold the file open.",
            error
        );
}
