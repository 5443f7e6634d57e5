using System.Numerics;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Statistics;

namespace ClosureCore.Closures;

/// <summary>Runs a model with other weights in each member, and measures how its climate responds to them.</summary>
/// <remarks>
/// Members move along all directions at once, with the signs of a Hadamard matrix, so each slope is measured by all of them.
/// A second run has the opposite signs and the same noise, which cancels the curvature and much of the sampling error.
/// </remarks>
internal sealed class WeightEnsemble
{
    // Neighbouring lags say much the same, and the cost of measuring them all would pass that of the run.
    private const int LeastLags = 50;

    private readonly ReducedModel _model;
    private readonly Deviation[] _directions;
    private readonly int[] _open;
    private readonly VectorField _dynamics;
    private readonly RunSettings _run;
    private readonly SlowStatistics[] _like;
    private readonly WorkMonitor _monitor;

    /// <param name="model">The model.</param>
    /// <param name="directions">The directions in which its weights move.</param>
    /// <param name="trial">A trial run, whose settings and statistics each run of the ensemble takes.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public WeightEnsemble(ReducedModel model, Deviation[] directions, Trial trial, int? threads, WorkMonitor monitor)
    {
        (_model, _directions, _monitor) = (model, directions, monitor);
        _open =
        [
            .. directions
                .SelectMany(one =>
                    Enumerable.Range(one.First, one.Changes.Length).Where(k => one.Changes[k - one.First] != 0)
                )
                .Distinct(),
        ];
        _dynamics = ModelParameters.Open(
            model,
            Array.ConvertAll(_open, k => model.Terms.Weighted!.Weights[k].Name),
            monitor
        );
        Grid grid = trial.Rows[0].ReferenceStatistics.Grid;
        double every = Round.Clean(grid.LagStep * Math.Max(1, grid.Lags / LeastLags));
        _like = Array.ConvertAll(trial.Rows, row => row.ReferenceStatistics.ForSamples(every));

        // Members may be shorter than the trial's, but must span the lags several times.
        RunSettings run = trial.Run!.Settings;
        const int Members = Calibrator.MostDirections;
        double length = Math.Max(run.Duration!.Value / Members, Judge.LeastLags * grid.MaxLag),
            step = SchemeChoice.ExplicitStep(model.Dynamics, model.Plan(trial.Planned, [], monitor));
        _run = run with
        {
            Members = Members,
            SampleInterval = every,
            Duration = Round.Clean(Members * every * Math.Ceiling(length / every)),
            TimeStep = every / Math.Ceiling((every / step) - 1e-6),
            Scheme = IntegrationScheme.RungeKutta,
            ThreadCount = threads,
            IsStepKnown = true,
        };
    }

    /// <summary>Some weights, moved by an amount along each direction. The factor on the noise moves in its logarithm.</summary>
    public double[] Moved(double[] weights, IEnumerable<double> amounts)
    {
        double[] moved = [.. weights];
        foreach ((Deviation direction, double amount) in _directions.Zip(amounts))
        {
            double size =
                direction.First == _model.Terms.Weighted!.NoiseFactor
                    ? weights[direction.First] * (Math.Exp(amount * direction.Changes[0]) - 1) / direction.Changes[0]
                    : amount;
            Vectors.AddMultiple(size, direction.Changes, moved.AsSpan(direction.First));
        }

        return moved;
    }

    /// <summary>
    /// The normal equations for the misfit of a trial, in terms of the change that one spread along each direction makes.
    /// Every curve is in units of its noise floor. Null if a member blows up.
    /// </summary>
    public NormalEquations? Regress(Trial centre, double[] spreads, long seed)
    {
        (double Misfit, double Weight)[] points =
        [
            .. from row in centre.Rows.Zip(_like)
            from curve in row.First.ModelStatistics.ForSamples(_run.SampleInterval!.Value).Curves.All.Index()
            let misfit = row.Second.Curves.All[curve.Index].Zip(curve.Item, (wanted, found) => wanted - found).ToArray()
            let floor = Math.Sqrt(Vectors.Dot(misfit, misfit))
                * row.First.NoiseFloor.All[curve.Index]
                / row.First.Errors.All[curve.Index]
            from value in misfit
            select (value, floor > 0 ? 1 / floor : 0),
        ];
        return Slopes(centre.Model.Terms.Weighted!.Values, spreads, seed) is not { } slopes
            ? null
            : GramAccumulator.Of(slopes.Length + 1, points.Length, (point, values) =>
            {
                for (int k = 0; k <= slopes.Length; k++)
                {
                    values[k] = points[point].Weight * (k < slopes.Length ? slopes[k][point] : points[point].Misfit);
                }
            });
    }

    /// <summary>For each direction, how all curves change over one spread along it.</summary>
    private double[][]? Slopes(double[] centre, double[] spreads, long seed)
    {
        static int Sign(int member, int direction) =>
            1 - (2 * (BitOperations.PopCount((uint)(member & direction)) % 2));
        double[][] Curves(int side) =>
            Climates(member => Moved(centre, spreads.Select((spread, k) => side * Sign(member, k) * spread)), seed);
        try
        {
            (double[][] plus, double[][] minus) = (Curves(1), Curves(-1));
            double[][] slopes = Array.ConvertAll(spreads, _ => new double[plus[0].Length]);
            for (int member = 0; member < plus.Length; member++)
            {
                double[] change = [.. plus[member].Zip(minus[member], (a, b) => (a - b) / 2 / plus.Length)];
                for (int k = 0; k < slopes.Length; k++)
                {
                    Vectors.AddMultiple(Sign(member, k), change, slopes[k]);
                }
            }

            return slopes;
        }
        catch (ClosureException error) when (error.Kind == FailureKind.InvalidResult)
        {
            return null;
        }
    }

    /// <summary>The curves of each member, one after another.</summary>
    private double[][] Climates(Func<int, double[]> weights, long seed)
    {
        Schedule schedule = _model.Plan(_run with { Seed = seed }, [], _monitor);
        var ensemble = new Ensemble(_model.Name, _dynamics, schedule, _model.DrawStart, _run.ThreadCount)
        {
            Purpose = "weights",
            IsReduced = true,
            Parameters = member => weights(member) is var all ? Array.ConvertAll(_open, k => all[k]) : [],
        };
        Trajectory slow = new RunRecording(
            _model,
            ensemble,
            keepSlow: true,
            keepFast: false,
            "Running an ensemble of weights",
            _monitor
        ).Slow(_model.Name);
        return Workers.Map([.. Enumerable.Range(1, slow.Members)], _run.ThreadCount, _monitor, (member, watch) =>
            CurveMeter
                .Measure(
                    new Subject(new TrajectoryPart { Members = [member] }.Of(slow), null, 1, watch),
                    Array.ConvertAll(_like, one => one.Group),
                    Array.ConvertAll(_like, one => one.Grid),
                    1,
                    watch
                )
                .SelectMany(statistics => statistics.Curves.All.SelectMany(curve => curve))
                .ToArray()
        );
    }
}
