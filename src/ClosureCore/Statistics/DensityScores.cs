namespace ClosureCore.Statistics;

/// <summary>What two densities on one grid say beyond their L2 distance.</summary>
internal static class DensityScores
{
    // Keeps the divergence finite where a density is empty, as in Parthipan et al. (2023, Geosci. Model Dev. 16).
    private const double LeastDensity = 1e-10;

    // On each side. A default run enters such a tail some hundreds of times, so its count is nearly Gaussian.
    private const double TailShare = 0.01;

    /// <summary><c>∫ p log(p/q)</c> over the bins, where p is the reference.</summary>
    public static double KullbackLeibler(SlowStatistics model, SlowStatistics reference) =>
        reference.Grid.BinWidth
        * reference
            .Pdf.Zip(model.Pdf, (p, q) => (p + LeastDensity) * Math.Log((p + LeastDensity) / (q + LeastDensity)))
            .Sum();

    /// <summary><c>√(½ Σ (√p − √q)²)</c> over the probabilities of the bins, and of lying outside them.</summary>
    public static double Hellinger(SlowStatistics model, SlowStatistics reference) =>
        Math.Sqrt(0.5 * Masses(reference).Zip(Masses(model), (p, q) => Math.Pow(Math.Sqrt(p) - Math.Sqrt(q), 2)).Sum());

    /// <summary>
    /// The share of its time that a run spends outside the central bins of the reference, with its deviations.
    /// </summary>
    public static (double[] Value, double[][] Deviations) Tails(SlowStatistics of, SlowStatistics reference)
    {
        double width = reference.Grid.BinWidth;
        int BinsInTail(IEnumerable<double> inwards)
        {
            double mass = 0;
            return inwards.TakeWhile(density => (mass += density * width) - (density * width) < TailShare).Count();
        }

        int first = BinsInTail(reference.Pdf);
        int count = Math.Max(0, reference.Pdf.Length - first - BinsInTail(Enumerable.Reverse(reference.Pdf)));
        double Central(double[] density) => width * density.Skip(first).Take(count).Sum();
        return ([1 - Central(of.Pdf)], Array.ConvertAll(of.Deviations.Pdf, row => new[] { -Central(row) }));
    }

    /// <summary>
    /// The share of the model's time in bins that the reference reaches neither themselves nor a neighbour of.
    /// </summary>
    public static double Unreached(SlowStatistics model, SlowStatistics reference)
    {
        double[] truth = Masses(reference);
        int bins = truth.Length - 1;

        // The last mass is that outside the range, which lies next to both ends.
        bool IsReached(int bin) => truth[bin] + truth[(bin + 1) % (bins + 1)] + truth[(bin + bins) % (bins + 1)] > 0;
        return Masses(model).Where((_, bin) => !IsReached(bin)).Sum();
    }

    /// <summary>
    /// The chance that a perfect model spends that long there. Each visit to a rare region falls into either run in
    /// proportion to its length, so k visits all fall into the model's with the chance (its share)ᵏ. One visit is
    /// allowed a whole correlation time, <c>2 ∫ ρ² ds</c>, which is more than an extreme lasts.
    /// </summary>
    public static double UnreachedPValue(SlowStatistics model, SlowStatistics reference)
    {
        double memory =
            Math.Max(1, (2 * reference.Autocorrelation.Sum(value => value * value)) - 1) * reference.Grid.LagStep;
        double visits = Unreached(model, reference) * model.Origin.Duration * model.Group.Variables.Length / memory;
        return Math.Pow(model.Origin.Duration / (model.Origin.Duration + reference.Origin.Duration), visits);
    }

    private static double[] Masses(SlowStatistics of)
    {
        double[] inside = Array.ConvertAll(of.Pdf, density => density * of.Grid.BinWidth);
        return [.. inside, of.OutOfRange == 0 ? 0 : Math.Max(0, 1 - inside.Sum())];
    }
}
