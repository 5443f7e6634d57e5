using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>Expressions as a list of nodes, each after its operands.</summary>
internal static class ExpressionCodec
{
    // Walks over expressions recurse. Equations reach a depth of 200, and a closure adds a few dozen levels.
    private const int Deepest = 500;

    // An input is stored under this and its name. It is read without its values, which its model holds.
    private const string SeriesMark = "series ";

    public static void Write(EntryWriter entry, IReadOnlyList<Expr> roots)
    {
        // Equal expressions may list their terms in different orders, which decides how they round, so those stay
        // apart.
        var nodes = new OrderedDictionary<(Expr Node, int[] Operands), int>(
            EqualityComparer<(Expr Node, int[] Operands)>.Create(
                (a, b) => a.Node.Equals(b.Node) && a.Operands.SequenceEqual(b.Operands),
                key => key.Node.GetHashCode()
            )
        );
        var places = new Dictionary<Expr, int>(ReferenceEqualityComparer.Instance);
        int Place(Expr expr)
        {
            if (!places.TryGetValue(expr, out int place))
            {
                (Expr, int[]) key = (expr, Array.ConvertAll(expr.Operands, Place));
                nodes.TryAdd(key, nodes.Count);
                places[expr] = place = nodes[key];
            }

            return place;
        }

        if (roots.Any(root => root.Depth > Deepest))
        {
            throw Failure.Limit(
                "ExpressionTooDeep",
                $"An expression has more than {Deepest} operations inside one another, so it could not be loaded again. Simplify the equations."
            );
        }

        entry.Wholes("root", [.. roots.Select(Place)], "output");
        Expr[] all = [.. nodes.Keys.Select(key => key.Node)];
        List<string> operations = [.. all.Select(OperationOf).Distinct()];
        entry.Texts("operation_name", operations);
        entry.Wholes("operation", [.. all.Select(node => operations.IndexOf(OperationOf(node)))], "node");
        entry.Numbers(
            "value",
            [.. all.Select(node => node.Kind == ExprKind.Variable ? node.Index : node.Value)],
            "node"
        );
        entry.Wholes("operand_count", [.. all.Select(node => node.Operands.Length)], "node");
        entry.Wholes("operand", [.. nodes.Keys.SelectMany(key => key.Operands)], "edge");
        entry.Numbers(
            "weight",
            [.. all.SelectMany(node => node.Kind == ExprKind.Sum ? node.Weights : node.Operands.Select(_ => 1.0))],
            "edge"
        );
    }

