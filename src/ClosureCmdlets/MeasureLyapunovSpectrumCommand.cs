using System.Management.Automation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>
/// Measures the leading Lyapunov exponents and the Kaplan-Yorke dimension of a system or a reduced model.
/// </summary>
/// <remarks>
/// <para>Exact tangent equations run beside the model. Each member is spun up alone, then with its tangent vectors, and
/// only then is their growth averaged. Standard errors come from the spread between members. -SampleInterval is the
/// time between orthonormalisations, five steps by default.</para>
/// <para>With noise, the exponents describe two nearby paths that feel the same noise. The leading exponents of a
/// two-scale system usually belong to its fast variables, so they do not compare with those of a reduced model.</para>
/// </remarks>
/// <example>
/// <code>
/// $full = New-TwoScaleSystem -Coupling 0, 0, 0, 0.3 | Invoke-TwoScaleRun -Duration 800 -SpinUp 20
/// $full | New-ReducedModel -Closure Polynomial, ZeroOrder | Measure-LyapunovSpectrum -Duration 4000
/// </code>
/// <para>How chaotic two reduced models are.</para>
/// </example>
/// <seealso cref="ExportClosurePlotCommand"/>
[Cmdlet(VerbsDiagnostic.Measure, "LyapunovSpectrum")]
[OutputType(typeof(LyapunovSpectrum))]
public sealed class MeasureLyapunovSpectrumCommand : RunCmdlet
{
    /// <summary>A two-scale system or a reduced model.</summary>
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Model", "System")]
    public object InputObject { get; set; } = null!;

    /// <summary>
    /// How many exponents to measure; by default all of them for up to 40 variables, and otherwise 10.
    /// </summary>
    [Parameter]
    public int? Count { get; set; }

    /// <summary>
    /// The time for which each member's tangent vectors run before averaging; by default as long as the time averaged.
    /// </summary>
    [Parameter]
    public double? TangentSpinUp { get; set; }

    private protected override object? Target => InputObject;

    private protected override void Process()
    {
        DynamicalModel model =
            Unwrap(InputObject) as DynamicalModel ?? throw WrongInput(InputObject, "a system or a reduced model");
        RunSettings settings = RunSettings;
        LyapunovSpectrum spectrum = Compute(monitor =>
            Lyapunov.Measure(model, Count, settings, TangentSpinUp, monitor)
        );
        WriteResult(spectrum, spectrum.Warnings);
    }
}
