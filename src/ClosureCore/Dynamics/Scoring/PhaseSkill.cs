using ClosureCore.Statistics;

namespace ClosureCore.Dynamics;

/// <summary>The scores of the forecasts that start in one phase of a cycle.</summary>
public sealed class PhaseSkill
{
    internal PhaseSkill(int phase, int starts, ForecastScores scores, ForecastScores standardError) =>
        (Phase, Starts, Scores, StandardError) = (phase, starts, scores, standardError);

    /// <summary>The phase of the last sample that they know, from 1. For the year of monthly dates, it is the month.</summary>
    public int Phase { get; }

    /// <summary>Their number.</summary>
    public int Starts { get; }

    /// <summary>The four scores against the lead.</summary>
    public ForecastScores Scores { get; }

    /// <summary>Their standard errors.</summary>
    public ForecastScores StandardError { get; }

    /// <inheritdoc/>
    public override string ToString() => Foundation.Message.Of($"Phase {Phase}");
}
