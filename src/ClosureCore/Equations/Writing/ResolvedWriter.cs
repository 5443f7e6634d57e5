namespace ClosureCore.Equations.Writing;

/// <summary>
/// Writes a system's slow equations in its author's own words, with the fast variables set to zero and every term
/// that then vanishes left out. A function of a fast variable is left out whole, as it is of the resolved part.
/// </summary>
internal sealed class ResolvedWriter(Document system)
{
    private readonly Dictionary<string, Phrase?> _lets = [];

    /// <summary>The declaration of a name, with its sizes as they were written.</summary>
    public string Declared(Declaration declaration) =>
        Target(declaration.Target, ", ")
        + (declaration.IsRing ? " ring" : "")
        + (declaration.IsStratonovich ? " stratonovich" : "");

    /// <summary>
    /// The equations and noise of the chosen slow variables, after the noises and definitions that they read.
    /// </summary>
    public IEnumerable<string> Statements(Func<string, bool> chosen)
    {
        bool IsChosen(Definition statement) =>
            system.Variables[statement.Target.Name].Role == Role.Slow && chosen(statement.Target.Name);
        string[] equations =
        [
            .. system
                .Equations.Where(IsChosen)
                .Select(one => $"{Target(one.Target)}' = {Write(one.Value)?.Text ?? "0"}"),
            .. from one in system.Additions.Where(IsChosen)
            let added = Write(one.Value)
            where added is not null
            select $"{Target(one.Target)}' += {added.Value.Text}",
            .. system
                .Noises.Where(IsChosen)
                .Select(one => $"noise {Target(one.Target)} = {Write(one.Value)?.Text ?? "0"}"),
        ];

        // A definition may be read only by a term that vanished, so the text itself says which are needed.
        var read = new HashSet<string>();
        var waiting = new Stack<string>(equations);
        while (waiting.TryPop(out string? text))
        {
            foreach (string name in Lexer.NamesIn(text).Where(read.Add).Where(_lets.ContainsKey))
            {
                waiting.Push($"{_lets[name]?.Text}");
            }
        }

        return
        [
            .. system
                .Declared(Role.Wiener)
                .Where(one => read.Contains(one.Target.Name))
                .Select(one => $"wiener {Declared(one)}"),
            .. from definition in system.Lets
            where read.Contains(definition.Key)
            select $"let {Target(definition.Value.Target)} = {_lets[definition.Key]!.Value.Text}",
            .. equations,
        ];
    }

    private string Target(NameSyntax name, string comma = ",") =>
        name.Indices is []
            ? name.Name
            : $"{name.Name}[{string.Join(comma, name.Indices.Select(index => Write(index, "")?.Text))}]";

    /// <returns>Null for what is left out.</returns>
    private Phrase? Write(Syntax syntax, string blank = " ") =>
        syntax switch
        {
            NumberSyntax number => Notation.Constant(number.Value),
            NameSyntax name => Vanishes(name.Name) ? null : new Phrase(Target(name), Binding.Atom),
            TermsSyntax sum => Notation.Sum(
                from entry in sum.Terms
                let term = Write(entry.Term, blank)
                where term is not null
                select (entry.Negative, term.Value),
                blank
            ),
            FactorsSyntax product => Product(product, blank),
            PowerSyntax power => All([power.Base, power.Exponent], blank) is [var value, var exponent]
                ? new Phrase($"{value.As(Binding.Atom)}^{exponent.As(Binding.Atom)}", Binding.Power)
                : null,
            CallSyntax call => All(call.Arguments, blank) is { } arguments
                ? new Phrase($"{call.Name.Text}({string.Join(", ", arguments.Select(one => one.Text))})", Binding.Atom)
                : null,
            SumSyntax sum => All([sum.Range, sum.Body], blank) is [var range, var body]
                ? new Phrase($"sum({range.Text}, {body.Text})", Binding.Atom)
                : null,
            _ => Range((RangeSyntax)syntax),
        };

    private Phrase Range(RangeSyntax range) =>
        new($"{range.Index.Text} = {Write(range.From, "")?.Text}..{Write(range.To, "")?.Text}", Binding.Atom);

    private Phrase? Product(FactorsSyntax product, string blank)
    {
        if (All([.. product.Factors.Select(entry => entry.Factor)], blank) is not { } factors)
        {
            return null;
        }

        // A sign in front of the first factor is the sign of the whole.
        bool signed = product.Factors[0].Factor is TermsSyntax { Terms.Length: 1 };
        string first = signed ? factors[0].Text : factors[0].As(Binding.Product);
        IEnumerable<string> rest = factors.Zip(product.Factors, (factor, entry) =>
            (entry.Divides ? "/" : "*") + factor.As(Binding.Power)
        );
        return new Phrase(first + string.Concat(rest.Skip(1)), signed ? Binding.Sum : Binding.Product);
    }

    /// <summary>All the parts; null if any of them is left out.</summary>
    private Phrase[]? All(Syntax[] parts, string blank)
    {
        Phrase[] written = [.. parts.Select(part => Write(part, blank)).OfType<Phrase>()];
        return written.Length == parts.Length ? written : null;
    }

    private bool Vanishes(string name)
    {
        if (system.Lets.TryGetValue(name, out Definition? definition))
        {
            return (_lets.TryGetValue(name, out Phrase? known) ? known : _lets[name] = Write(definition.Value)) is null;
        }

        return system.Variables.GetValueOrDefault(name)?.Role == Role.Fast;
    }
}
