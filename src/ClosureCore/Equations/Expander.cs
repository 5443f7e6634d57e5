using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>Writes a document out as one equation for each variable.</summary>
internal sealed class Expander(Document document, IReadOnlyDictionary<string, double> overrides, WorkMonitor monitor)
{
    private readonly SourceText _source = document.Source;
    private readonly Evaluator _evaluator = new(document, overrides, monitor);

    public string[] Warnings => _evaluator.Overlap is { } overlap ? [overlap] : [];

    public OrderedDictionary<string, double> Parameters() =>
        new(
            document.Parameters.Select(entry =>
                KeyValuePair.Create(entry.Key, _evaluator.Constant(entry.Value.Target, null, "A parameter"))
            )
        );

    public SystemEquations Expand()
    {
        VariableArray[] arrays = Declare();
        int count = arrays[^1].First + arrays[^1].Count;
        Expr?[] tendency = Assign(document.Equations, count, "an equation", (value, scope) =>
        {
            _evaluator.BeginEquation();
            return _evaluator.Evaluate(value, scope);
        });
        if (Array.IndexOf(tendency, null) is >= 0 and var missing)
        {
            VariableArray array = arrays.Last(candidate => candidate.First <= missing);
            string name = array.NameOf(missing - array.First);
            throw _source.Error(
                document.Variables[array.Name].Target.Span,
                "MissingEquation",
                $"{name} has no equation. Add a line that starts {name}' ="
            );
        }

        double?[] noise = Assign<double?>(document.Noises, count, "noise", (value, scope) =>
            _evaluator.Constant(value, scope, "Noise is additive: it")
        );
        double?[] start = Assign<double?>(document.Starts, count, "a start", (value, scope) =>
            _evaluator.Constant(value, scope, "A start")
        );
        foreach (Definition let in document.Lets.Values)
        {
            // A definition that nothing uses is still checked, so that its mistakes do not lie in wait.
            CheckUnused(let);
        }

        (Dictionary<Expr, TextSpan> origins, SourceText source) = (_evaluator.Origins, _source);
        return new SystemEquations(
            arrays,
            _evaluator.SlowCount,
            tendency!,
            Array.ConvertAll(noise, factor => factor ?? 0),
            start,
            Separation(),
            term => origins.TryGetValue(term, out TextSpan span) ? source.Quote(span) : null
        );
    }

    private void CheckUnused(Definition let)
    {
        try
        {
            _evaluator.Evaluate(
                let.Target with
                {
                    Indices = Array.ConvertAll<Syntax, Syntax>(let.Target.Indices, index => new NumberSyntax(
                        index.Span,
                        1
                    )),
                },
                null
            );
        }
        catch (ClosureException error) when (error.ErrorId is "NotFinite" or "NotWhole")
        {
            // These depend on the index, and 1 was only a guess.
            _evaluator.Abandon();
        }
    }

    private double Separation()
    {
        double separation = document.Separation is null
            ? 1
            : _evaluator.Constant(document.Separation, null, "The separation");
        return separation > 0
            ? separation
            : throw _source.Error(
                document.Separation!.Span,
                "InvalidSetting",
                $"The separation is {separation}. Give a number above zero."
            );
    }

    private VariableArray[] Declare()
    {
        var arrays = new List<VariableArray>();
        int count = 0;
        foreach (bool slow in (bool[])[true, false])
        {
            _evaluator.SlowCount = count;
            foreach (
                NameSyntax target in document
                    .Variables.Values.Where(variable => variable.IsSlow == slow)
                    .Select(variable => variable.Target)
            )
            {
                int[] sizes = Array.ConvertAll(target.Indices, size =>
                    _evaluator.Integer(size, null, "A size") is > 0 and var length
                        ? length
                        : throw _source.Error(
                            size.Span,
                            "InvalidSetting",
                            $"A size must be at least 1. Change it or the parameters in it."
                        )
                );
                if (count + sizes.Aggregate(1.0, (product, size) => product * size) > EquationLimits.Variables)
                {
                    throw _source.Limit(
                        target.Span,
                        $"The system would have more than {EquationLimits.Variables} variables. Use smaller sizes."
                    );
                }

                arrays.Add(new VariableArray(target.Name, count, sizes));
                count += arrays[^1].Count;
            }

            if (count == _evaluator.SlowCount)
            {
                throw _source.Error(
                    default,
                    "MissingVariables",
                    $"No {(slow ? "slow" : "fast")} variable is declared. Add a line such as '{(slow ? "slow x" : "fast y")}'."
                );
            }
        }

        arrays.ForEach(array => _evaluator.Arrays.Add(array.Name, array));
        return [.. arrays];
    }

    /// <summary>Evaluates each statement for every element that its left side covers.</summary>
    private T?[] Assign<T>(List<Definition> definitions, int count, string what, Func<Syntax, Scope?, T> evaluate)
    {
        var values = new T?[count];
        var owners = new Definition?[count];
        foreach (Definition definition in definitions)
        {
            NameSyntax target = definition.Target;
            if (!_evaluator.Arrays.TryGetValue(target.Name, out VariableArray? array))
            {
                throw _evaluator.Unknown(target, document.Variables.Keys, "declared as slow or fast");
            }

            _evaluator.RequireIndexCount(target, document.Variables[target.Name].Target);
            Cover(target, array, 0, 0, null, (element, scope) =>
            {
                if (owners[array.First + element] is { } earlier)
                {
                    throw _source.Error(
                        target.Span,
                        "DuplicateEquation",
                        $"{array.NameOf(element)} already has {what}, on line {_source.LineOf(earlier.Target.Span)}. Remove one, or narrow an index with a range such as i = 2..N."
                    );
                }

                (owners[array.First + element], values[array.First + element]) = (
                    definition,
                    evaluate(definition.Value, scope)
                );
            });
        }

        return values;
    }

    private void Cover(
        NameSyntax target,
        VariableArray array,
        int axis,
        int element,
        Scope? scope,
        Action<int, Scope?> visit
    )
    {
        if (axis == array.Sizes.Length)
        {
            visit(element, scope);
            return;
        }

        Syntax pattern = target.Indices[axis];
        int size = array.Sizes[axis];
        void Descend(int index, Scope? inner) =>
            Cover(target, array, axis + 1, (element * size) + index - 1, inner, visit);
        int Inside(Syntax syntax) =>
            _evaluator.Integer(syntax, scope, "An index") is var index && index >= 1 && index <= size
                ? index
                : throw _source.Error(
                    syntax.Span,
                    "IndexOutOfRange",
                    $"This index is {index}, but on the left an index does not wrap. Give one from 1 to {size}."
                );

        if (pattern is RangeSyntax range)
        {
            if (_evaluator.Integer(range.From, scope, "An index") <= _evaluator.Integer(range.To, scope, "An index"))
            {
                _evaluator.Repeat(target.Span, range.Index, Inside(range.From), Inside(range.To), scope, inner =>
                    Descend(inner.Value, inner)
                );
            }
        }
        else if (pattern is NameSyntax { Indices: [] } name && document.Find(name.Name) is null)
        {
            _evaluator.Repeat(target.Span, new Token(TokenKind.Name, name.Name, name.Span), 1, size, scope, inner =>
                Descend(inner.Value, inner)
            );
        }
        else
        {
            Descend(Inside(pattern), scope);
        }
    }
}