    /// <param name="entry">Where they are.</param>
    /// <param name="count">How many there must be, if that is known.</param>
    /// <param name="slow">The number of slow variables that they may read.</param>
    /// <param name="fast">The number of fast variables.</param>
    /// <param name="inputs">The number of inputs.</param>
    /// <param name="parameters">The number of parameters.</param>
    public static Expr[] Read(EntryReader entry, int? count, int slow, int fast = 0, int inputs = 0, int parameters = 0)
    {
        const int BytesOfANode = 200;
        string[] names = entry.Texts("operation_name");
        int[] operations = entry.Wholes("operation"),
            counts = entry.Wholes("operand_count", operations.Length);
        entry.Check(
            counts.All(operands => operands >= 0) && operations.All(code => code >= 0 && code < names.Length),
            "operation",
            "has a code or a count out of range"
        );
        int[] operands = entry.Wholes("operand", counts.Sum(operands => (long)operands)),
            roots = entry.Wholes("root", count);
        double[] values = entry.Numbers("value", operations.Length),
            weights = entry.Numbers("weight", operands.Length);
        entry.Check(weights.All(double.IsFinite), "weight", "has a number that is not finite");
        entry.File.Claim((double)BytesOfANode * operations.Length);
        Expr Variable(Spaces space, double index, int size)
        {
            entry.Check(
                double.IsInteger(index) && index >= 0 && index < size,
                "value",
                "names a variable that does not exist"
            );
            return Expr.Variable(space, (int)index);
        }

        var nodes = new Expr[operations.Length];
        for (int i = 0, edge = 0; i < nodes.Length; edge += counts[i++])
        {
            entry.File.Monitor.Advance(0);
            int[] places = operands[edge..(edge + counts[i])];
            entry.Check(
                places.All(place => place >= 0 && place < i),
                "operand",
                "points to a node that does not come earlier"
            );
            Expr[] parts = Array.ConvertAll(places, place => nodes[place]);
            nodes[i] = (names[operations[i]], parts) switch
            {
                ("constant", []) => values[i],
                ("slow", []) => Variable(Spaces.Slow, values[i], slow),
                ("fast", []) => Variable(Spaces.Fast, values[i], fast),
                ("time", []) => Expr.Time,
                (var name, [var time])
                    when name.StartsWith(SeriesMark, StringComparison.Ordinal) && time.Equals(Expr.Time) =>
                    InputWalks.Read(name[SeriesMark.Length..], null),
                ("parameter", []) => Variable(Spaces.Parameter, values[i], parameters),
                ("input", []) => Variable(Spaces.Input, values[i], inputs),
                ("sum", _) => Expr.Sum(weights[edge..(edge + parts.Length)].Zip(parts).Append((values[i], Expr.One))),
                ("product", [var a, var b]) => a * b,
                ("quotient", [var a, var b]) => a / b,
                (var name, _)
                    when Function.ByName.TryGetValue(name, out Function? function) && function.Arity == parts.Length =>
                    function.Of(parts),
                _ => throw entry.File.Newer("has an expression with an operation that this release does not know"),
            };
            entry.Check(nodes[i].Depth <= Deepest, "operand", "nests too deeply");
            entry.Check(nodes[i].IsFinite, "value", "has a number that is not finite");
        }

        entry.Check(
            roots.All(root => root >= 0 && root < nodes.Length),
            "root",
            "points to a node that does not exist"
        );
        return Array.ConvertAll(roots, root => nodes[root]);
    }

    /// <summary>Refuses stored expressions unless they are the ones that this release finds in the equations.</summary>
    public static void Verify(EntryReader owner, string key, Expr[] found, int slow, int fast = 0, int inputs = 0)
    {
        Func<Expr, Expr> given = InputWalks.Substitution(input =>
            Expr.Time + RandomStream.For(0, input.Input!).NextUniform()
        );
        Expr[] stored = [.. Read(owner.Part(key), null, slow, fast, inputs).Select(given)];
        found = [.. found.Select(given)];

        // Another machine's exp or another order of terms may change a last bit, so unequal expressions are compared by
        // value.
        Func<Expr, Expr>[] probes =
        [
            .. from scale in (double[])[0.1, 1, 100]
            from least in (double[])[0, -0.5]
            select ExprWalks.Substitution(variable =>
                scale * (least + RandomStream.For(variable.Index, Message.Of($"{variable.Uses} {scale}")).NextUniform())
            ),
        ];
        bool Agree(Expr a, Expr b)
        {
            (double A, double B)[] values =
            [
                .. probes
                    .Select(at => (A: at(a).Value, B: at(b).Value))
                    .Where(pair => double.IsFinite(pair.A) || double.IsFinite(pair.B)),
            ];
            return values.Any(pair => pair.A != 0)
                && values.All(pair =>
                    Math.Abs(pair.A - pair.B) <= 1e-10 * Math.Min(Math.Abs(pair.A), Math.Abs(pair.B))
                );
        }

        owner.CheckAnalysis(
            stored.Length == found.Length
                && stored.Zip(found).All(pair => pair.First.Equals(pair.Second) || Agree(pair.First, pair.Second)),
            key
        );
    }

    private static string OperationOf(Expr node) =>
        node.Kind switch
        {
            ExprKind.Constant => "constant",
            ExprKind.Variable => node.Uses == Spaces.Slow ? "slow"
            : node.Uses == Spaces.Fast ? "fast"
            : node.Uses == Spaces.Time ? "time"
            : node.Uses == Spaces.Parameter ? "parameter"
            : "input",
            ExprKind.Sum => "sum",
            ExprKind.Product => "product",
            ExprKind.Quotient => "quotient",
            _ => node.IsInput ? SeriesMark + node.Function!.Input : node.Function!.Name,
        };
}
