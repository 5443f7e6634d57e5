using ClosureCore.Fitting.Empirical;

namespace ClosureCore.Closures.Empirical;

/// <summary>A finished equation of a record, by regression or by maximum likelihood.</summary>
/// <param name="Name">Its kind, as its trial is called.</param>
/// <param name="Model">The equation.</param>
/// <param name="Replicates">Makes the models whose scatter gives its error bars.</param>
internal sealed record EmpiricalFit(string Name, Sde Model, Func<SdeReplicates> Replicates)
{
    /// <summary>Its errors of measurement, each with the place of its variable.</summary>
    public (int Variable, FittedValue Size)[] Errors { get; init; } = [];

    public double? LogLikelihood { get; init; }

    /// <summary>Warnings about its residuals.</summary>
    public string[] Warnings { get; init; } = [];
}
