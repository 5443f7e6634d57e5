using ClosureCore.Closures;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>The weights of a fitted model, and its terms with those as parameters. Other models have none of these fields.</summary>
internal static class WeightsCodec
{
    public static void Write(EntryWriter entry, WeightedTerms? terms)
    {
        if (terms is null)
        {
            return;
        }

        entry.Texts("name", [.. terms.Weights.Select(weight => weight.Name)]);
        entry.Texts("variable", [.. terms.Weights.Select(weight => weight.Variable)], "name");
        entry.Texts("feature", [.. terms.Weights.Select(weight => weight.Feature)], "name");
        entry.Numbers("value", terms.Values, "name");
        entry.Numbers("error", [.. terms.Weights.Select(weight => weight.StandardError)], "name");
        entry.Wholes("deviation_first", [.. terms.Deviations.Select(one => one.First)], "deviation");
        entry.Wholes("deviation_length", [.. terms.Deviations.Select(one => one.Changes.Length)], "deviation");
        entry.Wholes("deviation_rank", [.. terms.Deviations.Select(one => one.Rank)], "deviation");
        entry.Numbers("deviation_change", [.. terms.Deviations.SelectMany(one => one.Changes)], "deviation_entry");
        entry.Texts("condition", [.. terms.Conditions.Select(one => one.Name)]);
        ExpressionCodec.Write(entry.Part("drift"), terms.Drift);
        ExpressionCodec.Write(entry.Part("noise"), terms.Noise);
        ExpressionCodec.Write(entry.Part("variances"), terms.Variances);
    }

    /// <param name="entry">Where they are.</param>
    /// <param name="bound">The same terms at the stored weights, which are what the model runs.</param>
    /// <param name="system">The system whose parameters they may read.</param>
    /// <param name="slow">The number of slow variables.</param>
    /// <param name="hidden">The number of hidden ones.</param>
    public static WeightedTerms? Read(
        EntryReader entry,
        ClosureTerms bound,
        Systems.TwoScaleSystem? system,
        int slow,
        int hidden
    )
    {
        string[] names = entry.Texts("name"),
            conditions = entry.Texts("condition");
        entry.Check(
            conditions.All(name => system?.Declares(name) == true),
            "condition",
            "is not a parameter of the system"
        );
        if (names is [] && conditions is [])
        {
            return null;
        }

        (string[] variables, string[] features) = (
            entry.Texts("variable", names.Length),
            entry.Texts("feature", names.Length)
        );
        (double[] values, double[] errors) = (
            entry.Numbers("value", names.Length),
            entry.Numbers("error", names.Length)
        );
        entry.Check(names.Distinct().Count() == names.Length, "name", "has a name twice");
        entry.Check(values.Concat(errors).All(double.IsFinite), "value", "has a number that is not finite");
        Expr[] Terms(string key, int count, int sources = 0) =>
            ExpressionCodec.Read(entry.Part(key), count, slow, hidden, sources, names.Length + conditions.Length);
        return new(
            [.. names.Select((name, k) => new Weight(name, variables[k], features[k], values[k], errors[k]))],
            Terms("drift", bound.Drift.Length),
            Terms("noise", bound.Noise?.Terms.Length ?? 0, bound.Noise?.SourceCount ?? 0),
            Terms("variances", bound.Variances.Length)
        )
        {
            Deviations = ReadDeviations(entry, names.Length),
            Conditions = [.. conditions.Select(name => (name, system!.ValueOf(name)))],
        };
    }

    private static Deviation[] ReadDeviations(EntryReader entry, int weights)
    {
        int[] firsts = entry.Wholes("deviation_first"),
            lengths = entry.Wholes("deviation_length", firsts.Length),
            ranks = entry.Wholes("deviation_rank", firsts.Length);
        entry.Check(
            firsts.Zip(lengths).All(one => one.First >= 0 && one.Second > 0 && one.Second <= weights - one.First),
            "deviation_first",
            "is out of range"
        );
        double[] changes = entry.Numbers("deviation_change", lengths.Sum(length => (long)length));
        var deviations = new Deviation[firsts.Length];
        for (int k = 0, at = 0; k < firsts.Length; at += lengths[k++])
        {
            deviations[k] = new(firsts[k], changes[at..(at + lengths[k])], ranks[k]);
        }

        return deviations;
    }
}
