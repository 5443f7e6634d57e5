using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Systems;

namespace ClosureCore.Experiments;

/// <summary>Takes one experiment through its steps.</summary>
internal sealed class ExperimentRunner(TwoScaleSystem system, ExperimentSettings settings, WorkMonitor monitor)
{
    private const int MostDistinctVariables = 256;

    private readonly RunSettings _inherited = new() { ThreadCount = settings.Run.ThreadCount };
    private readonly List<ClosureFailure> _failures = [];
    private ResponseOperator? _response;
    private Reducer? _training;

    /// <summary>
    /// What is finished so far, with the other closures as failures; null until the full run is measured.
    /// </summary>
    public ClosureExperiment? SoFar { get; private set; }

    public ClosureExperiment Run()
    {
        ClosureSettings[] closures = CheckAhead();
        ModelRun full = Simulator.Run(system, settings.Run, monitor: monitor);
        StatisticsSettings grids = settings.Statistics with { ThreadCount = _inherited.ThreadCount };
        SlowStatistics[] reference = [.. Climate.Measure(full, grids, monitor)];
        var comparer = new Comparer(
            [.. reference],
            new StatisticsSettings { Tolerance = grids.Tolerance, ThreadCount = _inherited.ThreadCount },
            settings.Norm
        );
        ExperimentSettings used = settings with
        {
            Closures = [.. settings.Closures.Select(closure => closure with { ThreadCount = null, Origin = null })],
            Run = full.Settings,
            Statistics = grids with { ThreadCount = null },
        };
        (List<ReducedModel> models, List<ModelRun> runs, List<StatisticsComparison> comparisons) = ([], [], []);
        ClosureExperiment Record(int finished)
        {
            IEnumerable<ClosureFailure> waiting = closures
                .Skip(finished)
                .Select(closure => new ClosureFailure(
                    closure.Name,
                    Failure.Result(
                        "Stopped",
                        $"The experiment was stopped before {closure.Name} was judged. Run it again with that closure."
                    )
                ));
            return SoFar = new ClosureExperiment(
                used,
                full,
                _response,
                reference,
                [.. models],
                [.. runs],
                [.. comparisons],
                [.. _failures, .. waiting]
            );
        }

        foreach ((int finished, ClosureSettings closure) in closures.Index())
        {
            Record(finished);
            Attempt(closure, () =>
            {
                models.Add(
                    SourceFor(closure, full).Make(closure with { ThreadCount = _inherited.ThreadCount }, monitor)
                );
                Record(finished);
                runs.Add(RunReduced(models[^1], WorkBudget.For(monitor, closure.Name, system, full.Settings)));
                comparisons.AddRange(comparer.Judge(runs[^1], monitor));
            });
        }

        return Record(closures.Length);
    }

    /// <summary>Finds what can be known to fail before the long work, and gives the closures that are left.</summary>
    private ClosureSettings[] CheckAhead()
    {
        settings.Validate();
        ClosureSettings[] closures =
        [
            .. settings.Closures.Where(closure => Attempt(closure, () => Reduction.Check(system, closure, monitor))),
        ];
        if (closures.Length == 0)
        {
            throw _failures[0].Error;
        }

        Schedule schedule = system.Plan(settings.Run, [], new WorkMonitor(monitor.Cancellation));
        if ((settings.Statistics.MaxLag ?? system.Defaults.MaxLag) is { } maxLag)
        {
            _ = Grid.CountLags(
                maxLag,
                Math.Max(schedule.SampleInterval, settings.Statistics.MaxLag is null ? maxLag / Grid.MostLags * 2 : 0),
                schedule.SampleCount * schedule.SampleInterval,
                system.Name
            );
        }

        Require.Memory(
            8.0 * schedule.SampleCount * schedule.Members * system.SlowCount * (closures.Length + 2),
            "This experiment",
            "Lower -Duration, raise -SampleInterval, or judge fewer closures at once."
        );
        return closures;
    }

    private Reducer SourceFor(ClosureSettings closure, ModelRun full)
    {
        if (closure.Method.Needs == Ingredient.Samples)
        {
            // A fit is judged on a run that took no part in it.
            long seed = RandomStream.Derive(full.Settings.Seed!.Value, "training");
            return _training ??= new Reducer(
                Simulator.Run(
                    system,
                    full.Settings with
                    {
                        Seed = seed,
                        ThreadCount = _inherited.ThreadCount,
                    },
                    monitor: monitor
                )
            );
        }

        if (closure.Method.Needs != Ingredient.Operators)
        {
            return new Reducer(full);
        }

        // The diagonal operators are worth keeping to look at, unless their cost grows with the square of a large
        // system.
        Orbits fast = system.Coupling.Symmetry.Fast;
        OperatorForm form =
            fast.Members.Length <= MostDistinctVariables ? OperatorForm.Diagonal : OperatorForm.Projected;
        return new Reducer(
            _response ??= ResponseEstimator.FromRun(
                full,
                new ResponseSettings
                {
                    Run = _inherited,
                    CorrelationWindow = settings.CorrelationWindow,
                    Form = form,
                },
                monitor
            )
        );
    }

    /// <summary>
    /// The experiment's TimeStep belongs to the full run, so the advice to shorten the step is taken here.
    /// </summary>
    private ModelRun RunReduced(ReducedModel model, WorkMonitor limited)
    {
        Schedule planned = model.Plan(_inherited, [], new WorkMonitor(monitor.Cancellation));
        return StepRetry.Run(planned.TimeStep, monitor, step =>
            step == planned.TimeStep
                ? Simulator.Run(model, _inherited, monitor: limited)
                : Simulator
                    .Run(
                        model,
                        _inherited with
                        {
                            TimeStep = step,
                            Scheme = planned.Scheme,
                            SampleInterval = planned.SampleInterval,
                        },
                        monitor: limited
                    )
                    .WithWarning(
                        Message.Of(
                            $"{model.Name} blew up with its default step of {planned.TimeStep}, and was run with {step}. If it is unstable, this run only escaped by chance; check with a longer one."
                        )
                    )
        );
    }

    private bool Attempt(ClosureSettings closure, Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (ClosureException error)
        {
            _failures.Add(new ClosureFailure(closure.Name, error));
            return false;
        }
    }
}
