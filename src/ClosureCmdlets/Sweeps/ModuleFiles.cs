using System.Runtime.InteropServices;
using System.Security.Cryptography;
using ClosureCore.Foundation;
using ClosureCore.Sweeps;

namespace ClosureCmdlets;

/// <summary>This module's files, as other machines need them.</summary>
internal static class ModuleFiles
{
    private static readonly string Root = Path.GetDirectoryName(typeof(ModuleFiles).Assembly.Location)!;

    private static readonly Lazy<string> Fingerprint = new(() =>
        Convert.ToHexStringLower(SHA256.HashData([.. Code.SelectMany(name => SHA256.HashData(Read(name)))]), 0, 8)
    );

    /// <summary>The files that tell one build from another.</summary>
    public static string[] Code => ["ClosureCore.dll", "ClosureCmdlets.dll", "ClosureAdapters.dll"];

    /// <summary>Names the build. Two builds of one version may differ, so workers are matched by this.</summary>
    public static string Build => Fingerprint.Value;

    public static byte[] Read(string name)
    {
        try
        {
            return File.ReadAllBytes(Path.Combine(Root, name));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Failure.Unavailable(
                "ModuleIncomplete",
                $"The module's file '{name}' cannot be read: {error.Message} Install the module again.",
                error
            );
        }
    }

    public static string Script(string name) => System.Text.Encoding.UTF8.GetString(Read($"workers/{name}.ps1"));

    /// <summary>The relative paths, without the native libraries of other platforms.</summary>
    /// <param name="platform">Such as <c>linux-x64</c>.</param>
    public static IEnumerable<string> For(string platform) =>
        from path in Directory.EnumerateFiles(Root, "*", SearchOption.AllDirectories)
        let name = Path.GetRelativePath(Root, path).Replace('\\', '/')
        let folder = name.Split('/')[0]
        where
            folder.Split('-') is ["win" or "linux", _]
                ? folder == platform
                : !name.EndsWith(".dylib", StringComparison.Ordinal)
                    || platform.StartsWith("osx", StringComparison.Ordinal)
        select name;

    /// <summary>
    /// The command with which a node runs one Slurm task. It uses a copy of the module in <paramref name="folder"/>,
    /// which the nodes can see and which an upgrade leaves alone.
    /// </summary>
    public static string[] TaskCommand(string folder)
    {
        string copy = Path.Combine(folder, $"module-{Build}");
        SweepFolder.Use(folder, () =>
        {
            foreach (
                string name in For($"linux-{RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()}")
            )
            {
                var target = new FileInfo(Path.Combine(copy, name));
                if (!target.Exists)
                {
                    target.Directory!.Create();
                    AtomicFile.Write(target.FullName, overwrite: true, stream => stream.Write(Read(name)));
                }
            }
        });

        // As a .NET tool, PowerShell has no program of its own.
        string home = Path.GetDirectoryName(typeof(System.Management.Automation.PSObject).Assembly.Location)!;
        string[] shell = Path.GetFileNameWithoutExtension(Environment.ProcessPath) switch
        {
            "dotnet" => [Environment.ProcessPath!, Path.Combine(home, "pwsh.dll")],
            "pwsh" => [Environment.ProcessPath!],
            _ => [Path.Combine(home, "pwsh")],
        };
        return
        [
            .. shell,
            "-NoLogo",
            "-NoProfile",
            "-NonInteractive",
            "-File",
            Path.Combine(copy, "workers", "Invoke-SlurmTask.ps1"),
        ];
    }
}
