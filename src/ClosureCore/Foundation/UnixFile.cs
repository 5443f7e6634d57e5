using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace ClosureCore.Foundation;

/// <summary>What .NET does not tell of a file on Linux and macOS: its kind, its owner and its access list.</summary>
[UnsupportedOSPlatform("windows")]
internal static unsafe partial class UnixFile
{
    private const int KindMask = 0xF000,
        Regular = 0x8000,
        Folder = 0x4000;

    private const uint Unchanged = uint.MaxValue;
    private const string AccessList = "system.posix_acl_access";

    // Linux's limit on the size of an extended attribute.
    private const int LargestAttribute = 1 << 16;

    /// <summary>Whether the path, through any links, is a pipe, a socket or a device.</summary>
    public static bool IsSpecial(string path) =>
        Stat(path, out Status status) == 0 && (status.Mode & KindMask) is not (Regular or Folder);

    /// <summary>The path without links, or null if it does not exist.</summary>
    public static string? RealPath(string path)
    {
        byte* resolved = RealPath(path, null);
        string? text = Marshal.PtrToStringUTF8((nint)resolved);
        NativeMemory.Free(resolved);
        return text;
    }

    /// <summary>Gives a new file the permissions of an old one, and its owner and group as far as we may.</summary>
    public static void CopyPermissions(string original, SafeFileHandle copy)
    {
        if (Stat(original, out Status status) != 0)
        {
            return;
        }

        int descriptor = (int)copy.DangerousGetHandle();
        bool sameGroup =
            ChangeOwner(descriptor, status.Owner, status.Group) == 0
            || ChangeOwner(descriptor, Unchanged, status.Group) == 0;
        if (OperatingSystem.IsLinux())
        {
            CopyAccessList(original, descriptor);
        }

        // Another group must not inherit the old group's rights, so it gets no more than everybody has.
        const int GroupBits = 0b000_111_000;
        int mode = status.Mode & ~KindMask;
        var wanted = (UnixFileMode)(sameGroup ? mode : mode & (~GroupBits | (mode << 3)));

        // A file system that gives all files one mode, such as FAT, may refuse to be told it.
        if (File.GetUnixFileMode(copy) != wanted)
        {
            File.SetUnixFileMode(copy, wanted);
        }
    }

    private static void CopyAccessList(string original, int descriptor)
    {
        fixed (byte* list = new byte[LargestAttribute])
        {
            // Without a list of its own, the file must not keep the one that its folder hands to new files. Both
            // calls fail harmlessly where the file system has no lists.
            nint length = GetAttribute(original, AccessList, list, LargestAttribute);
            _ =
                length > 0
                    ? SetAttribute(descriptor, AccessList, list, length, 0)
                    : RemoveAttribute(descriptor, AccessList);
        }
    }

    // The runtime's own wrapper, because the C library's structure differs on every system and processor.
    [LibraryImport("libSystem.Native", EntryPoint = "SystemNative_Stat", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Stat(string path, out Status status);

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial byte* RealPath(string path, byte* buffer);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(int descriptor, uint owner, uint group);

    [LibraryImport("libc", EntryPoint = "getxattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint GetAttribute(string path, string name, byte* value, nint size);

    [LibraryImport("libc", EntryPoint = "fsetxattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetAttribute(int descriptor, string name, byte* value, nint size, int flags);

    [LibraryImport("libc", EntryPoint = "fremovexattr", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int RemoveAttribute(int descriptor, string name);

    /// <summary>The start of the runtime's FileStatus, with twice the room that the whole of it takes.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 256)]
    private readonly struct Status
    {
        public readonly int Flags,
            Mode;
        public readonly uint Owner,
            Group;
    }
}
