using System.ComponentModel;
using System.Management.Automation;
using ClosureCore.Foundation;

namespace ClosureCmdlets;

/// <summary>What PowerShell runs as it imports the module.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModuleInitializer : IModuleAssemblyInitializer
{
    /// <summary>Refuses a process in which the module cannot work.</summary>
    public void OnImport() => PrivateLibraries.RefuseLaterMathNet();
}
