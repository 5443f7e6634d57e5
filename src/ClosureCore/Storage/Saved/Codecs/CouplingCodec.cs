using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// The forms and drives by which a run's or an operator's numbers are indexed. They are found again from the equations,
/// and stored so that a release which finds others, or orders them otherwise, cannot misread those numbers.
/// </summary>
internal static class CouplingCodec
{
    public static void Write(EntryWriter entry, TwoScaleSystem system)
    {
        foreach ((string key, Expr[] expressions) in Identity(system.Coupling))
        {
            ExpressionCodec.Write(entry.Part(key), expressions);
        }
    }

    public static Coupling Verify(EntryReader entry, TwoScaleSystem system)
    {
        foreach ((string key, Expr[] expressions) in Identity(system.Coupling))
        {
            ExpressionCodec.Verify(
                entry,
                key,
                expressions,
                system.SlowCount,
                system.FastCount,
                inputs: system.FastCount
            );
        }

        return system.Coupling;
    }

    /// <summary>
    /// A drive's pattern is <c>Σ input[row] (B y + v)[row]</c>, in which the inputs only mark the rows.
    /// </summary>
    private static (string Key, Expr[] Expressions)[] Identity(Coupling coupling) =>
        [
            ("forms", [.. coupling.Forms.Select(form => form.Value)]),
            ("drives", [.. coupling.Drives.Select(drive => drive.Strength)]),
            (
                "patterns",
                [
                    .. coupling.Drives.Select(drive =>
                        Expr.Sum([
                            .. drive.Forcing.Select(v => (v.Weight, Expr.Variable(Spaces.Input, v.Row))),
                            .. drive.Multiplier.Select(b =>
                                (b.Weight, Expr.Variable(Spaces.Input, b.Row) * Expr.Variable(Spaces.Fast, b.Column))
                            ),
                        ])
                    ),
                ]
            ),
        ];
}
