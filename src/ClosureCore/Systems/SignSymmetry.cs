using System.Numerics;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>The changes of sign that leave equations as they are, such as (x, y) → (−x, −y) in Lorenz 63.</summary>
/// <remarks>
/// Each set of interchangeable variables or noises either flips or stays. That every term must flip with its equation
/// is a linear condition modulo 2, so elimination finds all such symmetries at once. A parity is the set of free
/// choices that flip an expression; zero means that none does.
/// </remarks>
internal sealed class SignSymmetry
{
    // Elimination costs the cube of this.
    private const int MostUnknowns = 4096;

    private static readonly HashSet<string> Odd = ["sin", "sinh", "tan", "tanh", "asin", "atan", "sign"];
    private static readonly HashSet<string> Even = ["cos", "cosh", "abs"];

    private readonly Func<Expr, BigInteger> _ofVariable;

    private SignSymmetry(Func<Expr, BigInteger> ofVariable) => _ofVariable = ofVariable;

    public static SignSymmetry None { get; } = new(_ => 0);

    /// <param name="system">The system.</param>
    /// <param name="climate">
    /// The moments of its slow variables, perhaps followed by the fast ones. A variable that keeps to one side of zero
    /// has broken any symmetry that flips it.
    /// </param>
    /// <param name="frozen">Whether only the fast equations count, as they do while x is frozen.</param>
    public static SignSymmetry Of(TwoScaleSystem system, Moments climate, bool frozen)
    {
        (SystemEquations equations, Symmetry shifts) = (system.Expanded, system.Coupling.Symmetry);
        int variables = shifts.State.Members.Length;
        if (shifts.OrbitsOf(Spaces.Input) is not { } sources || variables + sources.Members.Length > MostUnknowns)
        {
            return None;
        }

        BigInteger Unknown(Expr variable) =>
            variable.Uses switch
            {
                Spaces.Time => 0,
                Spaces.Input => BigInteger.One << (variables + sources.OrbitOf(variable.Index)),
                _ => BigInteger.One << shifts.State.OrbitOf(equations.PlaceOf(variable)),
            };

        // Each condition is filed under its highest unknown.
        var conditions = new SortedDictionary<long, BigInteger>(Comparer<long>.Create((a, b) => b.CompareTo(a)));
        void RequireEven(BigInteger parity)
        {
            while (!parity.IsZero && !conditions.TryAdd(parity.GetBitLength(), parity))
            {
                parity ^= conditions[parity.GetBitLength()];
            }
        }

        Func<Expr, BigInteger> parityOf = Walk(Unknown, RequireEven);
        foreach (int place in shifts.State.Members.Select(orbit => orbit[0]))
        {
            BigInteger own = Unknown(equations.VariableAt(place));
            bool isCondition = place >= system.MovingCount && place < system.SlowCount;
            if (isCondition || (place < climate.Count && Math.Pow(climate.Mean[place], 2) >= climate.Variance[place]))
            {
                RequireEven(own);
            }

            Expr[] terms =
                frozen && place < system.SlowCount ? [] : [equations.Tendency[place], equations.Noise.Terms[place]];
            Array.ForEach(Array.FindAll(terms, term => !term.IsZero), term => RequireEven(parityOf(term) ^ own));
        }

        return new SignSymmetry(variable =>
            conditions.Aggregate(Unknown(variable), (parity, condition) =>
                (parity >> (int)(condition.Key - 1)).IsEven ? parity : parity ^ condition.Value
            )
        );
    }

    /// <summary>Whether some symmetry turns an expression into its negative, so that its mean is zero.</summary>
    public bool Flips(Expr value) => ParityOf(value) is { IsZero: false };

    /// <summary>Whether one expression may be a term of another's closure.</summary>
    public bool Allows(Expr term, Expr closed) =>
        this == None || ParityOf(term) is not { } own || ParityOf(closed) is not { } wanted || own == wanted;

    /// <summary>Null for an expression that is neither even nor odd.</summary>
    private BigInteger? ParityOf(Expr value)
    {
        bool isMixed = false;
        BigInteger parity = Walk(_ofVariable, rest => isMixed |= !rest.IsZero)(value);
        return isMixed ? null : parity;
    }

    /// <summary>The parity of an expression, provided that all that is passed on along the way is even.</summary>
    private static Func<Expr, BigInteger> Walk(Func<Expr, BigInteger> ofVariable, Action<BigInteger> requireEven) =>
        ExprWalks.Remember<BigInteger>(
            (expr, self) =>
            {
                if (expr.Kind == ExprKind.Variable)
                {
                    return ofVariable(expr);
                }

                if (expr.Kind is ExprKind.Product or ExprKind.Quotient)
                {
                    return self(expr.Operands[0]) ^ self(expr.Operands[1]);
                }

                BigInteger[] parts = Array.ConvertAll(
                    IsEvenClamp(expr) ? [expr.Operands[0].Operands[0]] : expr.Operands,
                    operand => self(operand)
                );
                bool follows =
                    IsEvenClamp(expr)
                    || (expr.Kind == ExprKind.Sum && expr.Value == 0)
                    || Odd.Contains(expr.Function?.Name ?? "");
                BigInteger parity = follows ? parts[0] : 0;
                if (!Even.Contains(expr.Function?.Name ?? ""))
                {
                    Array.ForEach(parts, part => requireEven(part ^ parity));
                }

                return parity;
            }
        );

    /// <summary>Whether an expression clamps another to a range around zero.</summary>
    private static bool IsEvenClamp(Expr expr) =>
        expr.Function == Function.Min
        && expr.Operands is [var inner, { IsConstant: true } most]
        && inner.Function == Function.Max
        && inner.Operands[1].Equals(-most);
}
