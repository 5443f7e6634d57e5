using ClosureCore.Foundation;

namespace ClosureCore.Dynamics;

/// <summary>The forecasts behind some scores, by start, lead and member, with what came true. Indices count from 0.</summary>
public sealed class Hindcasts
{
    internal Hindcasts(string[] names, double[] leads, int members, double[][] values, double[][] truths) =>
        (Names, Leads, Members, Values, Truths) = (Array.AsReadOnly(names), leads, members, values, truths);

    /// <summary>The variables, of which there are several where they were scored together.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The sample of the reference at which each forecast starts, in the order of members and time.</summary>
    public int[] StartSamples { get; internal init; } = [];

    /// <summary>The member of the reference that each is from.</summary>
    public int[] StartMembers { get; internal init; } = [];

    /// <summary>The date of each start; empty if the reference has none.</summary>
    public IReadOnlyList<string> StartDates { get; internal init; } = [];

    /// <summary>The lead times, from zero.</summary>
    public double[] Leads { get; }

    /// <summary>The number of members of each forecast.</summary>
    public int Members { get; }

    /// <summary>For each start, its values laid out <c>[lead][member][variable]</c>.</summary>
    internal double[][] Values { get; }

    /// <summary>For each start, the truth laid out <c>[lead][variable]</c>.</summary>
    internal double[][] Truths { get; }

    /// <summary>The value of each member of one forecast.</summary>
    /// <param name="start">The place of its start.</param>
    /// <param name="lead">The place of the lead.</param>
    /// <param name="variable">The place of the variable.</param>
    public double[] GetMembers(int start, int lead, int variable = 0)
    {
        Require.Between(start, 0, Values.Length - 1, "The start");
        Check(lead, variable);
        return
        [
            .. Enumerable
                .Range(0, Members)
                .Select(member => Values[start][(((lead * Members) + member) * Names.Count) + variable]),
        ];
    }

    /// <summary>The ensemble mean from each start.</summary>
    /// <param name="lead">The place of the lead.</param>
    /// <param name="variable">The place of the variable.</param>
    public double[] GetMean(int lead, int variable = 0) =>
        [.. Values.Select((_, start) => GetMembers(start, lead, variable).Average())];

    /// <summary>What came true after each start.</summary>
    /// <inheritdoc cref="GetMean"/>
    public double[] GetTruth(int lead, int variable = 0)
    {
        Check(lead, variable);
        return Array.ConvertAll(Truths, truth => truth[(lead * Names.Count) + variable]);
    }

    /// <inheritdoc/>
    public override string ToString() => Message.Of($"{Values.Length} starts, {Leads.Length} leads, {Members} members");

    private void Check(int lead, int variable)
    {
        Require.Between(lead, 0, Leads.Length - 1, "The lead");
        Require.Between(variable, 0, Names.Count - 1, "The variable");
    }
}
