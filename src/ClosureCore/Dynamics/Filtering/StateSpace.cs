using ClosureCore.Kernels;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>
/// Equations with their observations, as a filter needs them. Every noise is white, because each red one has become a
/// variable after the others. Parameters may be left open.
/// </summary>
internal sealed class StateSpace
{
    // The exact filter's work grows with the cube of the variables. Beyond this many, an ensemble is cheaper.
    private const int MostLinear = 64;

    private const Spaces State = Spaces.Slow | Spaces.Fast;

    private readonly int[][]? _cells;

    /// <param name="equations">The equations.</param>
    /// <param name="observed">What each column of the record measures.</param>
    /// <param name="symmetry">The symmetry of the equations, if it is known.</param>
    public StateSpace(SystemEquations equations, Observable[] observed, Symmetry? symmetry = null)
    {
        (double[] times, int count) = (equations.Noise.Times, equations.Names.Length);
        (Equations, Observed, Sources) = (equations, observed, times.Length);
        Red = [.. Enumerable.Range(0, times.Length).Where(source => times[source] > 0)];
        Func<Expr, Expr> asState = ExprWalks.Substitution(Spaces.Input, source =>
            times[source] > 0 ? equations.VariableAt(count + Array.BinarySearch(Red, source)) : Source(source)
        );
        Tendency =
        [
            .. equations.Noise.AddTo(equations.Tendency, equations.SlowCount).Select(asState),
            .. Red.Select(source =>
                (Math.Sqrt(2 / times[source]) * Source(source)) - (asState(Source(source)) / times[source])
            ),
        ];
        _cells = Red is [] && symmetry is not null ? Symmetry.Cells(symmetry.State, smallest: 1) : null;
        Direct = Array.ConvertAll(observed, one =>
            one.Value is { Kind: ExprKind.Variable, Uses: Spaces.Slow or Spaces.Fast }
                ? equations.PlaceOf(one.Value)
                : -1
        );
        IsLinear = Count <= MostLinear && Tendency.Concat(observed.Select(one => one.Value)).Max(Degree()) <= 1;
        Errors = Program([.. observed.Select(one => one.Error)]);
    }

    public SystemEquations Equations { get; }

    public Observable[] Observed { get; }

    /// <summary>The whole right-hand side, in Stratonovich's sense.</summary>
    public Expr[] Tendency { get; }

    public int Count => Tendency.Length;

    /// <summary>The number of white noises.</summary>
    public int Sources { get; }

    /// <summary>The sources of the equations that are red.</summary>
    public int[] Red { get; }

    /// <summary>For each column, the variable that it measures; −1 if it measures some other function.</summary>
    public int[] Direct { get; }

    /// <summary>Whether the exact filter applies: drift and observations are affine, and the noise is additive.</summary>
    public bool IsLinear { get; }

    public bool HasClock => Equations.DependsOnTime;

    /// <summary>The standard deviation of each column's error, at a <see cref="Point"/>.</summary>
    public ExprProgram Errors { get; }

    /// <summary>The value of each column.</summary>
    public ExprProgram Values => field ??= Program([.. Observed.Select(one => one.Value)]);

    /// <summary>For each variable, its 'start' line, if that gives one number.</summary>
    public Expr?[] Start =>
        field ??= [
            .. Tendency.Select(
                (_, i) =>
                    Equations.Start.ElementAtOrDefault(i) is { Uses: Spaces.None or Spaces.Parameter } start
                        ? start
                        : null
            ),
        ];

    public bool HasStart => Start.Any(start => start is not null);

    /// <summary>The right-hand side with held inputs: the noises, and then the parameters.</summary>
    public VectorField Field =>
        field ??= new(
            [.. Equations.Names, .. Red.Select(_ => "noise")],
            Equations.SlowCount,
            () => [.. Tendency.Select(ExprWalks.Substitution(Spaces.Parameter, k => Source(Sources + k)))],
            _cells
        )
        {
            HeldCount = Sources + Equations.ParameterCount,
            HoldsEveryEdge = true,
            HasClock = HasClock,
        };

    /// <summary>For a linear model: its coefficients.</summary>
    public LinearCoefficients Coefficients => field ??= new(this);

    /// <summary>For each variable, those that its equation reads.</summary>
    public int[][] Reads => field ??= Array.ConvertAll(Tendency, PlacesIn);

    /// <summary>A column that has no error, and that no noise reaches, so that it has no likelihood; null if none is.</summary>
    public string? Noiseless
    {
        get
        {
            ILookup<int, int> readers = Readers();
            HashSet<int> noisy = [.. Enumerable.Range(0, Count).Where(i => Tendency[i].Uses.HasFlag(Spaces.Input))];
            for (var waiting = new Stack<int>(noisy); waiting.TryPop(out int place); )
            {
                Array.ForEach([.. readers[place].Where(noisy.Add)], waiting.Push);
            }

            return Array.Find(Observed, one => one.Error.IsZero && !PlacesIn(one.Value).Any(noisy.Contains))?.Name;
        }
    }

    /// <summary>For each variable, those whose equations read it.</summary>
    public ILookup<int, int> Readers() =>
        Reads
            .SelectMany((some, place) => some.Select(read => (read, place)))
            .ToLookup(link => link.read, link => link.place);

    /// <summary>Where a program is evaluated: a state of zeros, the parameters, and last the time.</summary>
    public double[] Point(double[] parameters) => [.. new double[Count], .. parameters, 0];

    public ExprProgram Program(Expr[] outputs) => new(outputs, variable => variable.Uses switch
            {
                Spaces.Parameter => Count + variable.Index,
                Spaces.Time => Count + Equations.ParameterCount,
                _ => Equations.PlaceOf(variable),
            });

    /// <summary>The same with a further white noise on each variable. One further parameter multiplies their sizes.</summary>
    public StateSpace WithModelError(double[] sizes)
    {
        Expr factor = Expr.Variable(Spaces.Parameter, Equations.ParameterCount);
        int[] sources = [.. Enumerable.Range(0, Equations.Names.Length)];
        var error = new Diffusion(
            [.. sources.Select(i => sizes[i] * factor * Source(i))],
            [NoiseArray.Of(sources, isIto: true)]
        );
        return new(
            Equations with
            {
                Noise = Equations.Noise.Plus(error),
                ParameterCount = Equations.ParameterCount + 1,
            },
            Observed
        );
    }

    private static Expr Source(int index) => Expr.Variable(Spaces.Input, index);

    /// <summary>The degree in the state and the noises, where 2 stands for anything that is not affine.</summary>
    private static Func<Expr, int> Degree() =>
        ExprWalks.Remember<int>(
            (part, self) =>
                part.Kind switch
                {
                    _ when (part.Uses & (State | Spaces.Input)) == 0 => 0,
                    ExprKind.Variable => 1,
                    ExprKind.Sum => part.Operands.Max(self),
                    ExprKind.Product => Math.Min(2, part.Operands.Sum(self)),
                    ExprKind.Quotient when self(part.Operands[1]) == 0 => self(part.Operands[0]),
                    _ => 2,
                }
        );

    private int[] PlacesIn(Expr expr) =>
        [
            .. ExprWalks
                .Parts(expr)
                .Where(part => part.Kind == ExprKind.Variable && (part.Uses & State) != 0)
                .Select(Equations.PlaceOf),
        ];
}
