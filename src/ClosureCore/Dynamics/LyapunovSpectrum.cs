using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using MathNet.Numerics.Distributions;

namespace ClosureCore.Statistics;

/// <summary>The leading Lyapunov exponents of a model, per unit of slow time.</summary>
public sealed class LyapunovSpectrum
{
    /// <summary>The chance that a check of the exponents goes off for no reason.</summary>
    internal const double FalseAlarm = 0.001;

    private const double NegligibleGrowth = 0.01;

    /// <param name="model">The name of the model.</param>
    /// <param name="system">The two-scale system behind it.</param>
    /// <param name="settings">The settings that were used.</param>
    /// <param name="tangentSpinUp">The time for which the tangent vectors ran before averaging.</param>
    /// <param name="variableCount">The number of variables of the model.</param>
    /// <param name="estimates">The exponents from each independent part of the run.</param>
    /// <param name="warnings">Warnings about the exponents.</param>
    internal LyapunovSpectrum(
        string model,
        TwoScaleSystem? system,
        RunSettings settings,
        double tangentSpinUp,
        int variableCount,
        double[][] estimates,
        IEnumerable<string> warnings
    )
    {
        (Model, System, Settings, TangentSpinUp, VariableCount, Estimates) = (
            model,
            system,
            settings,
            tangentSpinUp,
            variableCount,
            estimates
        );
        Warnings = Array.AsReadOnly([.. warnings]);
        Exponents = Array.ConvertAll(Jackknife.Total(estimates), sum => sum / Replicates);
        double[] errors = Jackknife.StandardErrors(Jackknife.Deviations(estimates, sums =>
            {
                double[] exponents = Array.ConvertAll(sums, sum => sum / (Replicates - 1));
                return [.. exponents, exponents.Sum(), Interpolate(exponents) ?? exponents.Length];
            }));
        (StandardError, SumStandardError) = (errors[..^2], errors[^2]);

        double factor = StudentT.InvCDF(0, 1, Replicates - 1, 1 - FalseAlarm);
        PositiveCount = Exponents
            .Where((exponent, i) => exponent > Math.Max(Resolution, factor * StandardError[i]))
            .Count();

        // On a cycle or a torus the formula would turn on the sign of a rounding error.
        int neutral = Exponents.Count(exponent => exponent >= -Resolution);
        bool regular = Largest <= Resolution;
        IsUnresolved =
            regular
            && Exponents
                .Take(neutral)
                .Where(
                    (exponent, i) =>
                        Math.Abs(exponent) > Math.Max(NegligibleGrowth * Resolution, factor * StandardError[i])
                )
                .Any();
        KaplanYorkeDimension =
            !regular ? Interpolate(Exponents)
            : IsUnresolved || (neutral == Exponents.Length && neutral < variableCount) ? null
            : neutral;
        KaplanYorkeStandardError =
            KaplanYorkeDimension is null ? null
            : regular ? 0
            : errors[^1];
    }

    /// <summary>The name of the model.</summary>
    public string Model { get; }

    /// <summary>The two-scale system behind the model; null for one that was written without a system.</summary>
    public TwoScaleSystem? System { get; }

    /// <summary>The settings that were used. SampleInterval is the time between orthonormalisations.</summary>
    public RunSettings Settings { get; }

    /// <summary>The time for which each member's tangent vectors ran, after its spin-up and before averaging.</summary>
    public double TangentSpinUp { get; }

    /// <summary>The number of variables of the model, and so of exponents in its whole spectrum.</summary>
    public int VariableCount { get; }

    /// <summary>The exponents, largest first.</summary>
    public double[] Exponents { get; internal init; }

    /// <summary>The standard error of each exponent.</summary>
    public double[] StandardError { get; internal init; }

    /// <summary>The largest exponent.</summary>
    public double Largest => Exponents[0];

    /// <summary>
    /// How many exponents are clearly positive: at the 0.1 % level, and by enough to give growth by e within a member's
    /// run.
    /// </summary>
    public int PositiveCount { get; internal init; }

    /// <summary>The sum of the exponents. For a whole spectrum it is the mean divergence of the flow.</summary>
    public double Sum => Exponents.Sum();

    /// <summary>The standard error of the sum.</summary>
    public double SumStandardError { get; internal init; }

    /// <summary>
    /// Where the running sum of the exponents falls through zero; null when too few were measured, or for too short a
    /// time, to find that point.
    /// </summary>
    public double? KaplanYorkeDimension { get; internal init; }

    /// <summary>The standard error of the dimension.</summary>
    public double? KaplanYorkeStandardError { get; internal init; }

    /// <summary>
    /// The number of independent parts behind the standard errors. Intervals use Student's t with one degree of freedom
    /// fewer.
    /// </summary>
    public int Replicates => Estimates.Length;

    /// <summary>Warnings about the exponents, each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The version of ClosureCore that measured the exponents.</summary>
    public string Version { get; internal init; } = Product.Version;

    /// <summary>The exponents from each replicate.</summary>
    internal double[][] Estimates { get; }

    /// <summary>The rate that gives growth by e in one member's run. Nothing smaller can be told from zero.</summary>
    internal double Resolution => Settings.Members!.Value / Settings.Duration!.Value;

    /// <summary>
    /// Whether a leading exponent is below the resolution and yet clearly not zero in this run, so that only a longer
    /// one can say what it is.
    /// </summary>
    internal bool IsUnresolved { get; }

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Model}: {Exponents.Length} exponents, the largest {Largest:G4}");

    private double? Interpolate(double[] exponents)
    {
        double sum = 0;
        for (int i = 0; i < exponents.Length; sum += exponents[i++])
        {
            if (sum + exponents[i] < 0)
            {
                return i - (sum / exponents[i]);
            }
        }

        return exponents.Length == VariableCount ? VariableCount : null;
    }
}
