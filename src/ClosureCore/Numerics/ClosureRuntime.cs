using System.Runtime.InteropServices;
using ClosureCore.Foundation;

namespace ClosureCore.Numerics;

/// <summary>What this process computes with.</summary>
public sealed class ClosureRuntime
{
    private ClosureRuntime() { }

    /// <summary>The version of ClosureCore.</summary>
    public string Version { get; } = Product.Version;

    /// <summary>The width of the vectors in use: 512, 256 or 128.</summary>
    public int VectorBits => 64 * LaneCount;

    /// <summary>How many members one thread advances at once.</summary>
    public int LaneCount { get; } = Lanes.Width;

    /// <summary>The default number of threads.</summary>
    public int ThreadCount { get; } = Environment.ProcessorCount;

    /// <summary>The linear algebra library: MathNetMKL, MKL, OpenBLAS or Embedded.</summary>
    public string LinearAlgebra { get; } = Numerics.LinearAlgebra.Current.Name;

    /// <summary>Why that library was chosen.</summary>
    public string Reason { get; } = Numerics.LinearAlgebra.Reason;

    /// <summary>
    /// What does the small matrix work inside MathNet: MathNetMKL if that is the library, and otherwise Managed, unless
    /// other software in the process has set a provider of its own.
    /// </summary>
    public string MathNetProvider { get; } = MathNetProviders.Current;

    /// <summary>The .NET runtime and the platform.</summary>
    public string Platform { get; } =
        $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}";

    /// <summary>All that last digits depend on, as a sweep stores it.</summary>
    internal string Arithmetic =>
        Message.Of($"{Platform}, {VectorBits}-bit vectors, {LinearAlgebra}")
        + (
            MathNetProvider == LinearAlgebra || MathNetProvider == MathNetProviders.ManagedTitle
                ? ""
                : $", MathNet on {MathNetProvider}"
        );

    /// <summary>Describes this process, choosing the linear algebra library if that is still to do.</summary>
    public static ClosureRuntime Describe() => new();
}
