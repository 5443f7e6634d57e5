using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Principal;

namespace ClosureCore.Foundation;

/// <summary>What replacing a file takes on Windows.</summary>
[SupportedOSPlatform("windows")]
internal static class WindowsFile
{
    private const int MoveAttempts = 5;

    private const FileAttributes KeptAttributes =
        FileAttributes.ReadOnly | FileAttributes.Hidden | FileAttributes.System | FileAttributes.NotContentIndexed;

    /// <summary>Gives a new file the access list of an old one in the same folder.</summary>
    public static void CopyPermissions(string original, string copy)
    {
        FileSecurity old;
        try
        {
            old = new FileInfo(original).GetAccessControl(AccessControlSections.Access);
        }
        catch (Exception error) when (error is NotSupportedException or InvalidOperationException)
        {
            // The file system, such as FAT or that of WSL, has no lists.
            return;
        }

        // Otherwise both have just what the folder hands down.
        if (old.AreAccessRulesProtected || old.GetAccessRules(true, false, typeof(SecurityIdentifier)).Count > 0)
        {
            var same = new FileSecurity();
            same.SetSecurityDescriptorBinaryForm(old.GetSecurityDescriptorBinaryForm(), AccessControlSections.Access);
            new FileInfo(copy).SetAccessControl(same);
        }
    }

    /// <summary>Moves a file into place. One that it replaces hands on its attributes, read-only among them.</summary>
    public static void Move(string draft, string path, bool overwrite)
    {
        var old = new FileInfo(path);
        FileAttributes kept = overwrite && old.Exists ? old.Attributes & KeptAttributes : 0;
        if (kept.HasFlag(FileAttributes.ReadOnly))
        {
            old.IsReadOnly = false;
        }

        try
        {
            MovePatiently(draft, path, overwrite);
        }
        finally
        {
            if (kept != 0)
            {
                File.SetAttributes(path, File.GetAttributes(path) | kept);
            }
        }
    }

    private static void MovePatiently(string draft, string path, bool overwrite)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                File.Move(draft, path, overwrite);
                return;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException && attempt < MoveAttempts)
            {
                // Virus scanners and indexers hold a new file open for a moment.
                Thread.Sleep(50 * attempt);
            }
        }
    }
}
