using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

internal enum Instruction
{
    Constant,
    LoadState,
    LoadInput,
    LoadScratch,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    MultiplyAdd,
    Call,

    /// <summary>A call of min or max whose operand A is a constant other than zero.</summary>
    Bound,
    StoreScratch,

    /// <summary>Stores operand A times a constant.</summary>
    StoreOutput,
}

/// <summary>One operation. A, B and C are the places of earlier operations, or −1.</summary>
internal readonly record struct Operation(
    Instruction Code,
    int A = -1,
    int B = -1,
    int C = -1,
    Function? Function = null
)
{
    /// <summary>Whether it computes or stores, and does not only fetch an operand.</summary>
    public bool IsWork =>
        Code is not (Instruction.Constant or Instruction.LoadState or Instruction.LoadInput or Instruction.LoadScratch);
}

/// <summary>
/// Statements as a straight line of operations. Slots and constants are kept apart from the operations,
/// so bundles that differ only in those can be rows of one loop.
/// </summary>
internal sealed class Bundle
{
    // Only so many loaded values can stay in registers, and loading one again beats spilling it.
    private const int LoadsKept = 12;
    private const int LongestChain = 12;

    private readonly Dictionary<Expr, int> _done = [];
    private readonly List<Expr> _loaded = [];
    private readonly int _fastOffset;

    public Bundle(Statement[] statements, int fastOffset)
    {
        _fastOffset = fastOffset;
        foreach ((bool isScratch, int slot, Expr value) in statements)
        {
            (double scale, Expr rest) = isScratch || value.IsConstant ? (1, value) : value.Unscaled();
            Add(new Operation(isScratch ? Instruction.StoreScratch : Instruction.StoreOutput, Emit(rest)), slot, scale);
        }

        _done.Clear();
        _done.TrimExcess();
    }

    public List<Operation> Operations { get; } = [];

    /// <summary>For each operation, the slot that it loads or stores.</summary>
    public List<int> Slots { get; } = [];

    /// <summary>For each operation, its constant.</summary>
    public List<double> Constants { get; } = [];

    /// <summary>Treats bundles with the same operations as equal.</summary>
    public static IEqualityComparer<Bundle> ByShape { get; } =
        EqualityComparer<Bundle>.Create(
            (a, b) => a!.Operations.SequenceEqual(b!.Operations),
            bundle =>
                bundle.Operations.Aggregate(0, (hash, operation) =>
                    HashCode.Combine(hash, operation.Code, operation.A, operation.B)
                )
        );

    /// <summary>The most results, apart from constants, that are waiting for a later use at any one time.</summary>
    public int MostLiveValues()
    {
        var live = new HashSet<int>();
        int most = 0;
        for (int place = Operations.Count - 1; place >= 0; place--)
        {
            Operation operation = Operations[place];
            live.Remove(place);
            live.UnionWith(
                ((int[])[operation.A, operation.B, operation.C]).Where(operand =>
                    operand >= 0 && Operations[operand].Code != Instruction.Constant
                )
            );
            most = Math.Max(most, live.Count);
        }

        return most;
    }

    private int Add(Operation operation, int slot = 0, double constant = 0)
    {
        Operations.Add(operation);
        Slots.Add(slot);
        Constants.Add(constant);
        return Operations.Count - 1;
    }

    private int Constant(double value) => Add(new Operation(Instruction.Constant), constant: value);

