using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>Finds the places in the state that a statement covers.</summary>
internal sealed partial class Expander
{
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
                throw _source.Error(
                    definition.Target.Span,
                    "DuplicateEquation",
                    $"{NameAt(place)} already has {what}, on line {_source.LineOf(earlier.Target.Span)}. Remove one, or narrow an index with a range such as i = 2..N."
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
                is not { Role: not (Role.Wiener or Role.Time or Role.Input) } declaration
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
            bool isAny = false;
            Cover(target, array, 0, 0, null, (element, scope) =>
            {
                // A reduced model has only the slow part of an array.
                if (_evaluator.PlaceOf(array, element) is >= 0 and var place)
                {
                    isAny = true;
                    visit(place, definition, scope);
                }
            });
            if (!isAny && declaration.Parts is not [] && !Array.Exists(target.Indices, index => index is RangeSyntax))
            {
                throw _evaluator.Absent(target);
            }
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
