namespace ClosureCore.Fitting.Empirical;

/// <summary>Models whose scatter gives the error bars of a fit, by the formula of the jackknife.</summary>
/// <param name="Models">The models.</param>
/// <param name="Reach">The standard errors that a 95 % interval reaches to either side.</param>
/// <param name="Magnification">The factor on their scatter, for models that lie close to the fit so that it is linear.</param>
internal sealed record SdeReplicates(Sde[] Models, double Reach, double Magnification = 1)
{
    public static SdeReplicates None { get; } = new([], 0);

    /// <summary>The standard error of a quantity, from its value in each model.</summary>
    public double StandardError(IEnumerable<double> values) =>
        Magnification
        * Math.Sqrt((Models.Length - 1) * MathNet.Numerics.Statistics.Statistics.PopulationVariance(values));
}
