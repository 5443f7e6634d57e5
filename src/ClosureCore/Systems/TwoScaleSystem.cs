using System.Collections.ObjectModel;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>A slow-fast system <c>dx/dt = F(x, y)</c>, <c>dy/dt = G(x, y)</c>, perhaps with additive noise.</summary>
public sealed class TwoScaleSystem : DynamicalModel
{
    private const double FreeStartSpread = 0.5;
    private const double GivenStartSpread = 0.01;
    private readonly Lazy<Coupling> _coupling;

    internal TwoScaleSystem(
        SystemRecipe recipe,
        OrderedDictionary<string, double> parameters,
        SystemEquations equations,
        string[] warnings,
        SystemDefaults defaults,
        IStages? stages,
        Symmetry? symmetry = null
    )
    {
        (Recipe, Expanded, Defaults, Warnings) = (recipe, equations, defaults, Array.AsReadOnly(warnings));
        Parameters = new ReadOnlyDictionary<string, double>(parameters);
        SlowNames = Array.AsReadOnly(equations.Names[..SlowCount]);
        FastNames = Array.AsReadOnly(equations.Names[SlowCount..]);
        Symmetry = symmetry ?? Symmetry.Find(equations);
        _coupling = new Lazy<Coupling>(() => new Coupling(equations, Symmetry));
        Dynamics = new VectorField(
            equations.Names,
            SlowCount,
            () => AddNoise(Rearranger.Tidy(equations.Tendency, Symmetry), equations.Noise),
            Symmetry.Cells(Symmetry.State),
            stages
        )
        {
            NoiseTimes = WhiteSources(equations.Noise),
        };
    }

    /// <inheritdoc/>
    public override string Name => Recipe.Name;

    /// <summary>The value of every parameter, in the order of declaration.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; }

    /// <summary>The number of slow variables.</summary>
    public int SlowCount => Expanded.SlowCount;

    /// <summary>The number of fast variables.</summary>
    public int FastCount => Expanded.Tendency.Length - SlowCount;

    /// <summary>The slow variables, in the order of a state.</summary>
    public IReadOnlyList<string> SlowNames { get; }

    /// <summary>The fast variables, which follow the slow ones in a state.</summary>
    public IReadOnlyList<string> FastNames { get; }

    /// <summary>ε, the unit of fast time. Response operators and their settings are in this unit.</summary>
    public double Separation => Expanded.Separation;

    /// <summary>The number of translations that leave the system unchanged; 1 when there is no such symmetry.</summary>
    public int SymmetryOrder => Symmetry.State.Order;

    /// <summary>The equations as text. <see cref="Parameters"/> overrides the values written in them.</summary>
    public string Equations => Recipe.Text;

    /// <summary>Warnings about the equations.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal SystemRecipe Recipe { get; }

    internal SystemEquations Expanded { get; }

    internal SystemDefaults Defaults { get; }

    internal Symmetry Symmetry { get; }

    internal Coupling Coupling => _coupling.Value;

    internal override TwoScaleSystem FullSystem => this;

    internal override VectorField Dynamics { get; }

    /// <summary>One white source for each equation that has noise.</summary>
    internal static double[] WhiteSources(IEnumerable<double> noise) => new double[noise.Count(factor => factor != 0)];

    /// <summary>Adds the noise to each equation that has any, reading the inputs from the first on.</summary>
    internal static Expr[] AddNoise(IEnumerable<Expr> tendency, IEnumerable<double> noise)
    {
        int source = 0;
        return
        [
            .. tendency.Zip(noise, (rate, factor) =>
                factor == 0 ? rate : rate + (factor * Expr.Variable(Spaces.Input, source++))
            ),
        ];
    }

    internal override double[] DrawStart(int member, RandomStream random) =>
        Array.ConvertAll(Expanded.Start, start =>
            start is { } given
                ? given + (GivenStartSpread * (given == 0 ? 1 : given) * random.NextNormal())
                : FreeStartSpread * random.NextNormal()
        );

    /// <summary>
    /// A start, of all variables or of the fast ones, with those that have no 'start' line made positive, as
    /// populations and concentrations need.
    /// </summary>
    internal double[] MakePositive(double[] start) =>
        [.. start.Zip(Expanded.Start[^start.Length..], (value, given) => given is null ? Math.Abs(value) : value)];

    /// <summary>A name for interchangeable slow variables: that of their array if they are all of it.</summary>
    internal string NameOf(int[] orbit)
    {
        VariableArray array = Expanded.Arrays.Last(candidate => candidate.First <= orbit[0]);
        return orbit.Length == array.Count ? array.Name : SlowNames[orbit[0]] + (orbit.Length > 1 ? ", ..." : "");
    }

    /// <summary>The same system, with no two variables treated as interchangeable.</summary>
    internal TwoScaleSystem WithoutSymmetry() =>
        new(Recipe, new(Parameters), Expanded, [.. Warnings], Defaults, Dynamics.Stages, Symmetry.None(Expanded));

    /// <summary>The fast system in fast time, with the drives <c>u(x)</c> held at the given values.</summary>
    internal VectorField Limiting(IReadOnlyList<double> drives) => Frozen(Coupling.Driven(drives), held: 0);

    /// <summary>The fast system in fast time, with the slow variables as held inputs.</summary>
    internal VectorField FrozenAtInputs() =>
        Frozen(
            [
                .. Rearranger
                    .Tidy(Expanded.Tendency[SlowCount..], 0)
                    .Select(ExprWalks.Substitution(Spaces.Slow, HeldInput)),
            ],
            SlowCount
        );

    /// <summary>
    /// The limiting fast system; where drives do not describe G, the fast system at the given slow state.
    /// </summary>
    internal VectorField Frozen(IReadOnlyList<double> drives, IReadOnlyList<double> slow) =>
        Coupling.FastFormViolation is null
            ? Limiting(drives)
            : Frozen(
                Rearranger.Tidy(
                    [.. Expanded.Tendency[SlowCount..].Select(ExprWalks.Substitution(Spaces.Slow, i => slow[i]))],
                    0
                ),
                held: 0
            );

    /// <summary>The input of a frozen fast system that holds the given value; it follows the noise sources.</summary>
    internal Expr HeldInput(int index) => Expr.Variable(Spaces.Input, FastSources + index);

    /// <summary>
    /// Changes fast equations from slow to fast time, in which noise gains only the root of the factor.
    /// </summary>
    internal VectorField Frozen(Expr[] tendency, int held) =>
        new(
            FastNames,
            0,
            () =>
                AddNoise(
                    tendency.Select(rate => Separation * rate),
                    FastNoise.Select(factor => Math.Sqrt(Separation) * factor)
                ),
            Symmetry.Cells(Symmetry.Fast)
        )
        {
            NoiseTimes = new double[FastSources],
            HeldCount = held,
        };

    private IEnumerable<double> FastNoise => Expanded.Noise.Skip(SlowCount);

    private int FastSources => Dynamics.NoiseTimes.Length - WhiteSources(Expanded.Noise.Take(SlowCount)).Length;
}
