using System.Management.Automation;
using ClosureCore.Closures;
using ClosureCore.Experiments;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Sweeps;
using ClosureCore.Systems;
using ClosureCore.Tipping;

namespace ClosureCmdlets;

/// <summary>Loads the results that Export-ClosureData saved, or the rows in a sweep's folder.</summary>
/// <remarks>
/// <para>Each result comes back with the same bits and goes on down the pipeline like the original, so a saved run can
/// be continued. Files from every earlier release load. One that is truncated, damaged or of a newer format is
/// refused.</para>
/// <para>The folder of a sweep gives its finished rows, whichever version made them, with all their parameters.
/// Nothing is run, so the sweep may be unfinished or still under way.</para>
/// </remarks>
/// <example>
/// <code>
/// New-TwoScaleSystem Lorenz96 -Parameter @{ J = 4 } | Invoke-TwoScaleRun -Duration 16 -SpinUp 2 | Export-ClosureData run.nc
/// Import-ClosureData run.nc | Invoke-TwoScaleRun -Duration 32
/// </code>
/// <para>Goes on from where a saved run stopped.</para>
/// </example>
/// <seealso cref="ExportClosureDataCommand"/>
/// <seealso cref="ImportTrajectoryCommand"/>
[Cmdlet(VerbsData.Import, "ClosureData", DefaultParameterSetName = "Path")]
[OutputType(
    typeof(TwoScaleSystem),
    typeof(Trajectory),
    typeof(ModelRun),
    typeof(ResponseOperator),
    typeof(ReducedModel),
    typeof(SlowStatistics),
    typeof(StatisticsComparison),
    typeof(ClosureExperiment),
    typeof(LyapunovSpectrum),
    typeof(SeasonalStatistics),
    typeof(ForecastSkill),
    typeof(ForcingResponse),
    typeof(ClosureCore.Dynamics.StateEstimate),
    typeof(SteadyState),
    typeof(Transition),
    typeof(ReturnLevel),
    typeof(SweepRow)
)]
public sealed class ImportClosureDataCommand : ClosureCmdlet
{
    /// <summary>The files, or sweep folders. Wildcards are expanded to files, in name order.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = "Path")]
    [SupportsWildcards]
    public string[]? Path { get; set; }

    /// <summary>The files, taken exactly as typed.</summary>
    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = "LiteralPath")]
    [Alias("PSPath", "LP")]
    public string[]? LiteralPath { get; set; }

    private protected override void Process()
    {
        foreach (string path in LiteralPath ?? Path!)
        {
            Attempt(path, () =>
            {
                if (ResolveLiteral(path) is var folder && Directory.Exists(folder))
                {
                    LoadRows(folder);
                    return;
                }

                Array.ForEach(ResolveFiles(path, literal: LiteralPath is not null), Load);
            });
        }
    }

    private void LoadRows(string folder)
    {
        var warnings = new List<string>();
        SweepRow[] rows = Compute(monitor => StoredRows.Read(folder, warnings, monitor));
        warnings.ForEach(WriteWarning);
        Array.ForEach(rows, WriteRow);
    }

    private void Load(string file) => Attempt(file, () =>
        {
            Recorder.BeginFile(file);
            Array.ForEach([.. Compute(monitor => ResultFile.Load(file, monitor))], WriteObject);
            Recorder.End();
        });
}
