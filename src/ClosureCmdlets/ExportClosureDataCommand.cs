using System.Management.Automation;
using ClosureCore.Foundation;
using ClosureCore.Storage;
using ClosureCore.Storage.Cf;

namespace ClosureCmdlets;

/// <summary>Saves results to one NetCDF file, or their curves and tables to a CSV file.</summary>
/// <remarks>
/// <para>The NetCDF file holds the numbers under named dimensions, with the equations, parameters, settings, seed and
/// version behind them, and a checksum. Import-ClosureData gives the same objects back, and xarray and ncdump open it
/// too.</para>
/// <para>A path that ends in .csv gets a table for spreadsheets and plotting programs, with decimal points in every
/// culture. The rows of a sweep can be written that way too. If a write fails or is interrupted, the file that was
/// there stays whole.</para>
/// </remarks>
/// <example>
/// <code>
/// $run = New-TwoScaleSystem Lorenz96 -Parameter @{ J = 4 } | Invoke-TwoScaleRun -Duration 80 -SpinUp 2
/// $run | Export-ClosureData run.nc
/// $run | Measure-Statistics -MaxLag 1 | Export-ClosureData curves.csv
/// </code>
/// <para>Keeps a run, and writes its four curves as a table.</para>
/// </example>
/// <example>
/// <code>
/// 'date,sst', '1990-01-31,26.5', '1990-02-28,26.9', '1990-03-31,27.4' | Set-Content sst.csv
/// Import-Trajectory sst.csv -SampleInterval 1 | Export-ClosureData sst.nc -Format CF
/// </code>
/// <para>Writes a record with its dates for CDO or xarray.</para>
/// </example>
/// <seealso cref="ImportClosureDataCommand"/>
[Cmdlet(VerbsData.Export, "ClosureData", SupportsShouldProcess = true, DefaultParameterSetName = "Path")]
[OutputType(typeof(FileInfo))]
public sealed class ExportClosureDataCommand : WriterCmdlet
{
    /// <summary>
    /// The results to save. A NetCDF file takes any mixture; a CSV file takes results with the same columns.
    /// </summary>
    [Parameter(Mandatory = true, ValueFromPipeline = true)]
    public object[] InputObject { get; set; } = [];

    /// <summary>
    /// Native keeps everything, for Import-ClosureData. CF writes one trajectory or run as plain NetCDF, with a variable for
    /// each name, for CDO, xarray and Import-Trajectory.
    /// </summary>
    [Parameter]
    [ValidateSet("Native", "CF")]
    public string Format { get; set; } = "Native";

    private bool IsCF => Format.Equals("CF", StringComparison.OrdinalIgnoreCase);

    private protected override IEnumerable<object> Input => InputObject;

    private protected override string Expected =>
        "a system, trajectory, run, response operator, reduced model, statistics, comparison, experiment, measure of dynamics or row of a sweep";

    private protected override bool Accepts(object item) => ResultFile.CanHold(item);

    private protected override void CheckPath(string path)
    {
        if (ResultFile.IsCsv(path) && IsCF)
        {
            CfFile.CheckPath(path);
        }
    }

    private protected override void Write(IReadOnlyList<object> items, string path, WorkMonitor monitor)
    {
        if (IsCF)
        {
            Warnings = CfFile.Write(items, path, Force, monitor);
        }
        else
        {
            ResultFile.Save(items, path, Force, monitor);
        }
    }
}