    private int Emit(Expr expr)
    {
        if (expr.IsConstant)
        {
            return Constant(expr.Value);
        }

        if (expr.Kind == ExprKind.Variable)
        {
            Touch(expr);
        }

        if (_done.TryGetValue(expr, out int place))
        {
            return place;
        }

        return _done[expr] = expr.Kind switch
        {
            ExprKind.Variable => Add(
                new Operation(
                    expr.Uses switch
                    {
                        Spaces.Input => Instruction.LoadInput,
                        Spaces.Scratch => Instruction.LoadScratch,
                        _ => Instruction.LoadState,
                    }
                ),
                expr.Index + (expr.Uses == Spaces.Fast ? _fastOffset : 0)
            ),
            ExprKind.Sum => EmitSum(expr),
            ExprKind.Call
                when (expr.Function == Function.Min || expr.Function == Function.Max)
                    && Array.FindIndex(expr.Operands, operand => operand is { IsConstant: true, IsZero: false })
                        is >= 0
                            and var bound => Add(
                new Operation(
                    Instruction.Bound,
                    Emit(expr.Operands[bound]),
                    Emit(expr.Operands[1 - bound]),
                    Function: expr.Function
                )
            ),
            ExprKind.Call => Add(
                new Operation(
                    Instruction.Call,
                    Emit(expr.Operands[0]),
                    expr.Operands.Length > 1 ? Emit(expr.Operands[1]) : -1,
                    Function: expr.Function
                )
            ),
            _ => Add(
                new Operation(
                    expr.Kind == ExprKind.Product ? Instruction.Multiply : Instruction.Divide,
                    Emit(expr.Operands[0]),
                    Emit(expr.Operands[1])
                )
            ),
        };
    }

    /// <summary>Notes the use of a variable, and forgets the one that has gone unused the longest.</summary>
    private void Touch(Expr variable)
    {
        _loaded.Remove(variable);
        _loaded.Add(variable);
        if (_loaded.Count > LoadsKept)
        {
            _done.Remove(_loaded[0]);
            _loaded.RemoveAt(0);
        }
    }

    private int EmitSum(Expr sum)
    {
        // What is ready soonest is added first. But a chain best starts from a term that needs no multiplication; the rest
        // then fuse into it.
        List<(double Weight, Expr Term)> terms =
        [
            .. sum.Terms().OrderBy(entry => entry.Term.Uses is Spaces.None or Spaces.Input ? -1 : entry.Term.Depth),
        ];
        if (
            terms.FindIndex(entry => entry.Term.IsConstant || (entry.Weight == 1 && !Fuses(entry.Term)))
            is > 0
                and var start
        )
        {
            terms.Insert(0, terms[start]);
            terms.RemoveAt(start + 1);
        }

        // Long sums run as several chains, because each addition must wait for the one before it.
        var chains = new int[Math.Min(4, 1 + ((terms.Count - 1) / LongestChain))];
        for (int i = 0; i < terms.Count; i++)
        {
            ref int chain = ref chains[i % chains.Length];
            chain =
                i < chains.Length
                    ? Start(terms[i].Weight, terms[i].Term)
                    : Extend(chain, terms[i].Weight, terms[i].Term);
        }

        return chains.Aggregate((a, b) => Add(new Operation(Instruction.Add, a, b)));
    }

    private bool Fuses(Expr term) => term.Kind == ExprKind.Product && !_done.ContainsKey(term);

    private int Start(double weight, Expr term) =>
        term.IsConstant ? Constant(weight)
        : weight == 1 ? Emit(term)
        : Add(new Operation(Instruction.Multiply, Emit(term), Constant(weight)));

    private int Extend(int total, double weight, Expr term)
    {
        if (term.IsConstant)
        {
            return Add(new Operation(Instruction.Add, total, Constant(weight)));
        }

        if (Math.Abs(weight) != 1)
        {
            return Add(new Operation(Instruction.MultiplyAdd, Emit(term), Constant(weight), total));
        }

        if (!Fuses(term))
        {
            return Add(new Operation(weight > 0 ? Instruction.Add : Instruction.Subtract, total, Emit(term)));
        }

        int left = Emit(term.Operands[0]),
            right = Emit(term.Operands[1]);
        return Add(
            new Operation(
                Instruction.MultiplyAdd,
                weight > 0 ? left : Add(new Operation(Instruction.Negate, left)),
                right,
                total
            )
        );
    }
}
