using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Response;

/// <summary>
/// Measures operators as central differences of perturbed runs: one pair of ensembles for each orbit of perturbations.
/// The two runs of a pair share their noise, which cancels most of it when the system is not chaotic.
/// </summary>
internal sealed class DirectResponse(
    FastRun fast,
    OperatorLayout layout,
    LimitingMoments moments,
    double[] drives,
    FastDiagnosis diagnosis,
    ResponseSettings settings
)
{
    public const double DefaultAmplitude = 0.1;
    private const int MostPairs = 512;

    private readonly TwoScaleSystem _system = layout.System!;
    private readonly Expr[] _responses = layout.Responses;

    public Estimate Measure(Perturbation[] perturbations, WorkMonitor monitor)
    {
        Schedule schedule = fast.Schedule!;
        int[][] orbits = layout.Columns.Members;
        if (orbits.Length > MostPairs || schedule.Members < 2)
        {
            throw Failure.Limit(
                "OperatorTooLarge",
                $"-Method Direct needs at least 2 members and at most {MostPairs} distinct perturbations; here there are {schedule.Members} and {orbits.Length}. Try -Form Projected."
            );
        }

        Func<Expr, Expr> centre = ExprWalks.Substitution(Spaces.Fast, k =>
            Expr.Variable(Spaces.Fast, k) - moments.Mean[k]
        );
        var kernel = new Kernel(
            new KernelPlan([.. _responses.Select(centre)], 0, Symmetry.Cells(layout.Rows)),
            StoreMode.Advance,
            Lanes.Width
        );
        var columns = new (double[] Mean, double[] Error)[orbits.Length];
        for (int orbit = 0; orbit < orbits.Length; orbit++)
        {
            Perturbation perturbation = perturbations[orbits[orbit][0]];
            double size = SizeOf(perturbation);
            string activity = Message.Of($"Perturbed runs, pair {orbit + 1} of {orbits.Length}");
            double[][] slopes =
                size == 0
                    ? [new double[_responses.Length], new double[_responses.Length]]
                    :
                    [
                        .. Run(perturbation, size, kernel, activity, monitor)
                            .Zip(Run(perturbation, -size, kernel, activity, monitor), (up, down) =>
                                up.Zip(down, (a, b) => (a - b) / (2 * size)).ToArray()
                            ),
                    ];
            columns[orbit] = Summarise(slopes, orbits[orbit].Length);
        }

        InvariantMatrix Assemble(Func<(double[] Mean, double[] Error), double[]> part) =>
            InvariantMatrix.Build(layout.Rows, layout.Columns, (row, column) =>
                part(columns[layout.Columns.OrbitOf(column)])[layout.Rows.Shift(row, -layout.Columns.PhaseOf(column))]
            );
        return new Estimate(Assemble(column => column.Mean), Assemble(column => column.Error));
    }

    /// <summary>
    /// The factor that makes a perturbation move its most affected variable by the amplitude, in spreads per
    /// correlation time.
    /// </summary>
    private double SizeOf(Perturbation perturbation)
    {
        double Spread(int k) =>
            moments.Pooled.IsConstant(k)
                ? 0.1 * Math.Max(Math.Abs(moments.Mean[k]), 0.01)
                : Math.Sqrt(moments.Pooled.Variance[k]);
        double strongest = perturbation
            .Forcing.Select(v => (v.Row, Push: Math.Abs(v.Weight)))
            .Concat(perturbation.Multiplier.Select(b => (b.Row, Push: Math.Abs(b.Weight) * Spread(b.Column))))
            .GroupBy(entry => entry.Row, entry => entry.Push)
            .Select(row => row.Sum() / Spread(row.Key))
            .DefaultIfEmpty()
            .Max();
        return strongest == 0 ? 0 : settings.Amplitude!.Value / (diagnosis.Slowest * strongest);
    }

    /// <summary>
    /// Each member's mean of every response, with quadratic ones taken about the perturbed run's own mean.
    /// </summary>
    private double[][] Run(Perturbation perturbation, double size, Kernel kernel, string activity, WorkMonitor monitor)
    {
        Expr[] tendency = _system.Coupling.Driven(drives);
        double scale = size / _system.Separation;
        Array.ForEach(perturbation.Forcing, v => tendency[v.Row] += scale * v.Weight);
        foreach (var row in perturbation.Multiplier.GroupBy(b => b.Row))
        {
            tendency[row.Key] += Expr.Sum(
                row.Select(b => (scale * b.Weight, Expr.Variable(Spaces.Fast, b.Column) - moments.Mean[b.Column]))
            );
        }

        var ensemble = new Ensemble(
            $"The perturbed fast part of {_system.Name}",
            _system.InFastTime(tendency),
            fast.Schedule!,
            FastRun.Starts(_system, fast.Settings.InitialState),
            settings.Run.ThreadCount
        )
        {
            Purpose = activity,
            Approach = Approach.For(_system, fast.Settings),
        };
        double[][] members =
        [
            .. ensemble
                .Play(activity, ensemble.SampleCount, monitor, batch => new Averager(kernel, _responses.Length, batch))
                .SelectMany(batch => batch),
        ];
        double[] shift = [.. Enumerable.Range(0, _system.FastCount).Select(k => members.Average(member => member[k]))];
        double[] ofShift = Array.ConvertAll(_responses, form =>
            OperatorLayout.MeanOf(form, _ => 0, (i, j) => shift[i] * shift[j])
        );
        return Array.ConvertAll(members, member => member.Zip(ofShift, (mean, part) => mean - part).ToArray());
    }

    /// <summary>
    /// The mean and its standard error. A perturbation that some shifts leave unchanged is averaged over those shifts.
    /// </summary>
    private (double[] Mean, double[] Error) Summarise(double[][] slopes, int orbitLength)
    {
        var replicates = new Replicates(Orbits.None(1), Orbits.None(_responses.Length));
        foreach (double[] member in slopes)
        {
            replicates.Add(
                InvariantMatrix.Build(Orbits.None(1), Orbits.None(member.Length), (_, row) =>
                    Enumerable
                        .Range(0, layout.Rows.Order / orbitLength)
                        .Average(turn => member[layout.Rows.Shift(row, turn * orbitLength)])
                ),
                1
            );
        }

        Estimate estimate = replicates.ToEstimate();
        return (estimate.Value.Values, estimate.Error.Values);
    }
}
