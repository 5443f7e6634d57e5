using System.Diagnostics;

namespace ClosureCore.Numerics.Mkl;

/// <summary>Where oneMKL's runtime library, mkl_rt, may be.</summary>
internal static class MklFiles
{
    private static readonly string[] Names =
        OperatingSystem.IsWindows() ? ["mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll"]
        : OperatingSystem.IsMacOS() ? ["libmkl_rt.2.dylib", "libmkl_rt.1.dylib", "libmkl_rt.dylib"]
        : ["libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so"];

    // oneAPI's layout since 2024 comes first, then its earlier ones, and last conda's where that differs.
    private static readonly string[] Layouts = OperatingSystem.IsWindows()
        ? ["bin", "redist/intel64", "../redist/intel64/mkl", "Library/bin"]
        : ["lib", "lib/intel64"];

    /// <summary>What the user has named, or activated, comes before what the installer has left.</summary>
    public static IEnumerable<string> Candidates(List<string> notes)
    {
        string? root = Variable("MKLROOT");
        string[] named = root is null ? [] : [.. Under(root)];
        if (root is not null && named is [])
        {
            notes.Add($"MKLROOT is '{root}', which holds no {Names[^1]}");
        }

        return named
            .Concat(Variable("CONDA_PREFIX") is { } environment ? Under(environment) : [])
            .Concat(NativeFiles.OnLibraryPath(Names))
            .Concat(Toolkits().SelectMany(Versions).SelectMany(Under))
            .Distinct();
    }

    /// <summary>The full path of a library that was loaded, if it can be told.</summary>
    public static string Locate(string file)
    {
        if (Path.IsPathRooted(file))
        {
            return file;
        }

        using var process = Process.GetCurrentProcess();
        return process
            .Modules.Cast<ProcessModule>()
            .FirstOrDefault(module => module.ModuleName.StartsWith(file, StringComparison.OrdinalIgnoreCase))
            ?.FileName
            ?? file;
    }

    /// <summary>
    /// Whether the file is part of a copy that was cut down to another threading layer, as programs ship them. mkl_rt
    /// ends the process when it cannot load a layer.
    /// </summary>
    public static bool LacksSequentialLayer(string file)
    {
        bool Has(string part) =>
            Directory.EnumerateFiles(Path.GetDirectoryName(file)!, $"*{part}.*", new EnumerationOptions()).Any();
        return Path.IsPathRooted(file) && Has("mkl_core") && !Has("mkl_sequential");
    }

    private static IEnumerable<string> Under(string root) =>
        NativeFiles.In(Layouts.Select(layout => Path.Combine(root, layout)), Names);

    /// <summary>The folders of oneAPI.</summary>
    private static IEnumerable<string> Toolkits()
    {
        string?[] parents = OperatingSystem.IsWindows()
            ? [Variable("ProgramFiles(x86)"), Variable("ProgramFiles")]
            : [Variable("HOME"), "/opt"];
        string name = OperatingSystem.IsWindows() ? "Intel/oneAPI" : "intel/oneapi";
        return parents
            .OfType<string>()
            .Select(parent => Path.Combine(parent, name))
            .Prepend(Variable("ONEAPI_ROOT"))
            .OfType<string>();
    }

    /// <summary>The link named latest, and then the versions from the newest down.</summary>
    private static IEnumerable<string> Versions(string toolkit) =>
        Path.Combine(toolkit, "mkl") is var folder && Directory.Exists(folder)
            ? Directory
                .EnumerateDirectories(folder, "*", new EnumerationOptions())
                .OrderByDescending(path => Path.GetFileName(path) == "latest")
                .ThenByDescending(path =>
                    Version.TryParse(Path.GetFileName(path), out Version? version) ? version : null
                )
            : [];

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim().Trim('"') is { Length: > 0 } value ? value : null;
}
