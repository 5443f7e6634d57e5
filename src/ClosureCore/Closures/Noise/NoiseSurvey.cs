using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Closures.Noise;

/// <summary>The Green-Kubo integral of the forms, measured by a frozen run at each of many slow states.</summary>
internal sealed class NoiseSurvey
{
    /// <summary>The windows in one run, which then has a standard error of 30 %.</summary>
    public const double Windows = 30;

    /// <summary>The fewest states to which the noise is fitted.</summary>
    public const int LeastStates = 128;

    // More forms have too many pairs to fit each.
    private const int MostPaired = 8;

    // Half the window loses 3 % of an exponential correlation that the whole window holds to 0.2 %.
    private const double MostTail = 0.05;
    private const int MostDoublings = 2;

    private readonly Reduction _reduction;
    private readonly Coupling _coupling;
    private readonly int _forms;

    /// <param name="reduction">The closure that is being made.</param>
    /// <param name="runs">Makes the runs.</param>
    /// <param name="states">The slow states.</param>
    /// <param name="scales">The fast variables' scales at a typical state.</param>
    /// <param name="windows">The length of each run.</param>
    public NoiseSurvey(
        Reduction reduction,
        FrozenRuns runs,
        double[][] states,
        FastScales scales,
        double windows = Windows
    )
    {
        (_reduction, _coupling, _forms, Scales) = (
            reduction,
            runs.System.Coupling,
            runs.System.Coupling.Forms.Length,
            scales
        );
        for (int doublings = 0; ; doublings++)
        {
            Require.Memory(
                sizeof(double)
                    * (Lanes.Width + 1.0)
                    * Environment.ProcessorCount
                    * _forms
                    * runs.Plan(Scales, 0, windows, 1).SampleCount,
                "The noise covariance",
                "Use -Noise None, or a smaller system."
            );
            StateCount = states.Length;
            Results = runs.Measure(
                states,
                Scales,
                windows,
                new("Measuring the noise", "Measuring the noise at each state"),
                (batch, held, schedule) =>
                    new CorrelationIntegrals(runs, Scales.Window, IsPaired, batch, held, schedule)
            );
            IsCutShort = _coupling.FormOrbits.Members.Any(HasTail);
            if (!IsCutShort || doublings == MostDoublings || windows < Windows)
            {
                break;
            }

            // Longer runs at all states may be more than a large system can afford.
            Scales = Scales with { Window = 2 * Scales.Window };
            if (states.Length >= 2 * LeastStates && states.Length * windows > runs.AffordableWindows(Scales))
            {
                states = [.. states.Where((_, place) => place % 2 == 0)];
            }
        }
    }

    public FrozenResult[] Results { get; }

    /// <summary>The states that were tried, among them those without a result.</summary>
    public int StateCount { get; }

    /// <summary>The scales, with the window that the states needed.</summary>
    public FastScales Scales { get; }

    /// <summary>Whether correlations outlast even the longest window.</summary>
    public bool IsCutShort { get; }

    /// <summary>Each form's intensity, <c>2 Γₘₘ</c>, averaged over the states.</summary>
    public double[] Intensities =>
        _coupling.FormOrbits.Spread(orbit =>
            Math.Max(0, orbit.Average(m => Results.Average(run => 2 * Gamma(run, m, m))))
        );

    /// <summary>
    /// The relative error of the fitted size of the noise, as it enters a derivative with respect to the standardised state.
    /// For a polynomial of degree k in a normal variable, that multiplies it by about √(k + 1).
    /// </summary>
    public Lazy<double> SlopeError { get; private set; } = new(0.0);

    private bool IsPaired => _forms <= MostPaired && _coupling.FormOrbits.Order == 1;

    /// <summary>The integral as smooth functions of x.</summary>
    /// <param name="constant">That at the mean driving, which gives the correlations among many forms.</param>
    /// <param name="warnings">Receives doubts about the fit.</param>
    public FormNoise Fit(FormNoise constant, List<string> warnings) =>
        IsPaired ? FitPairs(warnings) : FitSizes(constant, warnings);

    private static Matrix<double> Root(Matrix<double> square) =>
        new Spectrum(
            InvariantMatrix.Build(Orbits.None(square.RowCount), Orbits.None(square.RowCount), (m, n) => square[m, n])
        )
            .Root()
            .ToDense();

    private double Gamma(FrozenResult run, int m, int n) =>
        _reduction.System.Separation * run.Values[(2 * _forms) + (IsPaired ? (m * _forms) + n : m)];

    private bool HasTail(int[] orbit)
    {
        double[] tails = Array.ConvertAll(Results, run =>
            orbit.Average(m => Gamma(run, m, m) - (_reduction.System.Separation * run.Values[_forms + m]))
        );
        return Math.Abs(tails.Mean())
            > (MostTail * Math.Abs(Results.Average(run => orbit.Average(m => Gamma(run, m, m)))))
                + (2 * tails.StandardDeviation() / Math.Sqrt(tails.Length));
    }

