using ClosureCore.Simulation;

namespace ClosureCore.Statistics;

/// <summary>A period that is cut into phases.</summary>
/// <param name="Samples">Its length in samples.</param>
/// <param name="Phases">The number of phases.</param>
internal readonly record struct Cycle(double Samples, int Phases)
{
    /// <summary>A cycle of up to this many whole samples has a phase for each. Any other is cut into twelfths, or into its samples.</summary>
    public const int MostPhases = 24;
    private const int Twelfths = 12;

    /// <summary>Whether each sample of the cycle is a phase of its own.</summary>
    public bool HasPhaseForEachSample => Phases == Samples;

    /// <summary>A cycle of so many samples, which are taken as a whole number if they are within some share of one.</summary>
    public static Cycle Of(double samples, double share) =>
        samples < MostPhases + 0.5 && Math.Abs(samples - Math.Round(samples)) <= share * samples
            ? new(Math.Round(samples), (int)Math.Round(samples))
            : new(samples, (int)Math.Min(Twelfths, samples));

    /// <summary>
    /// Gives the samples since some cycle began, for each sample of a record with a start. Dates are the same in every file, and a
    /// year follows the calendar.
    /// </summary>
    public Func<int, double> Counter(Trajectory series, double period)
    {
        (bool isYear, double samples) = (RecordClock.IsYear(series, period), Samples);
        return sample =>
            series.Dates is not { Step: > 0 } dates ? (series.Start!.Value / series.SampleInterval) + sample
            : isYear ? dates.MonthOf(sample) * samples / 12
            : ((dates.IsMonthly ? dates.MonthOf(0) : dates.FirstDay) / dates.Step) + sample;
    }

    /// <summary>The samples since the latest cycle began, from those since any began.</summary>
    public double Place(double count) => ((((count + 1e-6) % Samples) + Samples) % Samples) - 1e-6;

    public int PhaseOf(double count) => Math.Min(Phases - 1, (int)((Place(count) + 1e-6) * Phases / Samples));
}
