using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Equations.Writing;

/// <summary>
/// Writes expressions back as statements, with one for all the variables that a symmetry makes alike.
/// </summary>
internal sealed class IndexedWriter
{
    private readonly SystemEquations _equations;
    private readonly Symmetry _symmetry;
    private readonly FreshNames _names;
    private readonly SharedParts _parts;
    private readonly Dictionary<Expr, string> _lets = [];
    private readonly (VariableArray Shape, int Element)[] _sources;
    private readonly List<string> _declarations = [];
    private readonly List<string> _redNoises = [];

    // The index of a statement, then those of sums inside one another.
    private readonly List<string> _indices;

    /// <param name="equations">The terms to write.</param>
    /// <param name="symmetry">A symmetry that they have.</param>
    /// <param name="names">Names for noises and shared parts.</param>
    /// <param name="indices">Two free names for indices.</param>
    public IndexedWriter(SystemEquations equations, Symmetry symmetry, FreshNames names, string[] indices)
    {
        (_equations, _symmetry, _names, _indices) = (equations, symmetry.On(equations), names, [.. indices]);
        _parts = new SharedParts(_symmetry);
        _sources = new (VariableArray, int)[equations.Noise.SourceCount];
        Array.ForEach(equations.Noise.Arrays, Declare);
    }

    /// <summary>A name with its sizes, as a declaration has it.</summary>
    public static string Declared(VariableArray array) =>
        array.Labels is not null
            ? string.Join(
                ", ",
                array
                    .Runs()
                    .Select(run =>
                        $"{array.Name}[{string.Join(", ", run.From.Zip(run.To, (from, to) => Message.Of($"{from}..{to}")))}]"
                    )
            )
        : array.Sizes is [] ? array.Name
        : $"{array.Name}[{string.Join(", ", array.Sizes)}]";

    /// <summary>The noises, the shared parts and the equations.</summary>
    /// <param name="operatorOf">For each variable: "=", "+=", or null to leave it out.</param>
    public IEnumerable<string> Statements(Func<int, string?> operatorOf)
    {
        (int[] Orbit, Expr[] Terms)[] rows =
        [
            .. from orbit in _symmetry.State.Members
            where operatorOf(orbit[0]) is not null
            let terms = new[] { _equations.Tendency[orbit[0]], _equations.Noise.Terms[orbit[0]] }
            select (orbit, Array.FindAll(terms, term => !term.IsZero)),
        ];
        Array.ForEach([.. rows.SelectMany(row => row.Terms)], term => _parts.Count(term));
        List<string> statements = [.. _declarations];
        foreach (Expr pattern in _parts.Named)
        {
            string name = _names.Numbered("q");
            int? index = _parts.PatternOf(pattern).Phase is null ? null : 0;
            statements.Add($"let {name}{(index is null ? "" : $"[{_indices[0]}]")} = {Write(pattern, index).Text}");
            _lets[pattern] = name;
        }

        foreach ((int[] orbit, Expr[] terms) in rows)
        {
            string Right(int? index) => Notation.Sum(terms.Select(term => (false, Write(term, index))))?.Text ?? "0";
            statements.AddRange(Assign(orbit, Right, left => $"{left}' {operatorOf(orbit[0])} "));
        }

        return statements.Concat(_redNoises);
    }

    /// <summary>A 'start' statement for the variables that have a value.</summary>
    public IEnumerable<string> Starts(Expr?[] values)
    {
        var entries = new List<string>();
        Func<Expr, Expr> shift = _symmetry.Shift();
        foreach (int[] orbit in _symmetry.State.Members)
        {
            bool alike = orbit.All(i =>
                values[i] is { } value && shift(value).Equals(values[_symmetry.State.Shift(i, 1)])
            );
            foreach (
                int[] set in alike && HasPattern(orbit) ? [orbit] : orbit.Where(i => values[i] is not null).Chunk(1)
            )
            {
                entries.AddRange(Assign(set, index => Write(values[set[0]]!, index).Text, left => $"{left} = "));
            }
        }

        return entries is [] ? [] : [$"start {string.Join(", ", entries)}"];
    }

    /// <summary>Red noise of unit variance is a hidden Ornstein-Uhlenbeck process.</summary>
    private void Declare(NoiseArray noise)
    {
        bool red = noise.CorrelationTime > 0;
        string stem = red ? "e" : "w";
        bool alone = _equations.Noise.Arrays.Count(other => other.CorrelationTime > 0 == red) == 1;
        VariableArray shape = noise.Shape with { Name = alone ? _names.Take(stem) : _names.Numbered(stem) };
        foreach ((int element, int source) in noise.Sources.Index().Where(entry => entry.Item >= 0))
        {
            _sources[source] = (shape, element);
        }

        bool readingMatters = !noise.IsIto && !_equations.Noise.IsAdditive;
        _declarations.Add(
            red ? $"hidden {Declared(shape)}" : $"wiener {Declared(shape)}{(readingMatters ? " stratonovich" : "")}"
        );
        if (red)
        {
            string each = shape.Sizes is []
                ? shape.Name
                : $"{shape.Name}[{string.Join(',', shape.Sizes.Select((_, axis) => IndexName(axis)))}]";
            string time = Notation.Number(noise.CorrelationTime);
            _redNoises.AddRange([$"{each}' = -{each}/{time}", $"noise {each} = sqrt(2/{time})"]);
        }
    }

