using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace ClosureCore.Foundation;

/// <summary>
/// Loads this product's libraries apart from those of other software in the process, such as other PowerShell modules.
/// </summary>
/// <remarks>
/// One context holds one version of a library. The core must stay in the host's context, where scripts find its types.
/// So it reaches ScottPlot, SkiaSharp, ExcelDataReader and System.IO.Hashing only through ClosureAdapters, which nobody
/// else asks for, and which brings them here. A program that was built with the core finds them all itself.
/// </remarks>
internal sealed class PrivateLibraries() : AssemblyLoadContext("ClosureModule")
{
    private const string Adapters = "ClosureAdapters",
        MathNet = "MathNet.Numerics";

    private static readonly Assembly Core = typeof(PrivateLibraries).Assembly;
    private static readonly AssemblyLoadContext Host = GetLoadContext(Core)!;
    private static readonly Lazy<PrivateLibraries> Own = new();

    private static string Folder => Path.GetDirectoryName(Core.Location) ?? "";

    private static Version WantedMathNet { get; } =
        Core.GetReferencedAssemblies().Single(name => name.Name == MathNet).Version!;

    private static Assembly? HostMathNet =>
        Host.Assemblies.FirstOrDefault(one => one.FullName!.StartsWith(MathNet + ",", StringComparison.Ordinal));

    /// <summary>
    /// MathNet's matrices are public, so it is shared with the host. .NET hands the core any later version that is
    /// loaded there, without asking, and a later major version need not fit.
    /// </summary>
    public static void RefuseLaterMathNet()
    {
        if (HostMathNet is { } held && held.GetName().Version!.Major > WantedMathNet.Major)
        {
            throw Failure.Unavailable(
                "LibraryClash",
                $"{Describe(held)} ClosureModule needs version {WantedMathNet.ToString(2)}, and cannot keep its own apart, because its results are MathNet's matrices. Use it in a new PowerShell, before whatever loaded the other."
            );
        }
    }

    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "A script may call any public type first.")]
    internal static void Offer() => Host.Resolving += Resolve;

    protected override Assembly? Load(AssemblyName assemblyName) =>
        Path.Combine(Folder, assemblyName.Name + ".dll") is var path && File.Exists(path)
            ? LoadFromAssemblyPath(path)
            : null;

    /// <summary>
    /// By its full path, because a bare name gives any loaded library of that name. For the same reason the file has a
    /// prefix on Windows: another module's SkiaSharp would be given ours.
    /// </summary>
    protected override nint LoadUnmanagedDll(string unmanagedDllName)
    {
        string processor = RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant();
        string file =
            OperatingSystem.IsWindows() ? $"win-{processor}/Closure.{unmanagedDllName}.dll"
            : OperatingSystem.IsMacOS() ? $"{unmanagedDllName}.dylib"
            : $"linux-{processor}/{unmanagedDllName}.so";
        string path = Path.GetFullPath(Path.Combine(Folder, file));
        return File.Exists(path) ? LoadUnmanagedDllFromPath(path) : 0;
    }

    /// <summary>Called for what the host lacks, or holds only in an earlier version.</summary>
    private static Assembly? Resolve(AssemblyLoadContext host, AssemblyName name)
    {
        if (name.Name == MathNet && name.Version == WantedMathNet && HostMathNet is { } held)
        {
            Notices.Post(
                $"{Describe(held)} ClosureModule computes with its own version {WantedMathNet.ToString(2)}, so its matrices do not convert to the types named [MathNet.*] here. Hand them over with ToArray()."
            );
            return Own.Value.Load(name);
        }

        return name.Name == Adapters ? Own.Value.Load(name) : null;
    }

    private static string Describe(Assembly held) =>
        $"This process already holds {MathNet} {held.GetName().Version!.ToString(3)}, from '{held.Location}'.";
}
