using System.Runtime.InteropServices;

namespace ClosureCore.Numerics;

/// <summary>Looks for a native library, and for the functions in it.</summary>
internal static class NativeFiles
{
    /// <summary>The names as the system finds them, and then in each folder of the library path.</summary>
    /// <remarks>
    /// The system is not enough. Windows leaves PATH out for a program from the Store, and Linux reads its library path
    /// only when the process starts.
    /// </remarks>
    public static IEnumerable<string> OnLibraryPath(string[] names)
    {
        string variable =
            OperatingSystem.IsWindows() ? "PATH"
            : OperatingSystem.IsMacOS() ? "DYLD_LIBRARY_PATH"
            : "LD_LIBRARY_PATH";
        string[] folders = Environment.GetEnvironmentVariable(variable)?.Split(Path.PathSeparator) ?? [];
        return names.Concat(In(folders.Select(folder => folder.Trim('"')), names));
    }

    /// <summary>
    /// The files that exist. A relative folder is left out, so that the current one never supplies code.
    /// </summary>
    public static IEnumerable<string> In(IEnumerable<string> folders, string[] names) =>
        from folder in folders
        where Path.IsPathFullyQualified(folder)
        from name in names
        let file = Path.GetFullPath(Path.Combine(folder, name))
        where File.Exists(file)
        select file;

    /// <summary>The address of a function, or zero.</summary>
    public static nint Export(nint library, string symbol) =>
        NativeLibrary.TryGetExport(library, symbol, out nint address) ? address : 0;
}
