using ClosureCore.Foundation;

namespace ClosureCore.Closures;

/// <summary>How a reduced model stands in for the fast variables.</summary>
public enum ClosureKind
{
    /// <summary>
    /// The paper's closure: the mean and covariance of the fast variables respond linearly to their driving.
    /// </summary>
    Fdt,

    /// <summary>The mean and covariance are fixed at their long-term values.</summary>
    ZeroOrder,

    /// <summary>The fast variables are fixed at their mean, with no covariance.</summary>
    MeanState,

    /// <summary>The field's baseline: a polynomial in each slow variable, fitted to its unresolved tendency.</summary>
    Polynomial,

    /// <summary>The forms that F reads, fitted to a full run as functions of neighbouring slow variables.</summary>
    Regression,

    /// <summary>The same fit, to averages of fast runs with frozen slow variables. It needs no full run.</summary>
    Averaged,
}

/// <summary>The noise that a closure adds.</summary>
public enum NoiseKind
{
    /// <summary>None. Noise in the system's own slow equations is always kept.</summary>
    None,

    /// <summary>The Green-Kubo white noise, for Fdt, Regression and Averaged.</summary>
    White,

    /// <summary>Red noise fitted to the residual, for Polynomial.</summary>
    AR1,
}

/// <summary>Which closure to make.</summary>
/// <param name="Closure">The closure.</param>
/// <param name="Noise">The noise that it adds.</param>
public sealed record ClosureSettings(ClosureKind Closure = ClosureKind.Fdt, NoiseKind Noise = NoiseKind.None)
{
    internal const int HighestDegree = 10;

    /// <summary>
    /// For Polynomial, the degree (4 by default). For Regression and Averaged, the highest degree to try (6 by
    /// default).
    /// </summary>
    public int? Degree { get; init; }

    /// <summary>For Polynomial: fit to forward differences of the slow samples, not to the exact coupling.</summary>
    public bool FiniteDifference { get; init; }

    /// <summary>The seed of the runs that making the closure takes; by default that of its source.</summary>
    public long? Seed { get; init; }

    /// <summary>The most threads to use. Results do not depend on it, and do not record it.</summary>
    public int? ThreadCount { get; init; }

    /// <summary>The name of the model: the closure, and its noise if it has any.</summary>
    internal string Name => Noise == NoiseKind.None ? Closure.ToString() : $"{Closure}+{Noise}";

    /// <summary>Whether the closure is fitted to the samples of a full run.</summary>
    internal bool IsFitted => Closure is ClosureKind.Polynomial or ClosureKind.Regression;

    private bool TakesDegree => IsFitted || Closure == ClosureKind.Averaged;

    private bool TakesNoise =>
        Noise switch
        {
            NoiseKind.White => Closure is ClosureKind.Fdt or ClosureKind.Regression or ClosureKind.Averaged,
            NoiseKind.AR1 => Closure == ClosureKind.Polynomial,
            _ => true,
        };

    /// <inheritdoc/>
    public override string ToString() =>
        Message.Of(
            $"{Name}{(Degree is null ? "" : ", Degree ")}{Degree}{(FiniteDifference ? ", FiniteDifference" : "")}"
        );

    /// <summary>
    /// Gives each closure those of the options that apply to it. An option that applies to none is refused.
    /// </summary>
    internal static ClosureSettings[] Combine(
        IReadOnlyList<ClosureKind> closures,
        IReadOnlyList<NoiseKind> noises,
        int? degree,
        bool finiteDifference
    )
    {
        ClosureSettings[] all =
        [
            .. from closure in closures.Distinct()
            from settings in noises
                .Distinct()
                .Select(noise => new ClosureSettings(closure, noise))
                .Where(candidate => candidate.TakesNoise)
                .DefaultIfEmpty(new ClosureSettings(closure))
            select settings with
            {
                Degree = settings.TakesDegree ? degree : null,
                FiniteDifference = finiteDifference && closure == ClosureKind.Polynomial,
            },
        ];
        Array.ForEach(all, settings => settings.Validate());
        (
            all[0] with
            {
                Noise = noises.FirstOrDefault(noise => all.All(settings => settings.Noise != noise)),
                Degree = all.Any(settings => settings.TakesDegree) ? null : degree,
                FiniteDifference = finiteDifference && !all.Any(settings => settings.FiniteDifference),
            }
        ).Validate();
        return all;
    }

    internal void Validate()
    {
        Require.Defined(Closure, nameof(Closure));
        Require.Defined(Noise, nameof(Noise));
        Require.Between(Degree, 0, HighestDegree, nameof(Degree));
        Require.Between(ThreadCount, 1, Simulation.RunSettings.MostThreads, nameof(ThreadCount));
        string? misfit =
            !TakesNoise
                ? $"-Noise {Noise} is for {(Noise == NoiseKind.AR1 ? "Polynomial" : "Fdt, Regression and Averaged")}"
            : Degree is not null && !TakesDegree ? "-Degree is for Polynomial, Regression and Averaged"
            : FiniteDifference && Closure != ClosureKind.Polynomial ? "-FiniteDifference is for Polynomial"
            : null;
        if (misfit is not null)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{misfit}, not for {Closure}. Leave it out, or choose such a closure."
            );
        }
    }
}
