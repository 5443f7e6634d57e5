using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>Lays out the state, and finds the places in it that a statement covers.</summary>
internal sealed partial class Expander
{
    /// <summary>Gives every declared name its sizes and its place, and gives the arrays of the state.</summary>
    private VariableArray[] Declare(Role second)
    {
        VariableArray[] slow = Place(Role.Slow, 0);
        _evaluator.SlowCount = slow.Sum(array => array.Count);
        VariableArray[] state = [.. slow, .. Place(second, _evaluator.SlowCount)];
        foreach (VariableArray array in (VariableArray[])[.. state, .. Place(Role.Wiener, 0), .. Place(Role.Time, 0)])
        {
            _evaluator.Arrays.Add(array.Name, array);
        }

        return state;
    }

    private VariableArray[] Place(Role role, int first)
    {
        var arrays = new List<VariableArray>();
        foreach (NameSyntax target in document.Declared(role).Select(variable => variable.Target))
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
            if (first + sizes.Aggregate(1.0, (product, size) => product * size) > EquationLimits.Variables)
            {
                throw _source.Limit(
                    target.Span,
                    $"The system would have more than {EquationLimits.Variables} {(role == Role.Wiener ? "noises" : "variables")}. Use smaller sizes."
                );
            }

            arrays.Add(new VariableArray(target.Name, first, sizes));
            first += arrays[^1].Count;
        }

        return [.. arrays];
    }

    /// <summary>Evaluates statements of which each variable may have one.</summary>
    private T?[] Assign<T>(
        List<Definition> definitions,
        int count,
        string what,
        Func<Syntax, Scope?, T> evaluate,
        Action<int, T, TextSpan>? check = null
    )
    {
        var values = new T?[count];
        var owners = new Definition?[count];
        ForEach(definitions, (place, definition, scope) =>
        {
            if (owners[place] is { } earlier)
            {
                VariableArray array = _evaluator.Arrays[definition.Target.Name];
                throw _source.Error(
                    definition.Target.Span,
                    "DuplicateEquation",
                    $"{array.NameOf(place - array.First)} already has {what}, on line {_source.LineOf(earlier.Target.Span)}. Remove one, or narrow an index with a range such as i = 2..N."
                );
            }

            T value = evaluate(definition.Value, scope);
            check?.Invoke(place, value, definition.Value.Span);
            (owners[place], values[place]) = (definition, value);
        });
        return values;
    }

    /// <summary>Visits each statement for every place in the state that its left side covers.</summary>
    private void ForEach(List<Definition> definitions, Action<int, Definition, Scope?> visit)
    {
        foreach (Definition definition in definitions)
        {
            NameSyntax target = definition.Target;
            if (
                document.Variables.GetValueOrDefault(target.Name)
                is not { Role: not (Role.Wiener or Role.Time) } declaration
            )
            {
                throw _evaluator.Unknown(
                    target,
                    document.Variables.Keys.Except([target.Name]),
                    "declared as slow, fast or hidden"
                );
            }

            VariableArray array = _evaluator.Arrays[target.Name];
            _evaluator.RequireIndexCount(target, declaration.Target);
            Cover(target, array, 0, 0, null, (element, scope) => visit(array.First + element, definition, scope));
        }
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
