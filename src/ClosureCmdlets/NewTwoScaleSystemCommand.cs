using System.Collections;
using System.Management.Automation;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Makes a slow-fast system: a built-in one, or your own equations.</summary>
/// <remarks>
/// <para>RescaledLorenz96, the default, is the paper's model. Its parameters are Nx, J, Fx, Fy, epsilon, lambdaX,
/// lambdaY and a, b, c, d; meanX, stdX, meanY and stdY are measured unless given. Lorenz96 is the classic two-scale
/// model, with K, J, F, h, b and c.</para>
/// <para>Your own equations are only ever parsed, never run as code; about_ClosureModule shows the language.
/// Each object from the pipeline, such as a row from Import-Csv, gives one system with its properties as
/// parameters.</para>
/// </remarks>
/// <example>
/// <code>New-TwoScaleSystem -Coupling 1, -0.8, -0.3, -0.3 -Parameter @{ epsilon = 0.02 }</code>
/// <para>The paper's hardest regime, with half the scale separation.</para>
/// </example>
/// <example>
/// <code>
/// New-TwoScaleSystem -Name Pair -Equations @"
/// slow x
/// fast y
/// x' = -x + y
/// y' = -20*y + 10*x
/// noise y = 6
/// "@
/// </code>
/// <para>A slow variable coupled to a fast, noisy one.</para>
/// </example>
/// <seealso cref="InvokeTwoScaleRunCommand"/>
[Cmdlet(VerbsCommon.New, "TwoScaleSystem", DefaultParameterSetName = "BuiltIn")]
[OutputType(typeof(TwoScaleSystem))]
public sealed class NewTwoScaleSystemCommand : ClosureCmdlet
{
    /// <summary>
    /// A built-in system, as Get-TwoScaleSystem lists them. With your own equations, the name that labels results.
    /// </summary>
    [Parameter(Position = 0)]
    [ArgumentCompleter(typeof(SystemNameCompleter))]
    [ValidateNotNullOrEmpty]
    public string? Name { get; set; }

    /// <summary>Equation files. Wildcards are expanded, and each file gives a system.</summary>
    [Parameter(Mandatory = true, ParameterSetName = "Path")]
    [SupportsWildcards]
    public string? Path { get; set; }

    /// <summary>An equation file, taken exactly as typed.</summary>
    [Parameter(Mandatory = true, ParameterSetName = "LiteralPath")]
    [Alias("LP")]
    public string? LiteralPath { get; set; }

    /// <summary>The equations, as one text or as lines.</summary>
    [Parameter(Mandatory = true, ParameterSetName = "Equations")]
    [AllowEmptyString]
    public string[]? Equations { get; set; }

    /// <summary>
    /// Values that replace the defaults, sizes included. A key matches exactly, or else ignoring case where that is
    /// unambiguous.
    /// </summary>
    [Parameter]
    [ArgumentCompleter(typeof(ParameterKeyCompleter))]
    public IDictionary? Parameter { get; set; }

    /// <summary>The parameters a, b, c and d of the paper's coupling, in that order.</summary>
    [Parameter]
    [ValidateNotNull]
    public double[]? Coupling { get; set; }

    /// <summary>
    /// A row or hashtable of parameters, in which an empty cell keeps the default; or an equation file from
    /// Get-ChildItem.
    /// </summary>
    [Parameter(ValueFromPipeline = true)]
    public PSObject? InputObject { get; set; }

    private protected override object? Target => InputObject ?? (object?)(Path ?? LiteralPath ?? Name);

    private protected override void Process()
    {
        var file = InputObject?.BaseObject as FileInfo;
        Dictionary<string, double> parameters = Parameters(file is null ? InputObject : null);
        string[] paths =
            file is not null ? [file.FullName]
            : (Path ?? LiteralPath) is { } path ? ResolveFiles(path, literal: Path is null)
            : [];
        foreach (string source in paths)
        {
            Attempt(source, () => Write(monitor => SystemBuilder.FromFile(source, parameters, Name, monitor)));
        }

        if (paths is [])
        {
            Write(monitor =>
                Equations is null
                    ? SystemBuilder.BuiltIn(Name ?? BuiltInSystems.Default, parameters, monitor)
                    : SystemBuilder.FromEquations(
                        string.Join('\n', Equations),
                        parameters,
                        Name ?? nameof(Equations),
                        monitor
                    )
            );
        }
    }

    private void Write(Func<WorkMonitor, TwoScaleSystem> build)
    {
        TwoScaleSystem system = Compute(build);
        WriteResult(system, system.Warnings);
    }

    private Dictionary<string, double> Parameters(PSObject? row)
    {
        if (Coupling is { Length: not 4 })
        {
            throw Failure.Argument("InvalidSetting", $"Coupling has {Coupling.Length} values. Give four: a, b, c, d.");
        }

        if (row?.BaseObject is string or ValueType)
        {
            throw WrongInput(row, "rows or hashtables of parameters; equation text goes in -Equations");
        }

        var parameters = new Dictionary<string, double>();
        IEnumerable<KeyValuePair<string, object?>> entries =
        [
            .. Coupling?.Zip("abcd", (value, name) => KeyValuePair.Create(name.ToString(), (object?)value)) ?? [],
            .. Parameter is null ? [] : Arguments.Entries(Parameter),
            .. row is null
                ? []
                : Arguments
                    .Entries(row)
                    .Where(cell => cell.Value is not null && (Arguments.Unwrap(cell.Value) as string)?.Trim() != ""),
        ];
        foreach ((string key, object? value) in entries)
        {
            if (!parameters.TryAdd(key, Arguments.Number(value, key)))
            {
                throw Failure.Argument(
                    "DuplicateParameter",
                    $"The parameter {key} is given twice, among -Coupling, -Parameter and the pipeline. Keep one value."
                );
            }
        }

        return parameters;
    }
}
