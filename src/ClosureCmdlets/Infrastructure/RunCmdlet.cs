using System.Management.Automation;
using ClosureCore.Simulation;

namespace ClosureCmdlets;

/// <summary>A cmdlet that takes the run settings.</summary>
public abstract class RunCmdlet : ThreadedCmdlet
{
    private protected RunCmdlet() { }

    /// <summary>The time sampled, in total over all members.</summary>
    [Parameter]
    public double? Duration { get; set; }

    /// <summary>The number of ensemble members; 16 by default, on every machine.</summary>
    [Parameter]
    public int? Members { get; set; }

    /// <summary>The Runge-Kutta step.</summary>
    [Parameter]
    public double? TimeStep { get; set; }

    /// <summary>RungeKutta, or Exponential, which treats stiff linear terms exactly. By default it is exponential if that allows a far longer step, or if -TimeStep needs it.</summary>
    [Parameter]
    public IntegrationScheme? Scheme { get; set; }

    /// <summary>Double, or Single, which is up to twice as fast and is refused where a step needs more digits. Sums stay in double precision.</summary>
    [Parameter]
    public Precision? Precision { get; set; }

    /// <summary>The time between samples, a whole number of steps.</summary>
    [Parameter]
    public double? SampleInterval { get; set; }

    /// <summary>The time that each member runs before sampling starts; zero by default with -InitialState.</summary>
    [Parameter]
    public double? SpinUp { get; set; }

    /// <summary>Selects the starting states and the noise. The default is fixed, so results repeat.</summary>
    [Parameter]
    public long? Seed { get; set; }

    /// <summary>
    /// Where to start: one state, or a list with a state for each member. One state without noise means one member
    /// unless -Members says otherwise. Invoke-ReducedRun also takes a trajectory, and forecasts from its end. So do both kinds of run
    /// with an estimate from Invoke-DataAssimilation.
    /// </summary>
    [Parameter]
    [ValidateNotNullOrEmpty]
    public object[]? InitialState { get; set; }

    private protected RunSettings RunSettings =>
        SettingsWithoutStates with
        {
            InitialState = InitialState is null ? null : Arguments.States(InitialState, nameof(InitialState)),
        };

    private protected RunSettings SettingsWithoutStates =>
        new()
        {
            Duration = Duration,
            Members = Members,
            TimeStep = TimeStep,
            Scheme = Scheme,
            Precision = Precision,
            SampleInterval = SampleInterval,
            SpinUp = SpinUp,
            Seed = Seed,
            ThreadCount = ThreadCount,
        };
}
