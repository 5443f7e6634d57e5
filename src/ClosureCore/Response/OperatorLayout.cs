using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Response;

/// <summary>A term <c>v + B z′</c> added to the fast equations, in fast time.</summary>
internal sealed record Perturbation(
    (int Row, double Weight)[] Forcing,
    (int Row, int Column, double Weight)[] Multiplier
);

/// <summary>
/// The rows and columns of the one matrix that holds all operators. Its rows are the mean, the variances of the chosen
/// form and the system's forms. Its columns are the forcings and multipliers of the chosen form, then the system's
/// drives.
/// </summary>
internal sealed class OperatorLayout
{
    public const int LargestFull = 64;

    /// <summary>
    /// The most fast variables of a system without a usable symmetry, and of a matrix that is handed out.
    /// </summary>
    public const int LargestDense = 4000;

    private readonly Expr[] _variances;
    private readonly Expr[] _forms;

    /// <param name="form">Which operators to lay out.</param>
    /// <param name="names">The fast variables.</param>
    /// <param name="fast">Their symmetry.</param>
    /// <param name="system">The system, or null for bare data.</param>
    public OperatorLayout(OperatorForm form, IReadOnlyList<string> names, Orbits fast, TwoScaleSystem? system)
    {
        RequireSize(form, fast, system);
        Coupling? coupling = system?.Coupling;
        var none = new Orbits([], fast.Order);
        (Form, System, Fast, Forms, Drives) = (
            form,
            system,
            fast,
            coupling?.FormOrbits ?? none,
            coupling?.DriveOrbits ?? none
        );
        _forms = [.. coupling?.Forms.Select(part => part.Degree == 0 ? 0 : part.Value) ?? []];
        Expr[] z = Expr.Variables(Spaces.Fast, fast.Count);
        switch (form)
        {
            case OperatorForm.Projected:
                int[] quadratic = [.. Enumerable.Range(0, _forms.Length).Where(i => coupling!.Forms[i].Degree == 2)];
                Dictionary<int, int> places = quadratic.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
                (_variances, Variances) = (
                    Array.ConvertAll(quadratic, i => _forms[i]),
                    new Orbits(Array.ConvertAll(quadratic, i => places[Forms.Shift(i, 1)]), fast.Order)
                );
                (Forcings, Multipliers) = (Drives, Drives);
                VarianceNames = Array.ConvertAll(_variances, system!.Expanded.Label);
                ForcingNames = MultiplierNames = Array.ConvertAll(coupling!.Drives, drive =>
                    system.Expanded.Label(drive.Strength)
                );
                break;
            case OperatorForm.Diagonal:
                (_variances, Variances, Forcings, Multipliers) = (
                    Array.ConvertAll(z, value => value * value),
                    fast,
                    fast,
                    fast
                );
                VarianceNames = ForcingNames = MultiplierNames = names;
                break;
            default:
                (_variances, Variances, Forcings, Multipliers) = (
                    [.. from a in z from b in z select a * b],
                    fast.Pairs(),
                    fast,
                    fast.Pairs()
                );
                ForcingNames = names;
                VarianceNames = MultiplierNames = [.. from a in names from b in names select $"{a}, {b}"];
                break;
        }

        (Rows, Columns) = (Orbits.Join(Fast, Variances, Forms), Orbits.Join(Forcings, Multipliers, Drives));
    }

    public OperatorForm Form { get; }

    public TwoScaleSystem? System { get; }

    public Orbits Fast { get; }

    public Orbits Variances { get; }

    public Orbits Forms { get; }

    public Orbits Forcings { get; }

    public Orbits Multipliers { get; }

    public Orbits Drives { get; }

    public Orbits Rows { get; }

    public Orbits Columns { get; }

    public IReadOnlyList<string> VarianceNames { get; }

    public IReadOnlyList<string> ForcingNames { get; }

    public IReadOnlyList<string> MultiplierNames { get; }

    /// <summary>The quantity of each row, as a linear or quadratic form of the fluctuation.</summary>
    public Expr[] Responses => [.. Expr.Variables(Spaces.Fast, Fast.Count), .. _variances, .. _forms];

    /// <summary>The mean of a linear or quadratic form, given the first and second moments of its argument.</summary>
    public static double MeanOf(Expr form, Func<int, double> first, Func<int, int, double> second) =>
        form.Terms()
            .Sum(part =>
                part.Weight
                * (
                    part.Term.Kind == ExprKind.Variable
                        ? first(part.Term.Index)
                        : second(part.Term.Operands[0].Index, part.Term.Operands[1].Index)
                )
            );

    /// <summary>
    /// The perturbation of each column. A drive acts on the fluctuation through B, and as the forcing <c>v + B z̄*</c>.
    /// </summary>
    public Perturbation[] Perturbations(IReadOnlyList<double> baseMean)
    {
        double unit = System?.Separation ?? 1;
        Perturbation[] drives = Array.ConvertAll(System?.Coupling.Drives ?? [], drive => new Perturbation(
            [
                .. drive.Forcing.Select(v => (v.Row, unit * v.Weight)),
                .. drive.Multiplier.Select(b => (b.Row, unit * b.Weight * baseMean[b.Column])),
            ],
            [.. drive.Multiplier.Select(b => (b.Row, b.Column, unit * b.Weight))]
        ));
        int count = Fast.Count;
        return Form == OperatorForm.Projected
            ?
            [
                .. drives.Select(drive => drive with { Multiplier = [] }),
                .. drives.Select(drive => drive with { Forcing = [] }),
                .. drives,
            ]
            :
            [
                .. Enumerable.Range(0, count).Select(k => new Perturbation([(k, 1)], [])),
                .. Enumerable
                    .Range(0, Multipliers.Count)
                    .Select(k => new Perturbation(
                        [],
                        [Form == OperatorForm.Full ? (k / count, k % count, 1) : (k, k, 1)]
                    )),
                .. drives,
            ];
    }

    private static void RequireSize(OperatorForm form, Orbits fast, TwoScaleSystem? system)
    {
        if (form == OperatorForm.Projected && system is null)
        {
            throw Failure.Argument(
                "SystemNeeded",
                $"-Form Projected needs the coupling of a system. Give -System and -SlowState, or use -Form Diagonal."
            );
        }

        if (form == OperatorForm.Full && fast.Count > LargestFull)
        {
            throw Failure.Limit(
                "OperatorTooLarge",
                $"-Form Full is limited to {LargestFull} fast variables, and there are {fast.Count}. Use Diagonal or Projected; they close a model equally well."
            );
        }

        if (fast.Count > LargestDense && !BlockForm.For(fast, fast).IsSpectral)
        {
            throw Failure.Limit(
                "OperatorTooLarge",
                $"Without a translation symmetry, operators are limited to {LargestDense} fast variables, and there are {fast.Count}. Use -Closure Regression, which needs none."
            );
        }
    }
}
