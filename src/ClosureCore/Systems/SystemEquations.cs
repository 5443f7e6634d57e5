using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>A declared variable: a scalar, or an array stored with its last index running fastest.</summary>
/// <param name="Name">The name without indices.</param>
/// <param name="First">
/// The place of its first element in the state, which holds slow variables and then fast ones.
/// </param>
/// <param name="Sizes">The size along each index; none for a scalar.</param>
internal sealed record VariableArray(string Name, int First, int[] Sizes)
{
    public int Count { get; } = Sizes.Aggregate(1, (product, size) => product * size);

    /// <summary>The name of an element, with indices from 1.</summary>
    public string NameOf(int element)
    {
        var indices = new int[Sizes.Length];
        for (int axis = Sizes.Length - 1; axis >= 0; axis--)
        {
            (element, indices[axis]) = (element / Sizes[axis], (element % Sizes[axis]) + 1);
        }

        return Sizes.Length == 0 ? Name : $"{Name}[{string.Join(',', indices)}]";
    }
}

/// <summary>A system written out in full, with one entry for each variable of the state.</summary>
/// <param name="Arrays">The declared variables, slow ones first.</param>
/// <param name="SlowCount">How many variables are slow.</param>
/// <param name="Tendency">F, then G, in slow time.</param>
/// <param name="Noise">The factor of <c>dW</c> in each equation.</param>
/// <param name="Start">The value near which each variable starts, where one was given.</param>
/// <param name="Separation">ε, the fast time unit.</param>
/// <param name="Quote">The source text and place of a term, where it is known.</param>
internal sealed record SystemEquations(
    VariableArray[] Arrays,
    int SlowCount,
    Expr[] Tendency,
    double[] Noise,
    double?[] Start,
    double Separation,
    Func<Expr, string?> Quote
)
{
    public string[] Names { get; } =
    [.. Arrays.SelectMany(array => Enumerable.Range(0, array.Count).Select(array.NameOf))];

    public int PlaceOf(Expr variable) => variable.Index + (variable.Uses == Spaces.Fast ? SlowCount : 0);

    public Expr VariableAt(int place) =>
        place < SlowCount ? Expr.Variable(Spaces.Slow, place) : Expr.Variable(Spaces.Fast, place - SlowCount);

    public string Label(Expr expr) =>
        ExprText.Label(expr, part => part.Kind == ExprKind.Variable ? Names[PlaceOf(part)] : null);
}
