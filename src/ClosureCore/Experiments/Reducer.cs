using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Experiments;

/// <summary>
/// Makes reduced models from one source. Whatever a closure needs beyond that source, a full run or response operators,
/// is computed with default settings, once.
/// </summary>
public sealed class Reducer
{
    private readonly TwoScaleSystem _system;
    private ModelRun? _run;
    private ResponseOperator? _response;

    /// <summary>Starts from a system. Only Averaged is made without running it.</summary>
    /// <param name="system">The system.</param>
    public Reducer(TwoScaleSystem system) => _system = system;

    /// <summary>Starts from a run of a two-scale system, or data that stands in for one.</summary>
    /// <param name="run">The run.</param>
    public Reducer(ModelRun run) =>
        (_system, _run) = run.Model is TwoScaleSystem system
            ? (system, run)
            : throw Failure.Argument(
                "NoFastVariables",
                $"{run.Name} is a run of a reduced model. Give a run of the two-scale system."
            );

    /// <summary>Starts from response operators.</summary>
    /// <param name="response">The operators.</param>
    public Reducer(ResponseOperator response) =>
        (_system, _run, _response) = response.System is { } system
            ? (system, response.Run, response)
            : throw Failure.Argument(
                "SystemNeeded",
                $"These operators come from bare data, so there are no slow equations to close. Find them again with -System and -SlowState."
            );

    private ReferenceClimate? Reference => _run is null ? _response?.Reference : ReferenceClimate.Of(_run);

    /// <summary>Makes one reduced model.</summary>
    /// <param name="settings">Which closure; Fdt by default.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public ReducedModel Make(ClosureSettings? settings = null, WorkMonitor? monitor = null)
    {
        monitor ??= new WorkMonitor();
        settings ??= new ClosureSettings();
        Check(_system, settings);
        settings = settings with
        {
            Seed = settings.Seed ?? Reference?.Settings.Seed ?? _response?.Settings.Run.Seed ?? Schedule.DefaultSeed,
        };
        List<string> warnings = [.. _run is { IsData: true } && _response is null ? _run.Warnings : []];
        if (settings.Closure == ClosureKind.Averaged)
        {
            (ClosureTerms averaged, double[][] states) = new AveragedClosure(_system, settings, monitor).Make(warnings);
            return new ReducedModel(_system, settings, averaged, Reference, warnings) { OwnStates = states };
        }

        if (settings.Closure == ClosureKind.Regression)
        {
            ModelRun run = Run(settings, monitor);
            WhiteNoise? noise = Noise(settings, warnings, monitor);
            var fit = new RegressionClosure(
                _system,
                run.Slow,
                run.SlowMoments,
                BasePoint.RequireFast(run).Forms,
                lag: true,
                noise,
                settings,
                monitor
            );
            return ClimateValidation.Choose(
                (regularisation, doubts) => Model(fit.Terms(regularisation), noise, doubts),
                run,
                settings,
                monitor
            );
        }

        return Model(
            settings.Closure switch
            {
                ClosureKind.Fdt => FdtClosure.Make(Response(settings, warnings, monitor), Point(settings, monitor)),
                ClosureKind.ZeroOrder => ConstantClosures.ZeroOrder(_system.Coupling, Point(settings, monitor)),
                ClosureKind.MeanState => ConstantClosures.MeanState(_system.Coupling, Point(settings, monitor)),
                _ => PolynomialClosure.Make(Run(settings, monitor), settings, warnings, monitor),
            },
            Noise(settings, warnings, monitor)
        );

        ReducedModel Model(ClosureTerms terms, WhiteNoise? noise, params string[] doubts) =>
            new(_system, settings, noise?.AddTo(terms) ?? terms, Reference, [.. warnings, .. doubts])
            {
                OwnStates = _response?.SlowState is { } state && Reference is null ? [state] : null,
            };
    }

    /// <summary>Refuses a closure that cannot be made, before any long work.</summary>
    internal static void Check(TwoScaleSystem system, ClosureSettings settings)
    {
        settings.Validate();
        if (settings.Closure == ClosureKind.Fdt)
        {
            ResponseEstimator.RequireForm(
                system.Coupling.SlowFormViolation ?? system.Coupling.FastFormViolation,
                "The Fdt closure"
            );
        }
    }

    private ModelRun Run(ClosureSettings settings, WorkMonitor monitor)
    {
        if (_run is null && _response is { Reference: null or { Settings.TimeStep: null } })
        {
            throw Failure.Argument(
                "RunNeeded",
                $"{settings.Closure} is fitted to a full run, which these operators do not hold. Give New-ReducedModel the run or the system."
            );
        }

        // Saved operators leave their run behind, but their settings repeat it.
        RunSettings run = _response?.Reference?.Settings ?? new RunSettings { Seed = settings.Seed };
        return _run ??= Simulator.Run(_system, run with { ThreadCount = settings.ThreadCount }, monitor: monitor);
    }

    private ResponseOperator Response(ClosureSettings settings, List<string> warnings, WorkMonitor monitor)
    {
        if (_response is null)
        {
            var projected = new ResponseSettings
            {
                Form = OperatorForm.Projected,
                Run = new RunSettings { Seed = settings.Seed, ThreadCount = settings.ThreadCount },
            };
            _response = ResponseEstimator.FromRun(Run(settings, monitor), projected, monitor);
            warnings.AddRange(_response.Warnings);
        }

        return _response;
    }

    private WhiteNoise? Noise(ClosureSettings settings, List<string> warnings, WorkMonitor monitor)
    {
        if (settings.Noise != NoiseKind.White)
        {
            return null;
        }

        // Operators that the user tuned pass their window and run on to the noise.
        ResponseSettings frozen =
            settings.Closure == ClosureKind.Fdt && _response!.Settings.Run.TimeStep is not null
                ? _response.Settings
                : new() { Run = new() { Seed = settings.Seed } };
        frozen = frozen with { Run = frozen.Run with { ThreadCount = settings.ThreadCount } };
        return new WhiteNoise(
            _system,
            Point(settings, monitor).Drives,
            Reference?.Slow.Mean ?? _response!.SlowState!,
            frozen,
            warnings,
            monitor
        );
    }

    private BasePoint Point(ClosureSettings settings, WorkMonitor monitor)
    {
        if (
            _response is { Reference: null }
            && settings.Closure == ClosureKind.ZeroOrder
            && _system.Coupling.SlowFormViolation is { } violation
        )
        {
            throw Failure.Argument(
                "RunNeeded",
                $"ZeroOrder needs a full run for this system, because the fast mean and covariance do not determine its coupling. {violation}"
            );
        }

        return _response?.BasePoint ?? BasePoint.Of(Run(settings, monitor));
    }
}
