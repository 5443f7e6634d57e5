using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>Lays out the state: the slow elements of every array, and then the fast or hidden ones.</summary>
internal sealed partial class Expander
{
    private VariableArray[] _state = [];

    /// <summary>The variables of a system in the order of their declaration, whatever is slow.</summary>
    public VariableArray[] Variables() =>
        [.. document.Variables.Values.Where(IsState).Select(declaration => Shape(declaration, 0))];

    private static bool IsState(Declaration declaration) => declaration.Role is Role.Slow or Role.Fast or Role.Hidden;

    private string NameAt(int place) =>
        _state.Last(array => array.First <= place) is var own ? own.NameOf(place - own.First) : "";

    /// <summary>Gives every declared name its sizes and its places, and gives the arrays of the state.</summary>
    private VariableArray[] Declare(Role second)
    {
        List<(VariableArray Whole, Role?[] Roles, bool IsInParts)> all = [];
        int count = 0;
        foreach (Declaration declaration in document.Variables.Values.Where(IsState))
        {
            VariableArray whole = Shape(declaration, count);
            count += whole.Count;
            all.Add(
                (whole, Roles(declaration, whole, mayLackSome: second == Role.Hidden), declaration.Parts is not [])
            );
        }

        if (document.Resolved is not [])
        {
            Resolve(all.ToDictionary(entry => entry.Whole.Name, entry => (entry.Whole, entry.Roles)));
        }

        List<VariableArray> state = [];
        int next = 0;
        foreach (Role role in (Role[])[Role.Slow, second])
        {
            _evaluator.SlowCount = next;
            foreach (
                (VariableArray whole, Role?[] roles, bool isInParts) in all.Where(entry => entry.Roles.Contains(role))
            )
            {
                int[] elements = [.. Enumerable.Range(0, whole.Count).Where(element => roles[element] == role)];

                // A reduced model's part may be the start of a longer array, so its indices must not wrap.
                bool isOpen = isInParts && second == Role.Hidden;
                if (elements.Length == whole.Count && !isOpen)
                {
                    state.Add(_evaluator.Arrays[whole.Name] = whole with { First = next });
                }
                else
                {
                    state.Add(
                        new(whole.Name, next, [elements.Length])
                        {
                            Labels = Array.ConvertAll(elements, whole.IndicesOf),
                        }
                    );
                    _evaluator.Scatter(whole, elements, next, isOpen);
                }

                next += elements.Length;
            }
        }

        foreach (Role role in (Role[])[Role.Wiener, Role.Time, Role.Input])
        {
            next = 0;
            foreach (Declaration declaration in document.Declared(role))
            {
                next += (_evaluator.Arrays[declaration.Target.Name] = Shape(declaration, next)).Count;
            }
        }

        return _state = [.. state];
    }

    /// <summary>The sizes of a name. An array that is declared in parts ends where the last of them does.</summary>
    private VariableArray Shape(Declaration declaration, int first)
    {
        NameSyntax target = declaration.Target;
        int Size(Syntax size) =>
            _evaluator.Integer((size as BoundsSyntax)?.To ?? size, null, "A size") is > 0 and var length
                ? length
                : throw _source.Error(
                    size.Span,
                    "InvalidSetting",
                    $"A size must be at least 1. Change it or the parameters in it."
                );
        int[] sizes =
        [
            .. target.Indices.Select(
                (size, axis) => declaration.Parts.Select(part => part.Target.Indices[axis]).Append(size).Max(Size)
            ),
        ];
        return first + sizes.Aggregate(1.0, (product, size) => product * size) <= EquationLimits.Variables
            ? new VariableArray(target.Name, first, sizes)
            : throw _source.Limit(
                target.Span,
                $"The system would have more than {EquationLimits.Variables} {(declaration.Role == Role.Wiener ? "noises" : "variables")}. Use smaller sizes."
            );
    }

    /// <summary>The role of each element; null for one that no part covers.</summary>
    private Role?[] Roles(Declaration declaration, VariableArray whole, bool mayLackSome)
    {
        Role?[] roles = [.. Enumerable.Repeat<Role?>(declaration.Parts is [] ? declaration.Role : null, whole.Count)];
        foreach ((NameSyntax target, Role role) in declaration.Parts)
        {
            foreach (int element in Elements(target, whole))
            {
                roles[element] = roles[element] is null
                    ? role
                    : throw _source.Error(
                        target.Span,
                        "DuplicateName",
                        $"{whole.NameOf(element)} is in an earlier part too. Change a range."
                    );
            }
        }

        return !mayLackSome && Array.IndexOf(roles, null) is >= 0 and var missing
            ? throw _source.Error(
                declaration.Target.Span,
                "MissingVariables",
                $"{whole.NameOf(missing)} is neither slow nor fast. Widen a range."
            )
            : roles;
    }

    private void Resolve(Dictionary<string, (VariableArray Whole, Role?[] Roles)> arrays)
    {
        foreach ((_, Role?[] roles) in arrays.Values)
        {
            Array.Fill(roles, Role.Fast);
        }

        foreach (NameSyntax target in document.Resolved)
        {
            (VariableArray whole, Role?[] roles) = arrays.TryGetValue(target.Name, out var found)
                ? found
                : throw _evaluator.Unknown(target, arrays.Keys, "declared as slow or fast");
            if (target.Indices is [])
            {
                Array.Fill(roles, Role.Slow);
                continue;
            }

            _evaluator.RequireIndexCount(target, document.Variables[target.Name].Target);
            Array.ForEach(Elements(target, whole), element => roles[element] = Role.Slow);
        }
    }

    /// <summary>The elements that a range or a number for each index picks.</summary>
    private int[] Elements(NameSyntax target, VariableArray whole)
    {
        int[] elements = [0];
        foreach ((Syntax index, int size) in target.Indices.Zip(whole.Sizes))
        {
            int from = _evaluator.Integer((index as BoundsSyntax)?.From ?? index, null, "An index"),
                to = _evaluator.Integer((index as BoundsSyntax)?.To ?? index, null, "An index");
            elements =
                from >= 1 && from <= to && to <= size
                    ?
                    [
                        .. elements.SelectMany(
                            _ => Enumerable.Range(from - 1, to - from + 1),
                            (outer, own) => (outer * size) + own
                        ),
                    ]
                    : throw _source.Error(
                        index.Span,
                        "IndexOutOfRange",
                        $"This is {from}..{to}. Give a rising range within 1..{size}."
                    );
        }

        _evaluator.Charge(target.Span, elements.Length);
        return elements;
    }
}
