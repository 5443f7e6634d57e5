using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Equations;

/// <summary>
/// A symbolic value in an <see cref="ISystemDefinition"/>. Numbers convert to it, and the default is zero.
/// </summary>
public readonly struct Term
{
    private readonly Expr? _value;

    internal Term(Expr value) =>
        _value =
            value.Depth <= EquationLimits.Depth
                ? value
                : throw Failure.Limit(
                    "EquationsTooLarge",
                    $"A term is more than {EquationLimits.Depth} operations deep. Add many terms with Term.Sum, not one at a time."
                );

    internal Expr Value => _value ?? 0;

    /// <summary>A constant.</summary>
    public static implicit operator Term(double value) => new(value);

    /// <summary>The sum.</summary>
    public static Term operator +(Term left, Term right) => new(left.Value + right.Value);

    /// <summary>The difference.</summary>
    public static Term operator -(Term left, Term right) => new(left.Value - right.Value);

    /// <summary>The negative.</summary>
    public static Term operator -(Term value) => new(-value.Value);

    /// <summary>The product.</summary>
    public static Term operator *(Term left, Term right) => new(left.Value * right.Value);

    /// <summary>The quotient.</summary>
    public static Term operator /(Term left, Term right) => new(left.Value / right.Value);

    /// <summary>The sum of any number of terms.</summary>
    public static Term Sum(IEnumerable<Term> terms) => new(Expr.Sum(terms.Select(term => term.Value)));

    /// <summary>Calls a function of the equation language, such as <c>sin</c> or <c>pow</c>.</summary>
    public static Term Call(string function, params Term[] arguments) =>
        !Function.ByName.TryGetValue(function, out Function? known)
            ? throw Failure.Argument(
                "UnknownName",
                $"There is no function '{function}'. {Spelling.Suggest(function, Function.ByName.Keys)}"
            )
        : known.Arity != arguments.Length
            ? throw Failure.Argument(
                "WrongArgumentCount",
                $"{function} takes {known.Arity} arguments, not {arguments.Length}."
            )
        : new Term(known.Of(Array.ConvertAll(arguments, argument => argument.Value)));
}
