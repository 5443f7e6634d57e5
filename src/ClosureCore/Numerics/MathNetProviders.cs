using MathNet.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace ClosureCore.Numerics;

/// <summary>
/// MathNet's one provider for the whole process, which does the small matrix work of the fits. Left alone, MathNet
/// takes MKL wherever it finds it, on every core, whichever library was chosen here.
/// </summary>
internal static class MathNetProviders
{
    public const string MklTitle = "MathNetMKL",
        ManagedTitle = "Managed";

    /// <summary>MathNet's own way to force a provider.</summary>
    public const string Variable = "MathNetNumericsLAProvider";

    private const string MklAssembly = "MathNet.Numerics.Providers.MKL";

    /// <summary>Whether MathNet can find its MKL provider. This neither loads MathNet nor makes it choose.</summary>
    public static bool CouldTakeMkl { get; } =
        File.Exists(
            Path.Combine(Path.GetDirectoryName(typeof(MathNetProviders).Assembly.Location) ?? "", MklAssembly + ".dll")
        );

    /// <summary>The provider that is in force now. Other software in the process can change it at any time.</summary>
    public static string Current =>
        LinearAlgebraControl.Provider switch
        {
            ManagedLinearAlgebraProvider => ManagedTitle,
            var provider when IsMkl(provider.GetType()) => MklTitle,
            var provider => provider.ToString() ?? provider.GetType().Name,
        };

    /// <summary>Makes MKL the provider, if it can be loaded.</summary>
    public static LinearAlgebra? LoadMkl()
    {
        // Our own threads already fill the cores, and a library's threads would reorder its sums. The provider reads
        // this as it loads.
        int before = Control.MaxDegreeOfParallelism;
        Control.MaxDegreeOfParallelism = 1;
        if (!LinearAlgebraControl.TryUseNativeMKL())
        {
            Control.MaxDegreeOfParallelism = before;
            return null;
        }

        return new MathNetAlgebra(MklTitle, LinearAlgebraControl.Provider);
    }

    /// <summary>Takes MKL away unless it was chosen. Any other provider is the host's own, and stays.</summary>
    public static void Follow(LinearAlgebra chosen)
    {
        if (chosen.Name != MklTitle && Current == MklTitle)
        {
            LinearAlgebraControl.UseManaged();
        }
    }

    private static bool IsMkl(Type? type) =>
        type is not null && (type.FullName!.StartsWith(MklAssembly, StringComparison.Ordinal) || IsMkl(type.BaseType));
}
