using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Dynamics;

/// <summary>Measures the shift between two runs, on grids that one pair chooses: the full model's, if it is run.</summary>
internal sealed class ShiftMeter
{
    private readonly VariableGroup[] _groups;
    private readonly Grid[] _grids;
    private readonly int? _threads;

    public ShiftMeter(ModelRun before, ModelRun after, StatisticsSettings settings, WorkMonitor monitor)
    {
        _threads = settings.ThreadCount;
        Subject first = new(before, _threads, monitor),
            second = new(after, _threads, monitor);

        // A change may break the symmetry, and then its variables respond each in their own way.
        _groups = (after.Model.SlowOrbits.Order < before.Model.SlowOrbits.Order ? second : first).Groups(settings.Pool);
        double interval = before.Slow.SampleInterval;
        _grids =
        [
            .. first
                .Grids(_groups, settings, interval)
                .Zip(second.Grids(_groups, settings, interval), (a, b) =>
                    a with
                    {
                        Least = Math.Min(a.Least, b.Least),
                        Most = Math.Max(a.Most, b.Most),
                    }
                ),
        ];
    }

    public ClimateShift[] Measure(ModelRun before, ModelRun after, WorkMonitor monitor)
    {
        SlowStatistics[] Of(ModelRun run) =>
            CurveMeter.Measure(new Subject(run, _threads, monitor), _groups, _grids, _threads, monitor);
        return
        [
            .. Of(before)
                .Zip(Of(after), (a, b) =>
                    new ClimateShift(a, b, ClimateShift.Pair(a.MomentDeviations, b.MomentDeviations))
                ),
        ];
    }
}
