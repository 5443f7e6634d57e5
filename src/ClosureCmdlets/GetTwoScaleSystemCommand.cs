using System.Management.Automation;
using ClosureCore.Equations;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Lists the built-in systems, each with its citation, parameters and equations.</summary>
/// <remarks>
/// <para>The systems have their default parameters, and go down the pipeline as they are. To change a parameter, give
/// the name to New-TwoScaleSystem.</para>
/// </remarks>
/// <example>
/// <code>(Get-TwoScaleSystem *Triad).Equations</code>
/// <para>The equations of the two triads.</para>
/// </example>
/// <seealso cref="NewTwoScaleSystemCommand"/>
[Cmdlet(VerbsCommon.Get, "TwoScaleSystem")]
[OutputType(typeof(TwoScaleSystem))]
public sealed class GetTwoScaleSystemCommand : ClosureCmdlet
{
    /// <summary>The systems to give; all by default.</summary>
    [Parameter(Position = 0, ValueFromPipeline = true)]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(SystemNameCompleter))]
    [ValidateNotNullOrEmpty]
    public string[] Name { get; set; } = ["*"];

    private protected override void Process()
    {
        foreach (string wanted in Name)
        {
            IEnumerable<string> names = WildcardPattern.ContainsWildcardCharacters(wanted)
                ? BuiltInSystems.Names.Where(
                    new WildcardPattern(wanted, WildcardOptions.IgnoreCase | WildcardOptions.CultureInvariant).IsMatch
                )
                : [wanted];
            foreach (string name in names)
            {
                Attempt(name, () =>
                {
                    var listed = new PSObject(Compute(monitor => SystemBuilder.BuiltIn(name, monitor: monitor)));
                    listed.TypeNames.Insert(0, "ClosureModule.BuiltInSystem");
                    WriteObject(listed);
                });
            }
        }
    }
}