    private Expr[] Regress(Expr[] like, Orbits orbits, double[][] values, List<string> warnings)
    {
        FormSamples samples = FormSamples.At(_reduction.System, Array.ConvertAll(Results, run => run.State), values);
        FormRegression regression = _reduction.Regress(samples with { Targets = (like, orbits) }, Recipe.Smooth);
        warnings.AddRange(regression.Warnings());
        FittedForms fit = regression.Solve();

        // The entries of pairs are already in units of their forms' mean noise.
        double Size(int[] orbit) => IsPaired ? 1 : values.Select(row => row[orbit[0]]).RootMeanSquare();
        SlopeError = new(() =>
            fit
                .Leaders.Zip(orbits.Members)
                .Where(one => Size(one.Second) > 0)
                .Select(one => one.First.Uncertainty.Value * Math.Sqrt(1 + one.First.Terms.Length) / Size(one.Second))
                .DefaultIfEmpty()
                .Max()
        );
        return fit.Values;
    }

    /// <summary>
    /// Fits every entry of B and of A. A fit of the root keeps the covariance positive, and the root of a noisy estimate
    /// is too small, so the fit is then moved to have the measured mean covariance.
    /// </summary>
    private FormNoise FitPairs(List<string> warnings)
    {
        double[] size = Array.ConvertAll(Intensities, Math.Sqrt);
        Matrix<double> Build(Func<int, int, double> entry) => Matrix<double>.Build.Dense(_forms, _forms, entry);
        Matrix<double>[] gammas = Array.ConvertAll(Results, run =>
            Build((m, n) => size[m] * size[n] > 0 ? Gamma(run, m, n) / (size[m] * size[n]) : 0)
        );

        // B is on and below the diagonal, and A above it.
        (int M, int N)[] pairs =
        [
            .. from m in Enumerable.Range(0, _forms) from n in Enumerable.Range(0, _forms) select (m, n),
        ];
        Expr[] fitted = Regress(
            Array.ConvertAll(pairs, pair => _coupling.Forms[pair.M].Value * _coupling.Forms[pair.N].Value),
            Orbits.None(pairs.Length),
            [
                .. from gamma in gammas
                let root = Root(gamma + gamma.Transpose())
                select Array.ConvertAll(pairs, pair =>
                    pair.M >= pair.N ? root[pair.M, pair.N] : (gamma[pair.M, pair.N] - gamma[pair.N, pair.M]) / 2
                ),
            ],
            warnings
        );
        int Lower(int m, int n) => (Math.Max(m, n) * _forms) + Math.Min(m, n);
        Matrix<double> Mean(IEnumerable<Matrix<double>> all) => all.Aggregate((a, b) => a + b) / Results.Length;
        Matrix<double> lack =
            Root(Mean(gammas.Select(gamma => gamma + gamma.Transpose())))
            - Root(
                Mean(
                    StateSample
                        .Evaluate(fitted, Array.ConvertAll(Results, run => run.State))
                        .Select(row => Build((m, n) => row[Lower(m, n)]).Power(2))
                )
            );
        Expr[] sources = Expr.Variables(Spaces.Input, _forms);
        Expr Entry(int m, int n) => fitted[Lower(m, n)] is { IsZero: false } entry ? entry + lack[m, n] : 0;
        Expr Area(int m, int n) =>
            Math.Sign(n - m) * size[m] * size[n] * fitted[(Math.Min(m, n) * _forms) + Math.Max(m, n)];
        return new FormNoise(
            _coupling,
            [.. size.Select((scale, m) => scale * Expr.Sum(sources.Select((source, n) => Entry(m, n) * source)))],
            [.. size.Select((_, m) => Enumerable.Range(0, _forms).ToDictionary(n => n, n => Area(m, n)))]
        );
    }

    /// <summary>Fits the size of each form's noise, and keeps their correlations.</summary>
    private FormNoise FitSizes(FormNoise constant, List<string> warnings)
    {
        Expr[] fitted = Regress(
            [.. _coupling.Forms.Select(form => form.Value * form.Value)],
            _coupling.FormOrbits,
            Array.ConvertAll(Results, run =>
                Enumerable.Range(0, _forms).Select(m => Math.Sqrt(Math.Max(0, Gamma(run, m, m)))).ToArray()
            ),
            warnings
        );
        double[] squares = _coupling.FormOrbits.Average(
                StateSample.Means([.. fitted.Select(size => size * size)], Array.ConvertAll(Results, run => run.State))
            ),
            before = _coupling.FormOrbits.Average([
                .. constant.Noises.Select(noise => constant.Intensity(noise).Value),
            ]);
        Expr[] sizes =
        [
            .. Intensities.Select((wanted, m) => squares[m] > 0 ? Math.Sqrt(wanted / squares[m]) * fitted[m] : 0),
        ];

        // A form that is still at the mean driving tells nothing of its correlations.
        Expr[] factors = [.. sizes.Select((size, m) => before[m] > 0 ? size / Math.Sqrt(before[m]) : 0)];
        return new FormNoise(
            _coupling,
            [
                .. constant.Noises.Select(
                    (noise, m) => before[m] > 0 ? factors[m] * noise : sizes[m] * Expr.Variable(Spaces.Input, m)
                ),
            ],
            [
                .. constant.Areas.Select(
                    (row, m) =>
                        row.ToDictionary(entry => entry.Key, entry => factors[m] * factors[entry.Key] * entry.Value)
                ),
            ]
        );
    }
}
