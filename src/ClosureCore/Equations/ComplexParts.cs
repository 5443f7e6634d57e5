namespace ClosureCore.Equations;

/// <summary>
/// Rewrites a document that has complex variables as one that has none. A complex name u becomes u_re and u_im, and so
/// does each <c>let</c> that depends on one.
/// </summary>
internal sealed class ComplexParts
{
    private const string Unit = "im";

    // Each further factor doubles the terms.
    private const int HighestPower = 8;

    private static readonly string[] RealFunctions = ["real", "imag", "abs"];

    private readonly Document _document;
    private readonly HashSet<string> _complex;

    private ComplexParts(Document document) =>
        (_document, _complex) = (document, [.. document.Complex.Select(name => name.Name)]);

    /// <summary>The names of the real and the imaginary part.</summary>
    public static string[] NamesOf(string name) => [name + "_re", name + "_im"];

    public static Document Separate(Document document) =>
        document.Complex is [] ? document : new ComplexParts(document).Separate();

    private static NameSyntax Part(NameSyntax name, int part) => name with { Name = NamesOf(name.Name)[part] };

    /// <summary>The names whose being complex would make an expression so.</summary>
    private static IEnumerable<string> Mentions(Syntax syntax) =>
        syntax switch
        {
            NameSyntax name => [name.Name],
            TermsSyntax sum => sum.Terms.SelectMany(term => Mentions(term.Term)),
            FactorsSyntax product => product.Factors.SelectMany(factor => Mentions(factor.Factor)),
            PowerSyntax power => Mentions(power.Base),
            CallSyntax call when !RealFunctions.Contains(call.Name.Text) => call.Arguments.SelectMany(Mentions),
            SumSyntax sum => Mentions(sum.Body),
            _ => [],
        };

    private static TermsSyntax? Add(TextSpan span, params IEnumerable<(bool Negative, Syntax? Term)> terms) =>
        terms.Where(term => term.Term is not null).Select(term => (term.Negative, term.Term!)).ToArray() is [_, ..] some
            ? new TermsSyntax(span, some)
            : null;

    private static FactorsSyntax? Times(TextSpan span, Syntax? first, Syntax? second, bool divides = false) =>
        first is null || second is null ? null : new FactorsSyntax(span, [(false, first), (divides, second)]);

    private static Pair Times(TextSpan span, Pair a, Pair b) =>
        new(
            Add(span, (false, Times(span, a.Re, b.Re)), (true, Times(span, a.Im, b.Im))),
            Add(span, (false, Times(span, a.Re, b.Im)), (false, Times(span, a.Im, b.Re)))
        );

    private static Pair Conjugate(TextSpan span, Pair z) => z with { Im = Add(span, (true, z.Im)) };

    private static Syntax OrZero(TextSpan span, Syntax? part) => part ?? new NumberSyntax(span, 0);

    private static Syntax SquaredSize(TextSpan span, Pair z) =>
        OrZero(span, Add(span, (false, Times(span, z.Re, z.Re)), (false, Times(span, z.Im, z.Im))));

    private Document Separate()
    {
        SourceText source = _document.Source;
        if (
            _document.Complex.Find(name =>
                name.Indices is not []
                || _document.Variables.GetValueOrDefault(name.Name) is not { Role: not (Role.Time or Role.Input) }
            ) is
            { } stray
        )
        {
            throw source.Error(
                stray.Span,
                "UnknownName",
                $"'complex' takes the bare names of declared variables, as in: slow u[4]; complex u."
            );
        }

        ILookup<string, string> readers = _document
            .Lets.SelectMany(let => Mentions(let.Value.Value), (let, name) => (name, let.Key))
            .ToLookup(link => link.name, link => link.Key);
        for (var waiting = new Stack<string>([Unit, .. _complex]); waiting.TryPop(out string? name); )
        {
            Array.ForEach([.. readers[name].Where(_complex.Add)], waiting.Push);
        }

        if (
            _complex
                .SelectMany(NamesOf)
                .Append(Unit)
                .Select(_document.Find)
                .FirstOrDefault(found => found is not null) is
            { } taken
        )
        {
            throw source.Error(
                taken.Span,
                "DuplicateName",
                $"With complex variables, '{taken.Name}' is the imaginary unit or a part of one. Choose another name."
            );
        }

        var real = new Document(source) { Separation = _document.Separation };
        real.Complex.AddRange(_document.Complex);
        real.ResolveStatements.AddRange(_document.ResolveStatements);
        real.Resolved.AddRange(_document.Resolved.SelectMany(Parts));
        Array.ForEach([.. _document.Parameters], entry =>
            real.Parameters.Add(entry.Key, entry.Value with { Value = Real(entry.Value.Value) })
        );
        Array.ForEach([.. _document.Tables], entry =>
            real.Tables.Add(entry.Key, entry.Value with { Values = Array.ConvertAll(entry.Value.Values, Real) })
        );
        foreach (Declaration declaration in _document.Variables.Values)
        {
            foreach ((int part, NameSyntax target) in Parts(declaration.Target).Index())
            {
                real.Variables.Add(
                    target.Name,
                    declaration with
                    {
                        Target = target,
                        Parts = Array.ConvertAll(declaration.Parts, one => (Parts(one.Target)[part], one.Role)),
                    }
                );
            }
        }

        Array.ForEach([.. _document.Lets.Values.SelectMany(Separate)], let => real.Lets.Add(let.Target.Name, let));
        real.Equations.AddRange(_document.Equations.SelectMany(Separate));
        real.Additions.AddRange(_document.Additions.SelectMany(Separate));
        real.Starts.AddRange(_document.Starts.SelectMany(Separate));
        real.Fitted.AddRange(_document.Fitted);
        real.FitKeywords.AddRange(_document.FitKeywords);
        real.Observations.AddRange(
            _document.Observations.SelectMany(
                one => Separate(one.Observed),
                (one, part) => (part, one.Error is null ? null : Real(one.Error))
            )
        );
        real.Noises.AddRange(
            _document.Noises.SelectMany(
                noise => Parts(noise.Target),
                (noise, target) => new Definition(target, Real(noise.Value))
            )
        );
        return real;
    }

