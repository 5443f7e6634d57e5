using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Closures;

/// <summary>
/// The baseline of Wilks (2005): a polynomial in each slow variable for its unresolved tendency, with AR(1) noise for
/// the residual.
/// </summary>
internal static class PolynomialClosure
{
    private const int DefaultDegree = 4;
    private const double Ridge = 1e-13;
    private const double LeastResolvedCorrelation = 0.2;

    public static ClosureTerms Make(ModelRun run, ClosureSettings settings, List<string> warnings, WorkMonitor monitor)
    {
        Coupling coupling = run.System.Coupling;
        Orbits orbits = coupling.Symmetry.Slow;
        int degree = settings.Degree ?? DefaultDegree;
        double interval = run.Slow.SampleInterval;
        Expr[] x = Expr.Variables(Spaces.Slow, orbits.Count);
        TrainingData data = settings.FiniteDifference
            ? new(run.Slow, orbits, run.Slow, orbits, CompanionLead: 1)
            : new(run.Slow, orbits, BasePoint.RequireFast(run).Forms ?? run.Slow, coupling.FormOrbits);
        Expr[] unresolved = settings.FiniteDifference
            ? [.. x.Select((now, i) => ((Expr.Variable(Spaces.Input, i) - now) / interval) - coupling.Resolved[i])]
            : coupling.Close(Expr.Variables(Spaces.Input, coupling.Forms.Length));

        var drift = new Expr[x.Length];
        var fits = new List<PolynomialFit>();
        foreach (int[] orbit in orbits.Members)
        {
            (double mean, double spread) = (
                run.SlowMoments.Mean[orbit[0]],
                run.SlowMoments.IsConstant(orbit[0]) ? 1 : Math.Sqrt(run.SlowMoments.Variance[orbit[0]])
            );
            int[] powers = [.. Enumerable.Range(0, run.SlowMoments.IsConstant(orbit[0]) ? 1 : degree + 1)];
            Expr[] rows =
            [
                .. powers.Select(power => Expr.Power((x[orbit[0]] - mean) / spread, power)),
                unresolved[orbit[0]],
            ];
            SampleProducts products = SampleProducts.Collect(
                data,
                rows,
                orbit.Length,
                1,
                lagged: true,
                settings.ThreadCount,
                monitor
            )[0];
            Vector<double> weights = products.Solve(powers, powers.Length, Ridge);
            double squares = Math.Max(0, products.Residual(powers, powers.Length, weights));
            double correlation =
                squares > 0
                    ? Math.Clamp(products.Residual(powers, powers.Length, weights, lagged: true) / squares, -1, 1)
                    : 0;
            fits.Add(
                new PolynomialFit(
                    run.System.NameOf(orbit),
                    InPowersOfX(weights, mean, spread, degree),
                    Math.Sqrt(squares / products.Same[0, 0]),
                    correlation
                )
            );
            Array.ForEach(orbit, i =>
                drift[i] = weights
                    .Reverse()
                    .Aggregate((Expr)0, (higher, weight) => (higher * ((x[i] - mean) / spread)) + weight)
            );
        }

        warnings.AddRange(settings.FiniteDifference ? CoarseDifferences(run) : []);
        string source = settings.FiniteDifference
            ? Message.Of($"forward differences over {interval}")
            : "the exact coupling";
        var terms = new ClosureTerms(drift, Message.Of($"Degree {degree}, fitted to {source}"))
        {
            Fits = [.. fits],
            TrainingRange = (run.SlowMoments.Least, run.SlowMoments.Most),
        };
        return settings.Noise == NoiseKind.AR1 ? WithRedNoise(terms, orbits, interval, warnings) : terms;
    }

    private static ClosureTerms WithRedNoise(ClosureTerms terms, Orbits orbits, double interval, List<string> warnings)
    {
        warnings.AddRange(
            terms
                .Fits.Where(fit => fit.ResidualDeviation > 0 && fit.ResidualCorrelation < LeastResolvedCorrelation)
                .Take(1)
                .Select(fit =>
                    Message.Of(
                        $"The residual of {fit.Variable} keeps a correlation of only {fit.ResidualCorrelation:F2} over one sample, so its memory is not resolved and the AR1 noise is probably too strong. Lower -SampleInterval, or use -Closure Regression -Noise White."
                    )
                )
        );
        PolynomialFit[] fits = [.. Enumerable.Range(0, orbits.Count).Select(i => terms.Fits[orbits.OrbitOf(i)])];

        // A residual with no memory is white noise that has the same variance over one sample.
        double[] times = Array.ConvertAll(fits, fit =>
            fit.ResidualCorrelation > 0 ? -interval / Math.Log(Math.Min(fit.ResidualCorrelation, 1 - 1e-12)) : 0
        );
        return terms with
        {
            Noise =
            [
                .. fits.Select(
                    (fit, i) =>
                        fit.ResidualDeviation
                        * (times[i] == 0 ? Math.Sqrt(interval) : 1)
                        * Expr.Variable(Spaces.Input, i)
                ),
            ],
            NoiseTimes = times,
        };
    }

    /// <summary>
    /// A difference over a sample in which a variable changes much measures the sampling, not the coupling.
    /// </summary>
    private static IEnumerable<string> CoarseDifferences(ModelRun run) =>
        (
            from variable in TimeScales.Representatives(run.System.Symmetry.Slow)
            let correlation = SeriesMemory.Of(run.Slow, variable, 1)?.Correlation[^1]
            where correlation < 0.95
            select Message.Of(
                $"{run.Slow.Names[variable]} keeps a correlation of only {correlation:F2} from one sample to the next, so forward differences are a poor tendency. Sample more often."
            )
        ).Take(1);

    private static double[] InPowersOfX(Vector<double> weights, double mean, double spread, int degree)
    {
        var coefficients = new double[degree + 1];
        foreach (double weight in weights.Reverse())
        {
            for (int power = degree; power >= 0; power--)
            {
                coefficients[power] =
                    (((power > 0 ? coefficients[power - 1] : 0) - (mean * coefficients[power])) / spread)
                    + (power == 0 ? weight : 0);
            }
        }

        return coefficients;
    }
}
