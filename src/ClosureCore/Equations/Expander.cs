using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Equations;

/// <summary>Writes a document out as one equation for each variable.</summary>
internal sealed partial class Expander(
    Document document,
    IReadOnlyDictionary<string, double> overrides,
    WorkMonitor monitor,
    IReadOnlyDictionary<string, Expr>? open = null
)
{
    private readonly SourceText _source = document.Source;
    private readonly Evaluator _evaluator = new(document, overrides, monitor) { OpenParameters = open };

    public string[] Warnings => _evaluator.Overlap is { } overlap ? [overlap] : [];

    public OrderedDictionary<string, double> Parameters() =>
        new(
            document.Parameters.Select(entry =>
                KeyValuePair.Create(entry.Key, _evaluator.Constant(entry.Value.Target, null, "A parameter"))
            )
        );

    /// <summary>What stands for the series of a forcing, and for some open parameters in their place; null if nothing does.</summary>
    public static IReadOnlyDictionary<string, Expr>? Reading(
        IForcing? forcing,
        IReadOnlyDictionary<string, Expr>? open = null
    ) =>
        forcing is null
            ? open
            : (open ?? new Dictionary<string, Expr>())
                .UnionBy(
                    forcing.Series.Select(entry =>
                        KeyValuePair.Create(entry.Key, InputWalks.Read(entry.Key, entry.Value))
                    ),
                    entry => entry.Key
                )
                .ToDictionary();

    /// <summary>Writes out a two-scale system.</summary>
    public SystemEquations Expand()
    {
        Refuse(
            Role.Hidden,
            "Only a reduced model has hidden variables. Declare it as fast, or give the text to New-ReducedModel."
        );
        VariableArray[] arrays = Declare(Role.Fast);
        RequireSome(_evaluator.SlowCount > 0, "slow", "'slow x'");
        RequireSome(
            arrays[^1].First >= _evaluator.SlowCount,
            "fast",
            "'fast y', or choose the slow ones with -Slow. A model of slow variables alone goes to New-ReducedModel"
        );
        return Expand(arrays, Role.Fast, null).Equations;
    }

    /// <summary>Writes out a reduced model, which may leave the slow equations of a system as they are.</summary>
    public (SystemEquations Equations, bool[] Whole) ExpandReduced(TwoScaleSystem? system)
    {
        Refuse(
            Role.Fast,
            "A reduced model has no fast variables. Declare it as hidden, or give the text to New-TwoScaleSystem."
        );
        if (document.Resolved is [var split, ..])
        {
            throw _source.Error(
                split.Span,
                "WrongKindOfModel",
                $"'resolve' splits a system. Remove it, or give the text to New-TwoScaleSystem."
            );
        }

        VariableArray[] arrays = Declare(Role.Hidden);
        RequireSome(_evaluator.SlowCount > 0, "slow", "'slow x', or give -System to use that system's");
        return Expand(arrays, Role.Hidden, system);
    }

    private (SystemEquations Equations, bool[] Whole) Expand(
        VariableArray[] arrays,
        Role second,
        TwoScaleSystem? parent
    )
    {
        int count = arrays.Sum(array => array.Count);
        if (parent is not null)
        {
            RequireVariablesOf(parent, arrays);
        }

        Expr?[] given = Assign(document.Equations, count, "an equation", RightSide);
        bool[] whole = Array.ConvertAll(given, rate => rate is not null);
        if (Array.IndexOf(whole, false, parent?.SlowCount ?? 0) is >= 0 and var missing)
        {
            throw Missing(arrays.Last(candidate => candidate.First <= missing), missing);
        }

        Expr[] rates = Array.ConvertAll(given, rate => rate ?? 0);
        ForEach(document.Additions, (place, addition, scope) => rates[place] += RightSide(addition.Value, scope));
        (Expr Drift, Expr Noise)[] parts = [.. rates.Select(NoiseSplitter.Create(NotLinear))];
        Diffusion noise = Noise(arrays, Array.ConvertAll(parts, part => part.Noise));
        Expr?[] start = Starts(count, second);
        foreach (Definition let in document.Lets.Values)
        {
            // A definition that nothing uses is still checked, so that its mistakes do not lie in wait.
            CheckUnused(let);
        }

        var equations = new SystemEquations(
            arrays,
            _evaluator.SlowCount,
            Array.ConvertAll(parts, part => part.Drift),
            noise,
            start
        )
        {
            Separation = Separation(),
            Observables = Observables(),
            VaryingParameters = (open is null ? [] : document.Parameters)
                .Select(entry => KeyValuePair.Create(entry.Key, _evaluator.Evaluate(entry.Value.Target, null)))
                .Where(entry => entry.Value.Uses.HasFlag(Spaces.Time))
                .ToDictionary(),
            TimeName = document.Time ?? "t",
            Quote = Quoter(_evaluator.Origins, _source),
        };
        return (equations, whole);
    }

    /// <summary>
    /// Finds where a term was written. Noises are numbered anew once idle ones go, so any noise matches any other.
    /// </summary>
    private static Func<Expr, string?> Quoter(Dictionary<Expr, TextSpan> origins, SourceText source) =>
        term =>
        {
            Func<Expr, Expr> unnumbered = ExprWalks.Substitution(Spaces.Input, _ => Expr.Variable(Spaces.Input, 0));
            Expr? known = term.Uses.HasFlag(Spaces.Input)
                ? origins.Keys.FirstOrDefault(key => unnumbered(key).Equals(unnumbered(term)))
                : term;
            return known is not null && origins.TryGetValue(known, out TextSpan span) ? source.Quote(span) : null;
        };

    private Expr RightSide(Syntax value, Scope? scope) =>
        Value(value, scope) is var side && !RandomDraws.AreIn(side)
            ? side
            : throw _source.Error(
                value.Span,
                "NotConstant",
                $"normal() and uniform() are for 'start' lines. For a random forcing, use 'noise' or 'wiener'."
            );

    private Expr Value(Syntax value, Scope? scope)
    {
        _evaluator.BeginEquation();
        return _evaluator.Evaluate(value, scope);
    }

    /// <summary>Adds to the terms of the declared noises an Itô source for each variable with a 'noise' line.</summary>
    private Diffusion Noise(VariableArray[] arrays, Expr[] terms)
    {
        List<NoiseArray> noises =
        [
            .. from wiener in document.Declared(Role.Wiener)
            let shape = _evaluator.Arrays[wiener.Target.Name]
            select new NoiseArray(
                shape with
                {
                    First = 0,
                },
                [.. Enumerable.Range(shape.First, shape.Count)],
                !wiener.IsStratonovich
            ),
        ];
        (Expr Factor, TextSpan Span)?[] lines = Assign<(Expr, TextSpan)?>(
            document.Noises,
            terms.Length,
            "noise",
            (value, scope) =>
                RightSide(value, scope) is var factor && !factor.Uses.HasFlag(Spaces.Input)
                    ? (factor, value.Span)
                    : throw _source.Error(
                        value.Span,
                        "NoiseNotLinear",
                        $"A 'noise' line gives the factor of a noise of its own. Put a declared noise into the equation itself, as in: x' = -x + 0.3*w."
                    )
        );
        int next = noises.Sum(array => array.Sources.Length);
        foreach (VariableArray array in arrays)
        {
            int[] sources = [.. Enumerable.Repeat(-1, array.Count)];
            for (int element = 0; element < array.Count; element++)
            {
                if (lines[array.First + element] is var (factor, span))
                {
                    Expr term = factor * Expr.Variable(Spaces.Input, sources[element] = next++);
                    terms[array.First + element] += term;
                    _evaluator.Origins[term.Unscaled().Factor] = span;
                }
            }

            noises.Add(new NoiseArray(array with { First = 0 }, sources, IsIto: true));
        }

        return new Diffusion(terms, [.. noises]).WithoutIdleSources();
    }

    /// <summary>A start reads the first value of an input. One that has no values yet never runs, so any number will do.</summary>
    private Expr StartValue(Syntax value, Scope? scope) =>
        InputWalks.Substitution(input => input.Series?.Values[0] ?? 1)(Value(value, scope));

    private Expr?[] Starts(int count, Role second) =>
        Assign(document.Starts, count, "a start", StartValue, (place, start, span) =>
        {
            bool hidden = second == Role.Hidden && place >= _evaluator.SlowCount;
            if (RandomDraws.AreIn(start) && second == Role.Hidden)
            {
                throw _source.Error(
                    span,
                    "NotConstant",
                    $"Only a two-scale system can have a random start. Give a number, and members will scatter about it."
                );
            }

            if (
                (start.Uses & ~Spaces.Parameter) is not (Spaces.None or Spaces.Scratch) and var uses
                && !(hidden && uses == Spaces.Slow)
            )
            {
                throw _source.Error(
                    span,
                    "NotConstant",
                    $"{(hidden ? "The start of a hidden variable can depend only on slow ones" : "A start cannot depend on a variable")}. Use numbers, parameters and indices."
                );
            }
        });

    private ClosureException NotLinear(Expr part) =>
        _source.Error(
            _evaluator.Origins.GetValueOrDefault(part),
            "NoiseNotLinear",
            $"A white noise has no value of its own, so it can only be multiplied by a factor and added. For a function of noise, let it drive a variable, as in: e' = -e + w."
        );

    private ClosureException Missing(VariableArray array, int place)
    {
        string name = array.NameOf(place - array.First);
        Definition? addition = document.Additions.Find(statement => statement.Target.Name == array.Name);
        return _source.Error(
            (addition?.Target ?? document.Variables[array.Name].Target).Span,
            "MissingEquation",
            $"{name} has no equation{(addition is null ? "" : " to add to")}. Add a line that starts {name}' ="
        );
    }

    private void Refuse(Role role, string reason)
    {
        if (
            document.Variables.Values.FirstOrDefault(one =>
                one.Role == role || one.Parts.Any(part => part.Role == role)
            ) is
            { } declaration
        )
        {
            throw _source.Error(declaration.Target.Span, "WrongKindOfModel", $"{reason}");
        }
    }

    private void RequireSome(bool found, string role, string example)
    {
        if (!found)
        {
            throw _source.Error(
                default,
                "MissingVariables",
                $"No {role} variable is declared. Add a line such as {example}."
            );
        }
    }

    private void RequireVariablesOf(TwoScaleSystem parent, VariableArray[] arrays)
    {
        VariableArray[] wanted = parent.Expanded.SlowArrays;
        foreach ((int place, VariableArray array) in arrays.Where(array => array.First < _evaluator.SlowCount).Index())
        {
            if (
                place >= wanted.Length
                || Writing.IndexedWriter.Declared(array) != Writing.IndexedWriter.Declared(wanted[place])
            )
            {
                throw _source.Error(
                    document.Variables[array.Name].Target.Span,
                    "VariablesDiffer",
                    $"The slow variables of {parent.Name} end with {string.Join(", ", wanted.Take(10).Select(known => known.NameOf(known.Count - 1)))}, and this is not one of them. Remove the declaration, declare it as hidden, or leave out the system."
                );
            }
        }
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
        catch (ClosureException error) when (error.ErrorId is "NotFinite" or "NotWhole" or "IndexOutOfRange")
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
}