    private NameSyntax[] Parts(NameSyntax name) =>
        _complex.Contains(name.Name) ? [Part(name, 0), Part(name, 1)] : [name];

    private Definition[] Separate(Definition definition) =>
        Parts(definition.Target) is [var re, var im] && Separate(definition.Value) is var value
            ? [new(re, OrZero(re.Span, value.Re)), new(im, OrZero(im.Span, value.Im))]
            : [definition with { Value = Real(definition.Value) }];

    private Syntax Real(Syntax syntax) =>
        Separate(syntax) is { Im: null } value
            ? OrZero(syntax.Span, value.Re)
            : throw _document.Source.Error(
                syntax.Span,
                "NotReal",
                $"This must be real, but may be complex. Take real(), imag() or abs() of it."
            );

    private Pair Separate(Syntax syntax)
    {
        TextSpan span = syntax.Span;
        switch (syntax)
        {
            case NameSyntax { Name: Unit, Indices: [] }:
                return new(null, new NumberSyntax(span, 1));
            case NameSyntax name when _complex.Contains(name.Name):
                return new(Part(name, 0), Part(name, 1));
            case TermsSyntax sum:
                (bool Negative, Pair Term)[] terms = Array.ConvertAll(sum.Terms, term =>
                    (term.Negative, Separate(term.Term))
                );
                return new(
                    Add(span, terms.Select(term => (term.Negative, term.Term.Re))),
                    Add(span, terms.Select(term => (term.Negative, term.Term.Im)))
                );
            case FactorsSyntax product:
                return product
                    .Factors.Skip(1)
                    .Aggregate(Separate(product.Factors[0].Factor), (rest, next) =>
                        next.Divides
                            ? Over(span, rest, Separate(next.Factor))
                            : Times(span, rest, Separate(next.Factor))
                    );
            case SumSyntax sum:
                // Each part has its own list of names, by which the evaluator remembers it.
                Pair body = Separate(sum.Body);
                SumSyntax? Summed(Syntax? part) =>
                    part is null ? null : sum with { Body = part, Names = [.. sum.Names] };
                return new(Summed(body.Re), Summed(body.Im));
            case PowerSyntax power:
                return Power(power);
            case CallSyntax call:
                return Call(call);
            default:
                return new(syntax, null);
        }
    }

    private static Pair Over(TextSpan span, Pair a, Pair b)
    {
        (Pair above, Syntax below) = b.Im is null
            ? (a, OrZero(span, b.Re))
            : (Times(span, a, Conjugate(span, b)), SquaredSize(span, b));
        return new(Times(span, above.Re, below, divides: true), Times(span, above.Im, below, divides: true));
    }

    private Pair Power(PowerSyntax power)
    {
        TextSpan span = power.Span;

        // An even power of a size stays a polynomial.
        if (
            power
                is {
                    Base: CallSyntax { Name.Text: "abs", Arguments: [var inner] },
                    Exponent: NumberSyntax { Value: var even }
                }
            && even % 2 == 0
        )
        {
            return new(
                new PowerSyntax(span, SquaredSize(span, Separate(inner)), new NumberSyntax(span, even / 2)),
                null
            );
        }

        Pair z = Separate(power.Base);
        return z.Im is null ? new(power with { Base = OrZero(span, z.Re), Exponent = Real(power.Exponent) }, null)
            : power.Exponent is NumberSyntax { Value: >= 1 and <= HighestPower and var count }
            && double.IsInteger(count)
                ? Enumerable.Repeat(z, (int)count).Aggregate((a, b) => Times(span, a, b))
            : throw _document.Source.Error(
                power.Exponent.Span,
                "NotReal",
                $"A power of a complex number is written as a whole number from 1 to {HighestPower}. For others, use exp or a quotient."
            );
    }

    private Pair Call(CallSyntax call)
    {
        TextSpan span = call.Span;
        CallSyntax Of(string function, Syntax? argument) =>
            new(span, call.Name with { Text = function }, [OrZero(span, argument)]);
        if (call is not { Name.Text: "conj" or "real" or "imag" or "abs" or "exp", Arguments: [var only] })
        {
            return new(call with { Arguments = Array.ConvertAll(call.Arguments, Real) }, null);
        }

        Pair z = Separate(only);
        return call.Name.Text switch
        {
            "conj" => Conjugate(span, z),
            "real" => new(z.Re, null),
            "imag" => new(z.Im, null),
            var function when z.Im is null => new(Of(function, z.Re), null),
            "abs" => new(Of("sqrt", SquaredSize(span, z)), null),
            _ => new(Times(span, Of("exp", z.Re), Of("cos", z.Im)), Times(span, Of("exp", z.Re), Of("sin", z.Im))),
        };
    }

    /// <summary>The two parts of a value; null stands for zero.</summary>
    private readonly record struct Pair(Syntax? Re, Syntax? Im);
}
