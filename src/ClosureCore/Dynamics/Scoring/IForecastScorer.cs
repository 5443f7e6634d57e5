namespace ClosureCore.Dynamics;

/// <summary>Gathers forecasts into sums, which the replicates of a measurement keep apart.</summary>
internal interface IForecastScorer
{
    /// <summary>The number of arrays of sums, and the length of each.</summary>
    (int Count, double Length) Shape { get; }

    /// <summary>Adds the forecast from one start. Several threads may do so at once, each to sums of its own.</summary>
    /// <param name="start">Its place in the reference.</param>
    /// <param name="states">Gives the slow state of each member at a lead, counted from zero.</param>
    /// <param name="sums">The sums of its replicate.</param>
    void Add((int Member, int Sample) start, Func<int, double[][]> states, double[][] sums);
}
