using System.Management.Automation;
using ClosureCore.Foundation;
using ClosureCore.Reports;

namespace ClosureCmdlets;

/// <summary>Writes an experiment or a sweep as one HTML file that needs no network.</summary>
/// <remarks>
/// <para>An experiment gives the verdict in a sentence, the equations of each model, the evidence (errors against the
/// noise floor, warnings, the four panels, each closure over the data), a script that computes it again, and the papers
/// to cite. Lyapunov spectra, forecast skills, forcing responses, steady states, transitions and
/// return levels get sections of their own, with the experiment or without one.</para>
/// <para>The script holds the commands that made each result, back to its system or its data files. A result whose origin
/// is not known is left out of it, and the report says why.</para>
/// <para>The rows of a sweep give a summary, curves or heat maps over the swept parameters, a table to sort and filter,
/// and the script. Rows that went through Export-Csv and Import-Csv give all but the equations and the script.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem -Parameter @{ Nx = 8 } | Invoke-ClosureExperiment -Duration 800 -SpinUp 10 | Export-ClosureReport experiment.html</code>
/// <para>The report of a short experiment.</para>
/// </example>
/// <example>
/// <code>
/// New-TwoScaleSystem -Parameter @{ Nx = 8 } |
///     Invoke-ClosureSweep -Grid @{ d = -0.3, 0.3 } -Duration 800 -SpinUp 10 |
///     Export-ClosureReport sweep.html -Title 'Multiplicative coupling'
/// </code>
/// <para>The errors of two closures against d.</para>
/// </example>
/// <seealso cref="InvokeClosureSweepCommand"/>
[Cmdlet(VerbsData.Export, "ClosureReport", SupportsShouldProcess = true, DefaultParameterSetName = "Path")]
[OutputType(typeof(FileInfo))]
public sealed class ExportClosureReportCommand : WriterCmdlet
{
    /// <summary>The rows of a sweep; or one experiment, measures of dynamics, or both.</summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public object[] InputObject { get; set; } = [];

    /// <summary>The title of the report.</summary>
    [Parameter]
    public string? Title { get; set; }

    private protected override IEnumerable<object> Input => InputObject.Select(Arguments.RowOrItself);

    private protected override string Expected => "an experiment, measures of dynamics, or the rows of a sweep";

    private protected override bool Accepts(object item) => Report.CanHold(item);

    private protected override void CheckPath(string path) => Report.CheckExtension(path);

    private protected override void Write(IReadOnlyList<object> items, string path, WorkMonitor monitor) =>
        Warnings = Report.Write(items, path, Title, Force, monitor);
}
