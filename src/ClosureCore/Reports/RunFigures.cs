using ClosureAdapters.Drawing;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;

namespace ClosureCore.Reports;

/// <summary>Pictures of the start of a run's first member.</summary>
internal static class RunFigures
{
    private const int MostSamples = 1200;
    private const int MostCurves = 6;
    private const double CorrelationTimes = 60;

    /// <summary>A panel for each trajectory, all over the same stretch of time.</summary>
    public static Figure SpaceTime(Trajectory[] runs)
    {
        TimeScales scales = TimeScales.Of(
            new TrajectoryStream(runs[0], null),
            TimeScales.Representatives(Orbits.None(runs[0].VariableCount)),
            new WorkMonitor()
        );
        double length = scales.Resolved ? CorrelationTimes * scales.Slowest : double.PositiveInfinity;
        return new Figure(
            "The first member",
            Math.Min(2, runs.Length),
            Array.ConvertAll(runs, run => PanelOf(run, length))
        );
    }

    private static Panel PanelOf(Trajectory run, double length)
    {
        int covered = (int)Math.Min(run.SampleCount, Math.Max(MostSamples / 4, length / run.SampleInterval)),
            stride = (covered + MostSamples - 1) / MostSamples;
        double[][] states = [.. Enumerable.Range(0, covered / stride).Select(sample => run.GetState(sample * stride))];
        double[] times = [.. states.Select((_, sample) => ((sample * stride) + 1) * run.SampleInterval)];
        if (run.VariableCount <= MostCurves)
        {
            return new CurvePanel(
                run.Name,
                "Time",
                "",
                [
                    .. run.Names.Select(
                        (name, variable) => new Series(name, times, Array.ConvertAll(states, state => state[variable]))
                    ),
                ]
            );
        }

        var values = new double[run.VariableCount, states.Length];
        for (int i = 0; i < values.Length; i++)
        {
            (int variable, int sample) = Math.DivRem(i, states.Length);
            values[variable, sample] = states[sample][variable];
        }

        return new HeatMapPanel(
            run.Name,
            values,
            new CellAxis("Time", times[0], times[^1]),
            new CellAxis("Variable", 1, run.VariableCount)
        );
    }
}
