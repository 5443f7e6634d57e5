using System.Management.Automation;
using ClosureCore.Numerics;

namespace ClosureCmdlets;

/// <summary>
/// Shows the vector width, the threads and the linear algebra library in use, and why that library was chosen.
/// </summary>
/// <remarks>
/// <para>The first library that loads and passes a self-test is used: MathNet's MKL provider, an installed oneMKL, an
/// installed OpenBLAS, or the embedded code. To force one, set the environment variable CLOSURE_LINEAR_ALGEBRA to
/// MathNetMKL, MKL, OpenBLAS or Embedded before the first computation of the process.</para>
/// <para>oneMKL is looked for under MKLROOT, in the active conda environment, on the library path, and in the folders of
/// oneAPI. Reason names the file that was taken, and those that were passed over.</para>
/// </remarks>
/// <example>
/// <code>Get-ClosureRuntime</code>
/// <para>Describes this process.</para>
/// </example>
[Cmdlet(VerbsCommon.Get, "ClosureRuntime")]
[OutputType(typeof(ClosureRuntime))]
public sealed class GetClosureRuntimeCommand : ClosureCmdlet
{
    private protected override void Process() => WriteObject(ClosureRuntime.Describe());
}
