using System.Collections.Concurrent;
using System.Management.Automation;
using ClosureCore.Simulation;
using ClosureCore.Storage;

namespace ClosureCmdlets;

/// <summary>Reads a trajectory from text, Excel, NumPy, MATLAB, NetCDF or HDF5 files.</summary>
/// <remarks>
/// The format is told from the contents, and a time column or coordinate gives the sample interval. Files that follow
/// one another in time are joined, and any others become members. Ages are read oldest first. Calendar months count as even. Gaps at either end are left out with a
/// warning. Other gaps and uneven times are kept, with a warning. Ragged rows and times that go back are refused with their place.
/// Large data stays in its files, which must not change while the trajectory is in use.
/// </remarks>
/// <example>
/// <code>
/// 'time,x,y', '0,1.5,2', '0.1,1.25,3', '0.2,1.75,1' | Set-Content run.csv
/// Import-Trajectory run.csv
/// </code>
/// Reads x and y, with a sample interval of 0.1.
/// </example>
/// <example>
/// <code>
/// 1..2 | ForEach-Object { "1.5D0 0.$_ 3", '0.5D0 2.5 1' | Set-Content "member$_.dat" }
/// Get-ChildItem member*.dat | Import-Trajectory -SampleInterval 0.05 -Variable 'x[1]', 'x[2]'
/// </code>
/// Reads two columns of two Fortran files without names or times, as two members.
/// </example>
[Cmdlet(VerbsData.Import, "Trajectory", DefaultParameterSetName = "Path")]
[OutputType(typeof(Trajectory))]
public sealed class ImportTrajectoryCommand : ClosureCmdlet
{
    private readonly List<string> _files = [];
    private bool _incomplete;

    /// <summary>The files, relative to the current location. Wildcards match in name order.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = "Path")]
    [SupportsWildcards]
    public string[]? Path { get; set; }

    /// <summary>The files, taken exactly as typed.</summary>
    [Parameter(Mandatory = true, ValueFromPipelineByPropertyName = true, ParameterSetName = "LiteralPath")]
    [Alias("PSPath", "LP")]
    public string[]? LiteralPath { get; set; }

    /// <summary>
    /// The variables to take, in order: x is the whole array, x[1] one element, and * and ? are wildcards.
    /// </summary>
    [Parameter(Position = 1)]
    [SupportsWildcards]
    [ValidateNotNullOrEmpty]
    public string[]? Variable { get; set; }

    /// <summary>
    /// The time between samples. It is needed when the file has no times, and overrides them when it has.
    /// </summary>
    [Parameter]
    public double? SampleInterval { get; set; }

    /// <summary>How many samples to take from the start of each member. By default, all.</summary>
    [Parameter]
    public int? SampleCount { get; set; }

    /// <summary>How many samples to pass over at the start of each member, such as those before a gap.</summary>
    [Parameter]
    public int SkipSamples { get; set; }

    /// <summary>The numbers that stand for gaps. By default, those such as -999 that lie far from the other values; @() means none.</summary>
    [Parameter]
    public double[]? MissingValue { get; set; }

    /// <summary>Fills gaps of up to this many samples in a row along straight lines, with a warning. Other gaps are kept.</summary>
    [Parameter]
    public int FillGaps { get; set; }

    /// <summary>The sheet of a workbook. By default it is the first that has numbers.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Sheet { get; set; }

    /// <summary>The label for comparisons and plots. By default it is the first file's name.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Name { get; set; }

    /// <summary>The column or variable that holds the times: a name, a column number from 1, or None.</summary>
    [Parameter]
    [Alias("TimeVariable")]
    [ValidateNotNullOrEmpty]
    public string? TimeColumn { get; set; }

    /// <summary>
    /// Leaves the file's times unchecked, as when they were written with too few digits. Needs -SampleInterval.
    /// </summary>
    [Parameter]
    public SwitchParameter IgnoreTime { get; set; }

    /// <summary>The dimension of an array along which time runs: a name, or a number from 1.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? TimeDimension { get; set; }

    /// <summary>The dimension or column that tells ensemble members apart: a name, a number from 1, or None.</summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? MemberDimension { get; set; }

    /// <summary>
    /// The character between the columns of a text file. A space stands for any run of spaces and tabs.
    /// </summary>
    [Parameter]
    public char? Delimiter { get; set; }

    /// <summary>The decimal separator of a text file.</summary>
    [Parameter]
    [ValidateSet(".", ",")]
    public string? DecimalSeparator { get; set; }

    /// <summary>The line of a text file that names the columns, counted from 1, or 0 when none does.</summary>
    [Parameter]
    public int? HeaderLine { get; set; }

    /// <summary>How many lines at the top of a text file to pass over.</summary>
    [Parameter]
    public int SkipLines { get; set; }

    /// <summary>
    /// Reads the files as one trajectory. An ensemble that lacks a member would mislead, so one bad file gives none.
    /// </summary>
    protected override void EndProcessing()
    {
        if (_incomplete)
        {
            return;
        }

        var options = new TrajectoryFileOptions
        {
            Name = Name,
            Variables = Variable,
            SampleInterval = SampleInterval,
            SampleCount = SampleCount,
            SkipSamples = SkipSamples,
            MissingValues = MissingValue,
            FillGaps = FillGaps,
            Sheet = Sheet,
            TimeColumn = TimeColumn,
            IgnoreTime = IgnoreTime,
            TimeDimension = TimeDimension,
            MemberDimension = MemberDimension,
            Delimiter = Delimiter,
            DecimalSeparator = DecimalSeparator?[0],
            HeaderLine = HeaderLine,
            SkipLines = SkipLines,
        };
        var warnings = new ConcurrentQueue<string>();
        void Relay()
        {
            while (warnings.TryDequeue(out string? warning))
            {
                WriteWarning(warning);
            }
        }

        Attempt(_files is [var only] ? only : _files.ToArray(), () =>
            WriteObject(Compute(monitor => TrajectoryFile.Read(_files, options, monitor, warnings.Enqueue), Relay))
        );
    }

    private protected override void Process()
    {
        foreach (string path in LiteralPath ?? Path!)
        {
            int before = _files.Count;
            Attempt(path, () => _files.AddRange(ResolveFiles(path, literal: LiteralPath is not null)));
            _incomplete |= _files.Count == before;
        }
    }
}