    /// <summary>Whether one left side covers an orbit. It cannot skip elements, as <c>x[2*i]</c> would.</summary>
    private bool HasPattern(int[] orbit) =>
        _equations.ArrayAt(orbit[0]) is var array
        && (orbit.Length == 1 || array.Sizes[_symmetry.AxisOf(array)] == orbit.Length);

    private IEnumerable<string> Assign(int[] orbit, Func<int?, string> right, Func<string, string> left)
    {
        int? index = orbit.Length == 1 ? null : 0;
        if (HasPattern(orbit))
        {
            return [left(Write(_equations.VariableAt(orbit[0]), index).Text) + right(index)];
        }

        string name = _names.Numbered("f");
        return
        [
            $"let {name}[{_indices[0]}] = {right(index)}",
            .. orbit.Select((place, phase) => Message.Of($"{left(_equations.Names[place])}{name}[{phase + 1}]")),
        ];
    }

    /// <param name="expr">What to write.</param>
    /// <param name="index">Which index stands for the first cell of the ring; null to write numbers.</param>
    private Phrase Write(Expr expr, int? index)
    {
        if (
            expr.Operands.Length > 0
            && _parts.PatternOf(expr) is var (pattern, phase)
            && _lets.TryGetValue(pattern, out string? let)
        )
        {
            return new Phrase(phase is null ? let : $"{let}[{Position(phase.Value + 1, 1, index)}]", Binding.Atom);
        }

        return expr.Kind switch
        {
            ExprKind.Constant => Notation.Constant(expr.Value),
            ExprKind.Call when expr.IsInput => new Phrase(expr.Function!.Input!, Binding.Atom),
            ExprKind.Variable => new Phrase(Variable(expr, index), Binding.Atom),
            ExprKind.Sum => Notation.Sum(_parts.Terms(expr).Select(term => Weighted(term, index)))!.Value,
            ExprKind.Product => new Phrase(
                string.Join('*', _parts.Factors(expr).Select(entry => Raised(Write(entry.Factor, index), entry.Power))),
                Binding.Product
            ),
            ExprKind.Quotient => new Phrase(
                $"{Write(expr.Operands[0], index).As(Binding.Product)}/{Write(expr.Operands[1], index).As(Binding.Power)}",
                Binding.Product
            ),
            _ => new Phrase(
                $"{expr.Function!.Name}({string.Join(", ", expr.Operands.Select(operand => Write(operand, index).Text))})",
                Binding.Atom
            ),
        };
    }

    private static string Raised(Phrase factor, int power) =>
        power == 1 ? factor.As(Binding.Power) : Message.Of($"{factor.As(Binding.Atom)}^{power}");

    private (bool Negative, Phrase Term) Weighted((double Weight, Expr Term, bool OverRing) entry, int? index)
    {
        double size = Math.Abs(entry.Weight);
        int inner = (index ?? 0) + 1;
        Phrase term =
            entry.Term.IsConstant ? Notation.Constant(size)
            : entry.OverRing
                ? new Phrase(
                    Message.Of($"sum({IndexName(inner)} = 1..{_symmetry.Order}, {Write(entry.Term, inner).Text})"),
                    Binding.Atom
                )
            : Write(entry.Term, index);
        bool bare = entry.Term.IsConstant || size == 1;
        return (
            entry.Weight < 0,
            bare ? term : new Phrase($"{Notation.Number(size)}*{term.As(Binding.Product)}", Binding.Product)
        );
    }

    private string Variable(Expr variable, int? index)
    {
        if (variable.Uses == Spaces.Time)
        {
            return _equations.TimeName;
        }

        if (variable.Uses == Spaces.Parameter)
        {
            return _equations.ParameterNames[variable.Index];
        }

        int place = _equations.PlaceOf(variable);
        (VariableArray array, int element) =
            variable.Uses == Spaces.Input
                ? _sources[variable.Index]
                : (_equations.ArrayAt(place), place - _equations.ArrayAt(place).First);
        int moving = _symmetry.AxisOf(array);
        if (moving < 0)
        {
            return array.NameOf(element);
        }

        IEnumerable<string> indices = array
            .IndicesOf(element)
            .Select(
                (value, axis) => Position(value, array.Sizes[axis] / _symmetry.Order, axis == moving ? index : null)
            );
        return $"{array.Name}[{string.Join(',', indices)}]";
    }

    /// <summary>
    /// A place on a ring of cells of some width, from 1, as seen from the first cell by the shorter way.
    /// </summary>
    private string Position(int place, int width, int? index)
    {
        if (index is null)
        {
            return Message.Of($"{place}");
        }

        bool behind = 2 * ((place - 1) / width) > _symmetry.Order;
        int offset = place - width - (behind ? width * _symmetry.Order : 0);
        return Message.Of($"{(width == 1 ? "" : Message.Of($"{width}*"))}{IndexName(index.Value)}{offset:+0;-0;''}");
    }

    private string IndexName(int level)
    {
        while (_indices.Count <= level)
        {
            _indices.Add(_names.Numbered("j"));
        }

        return _indices[level];
    }
}
