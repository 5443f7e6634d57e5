using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>A function of y that a slow equation reads.</summary>
/// <param name="Value">The function, with its largest weight scaled to one.</param>
/// <param name="Degree">1 or 2 for a linear or a quadratic form; 0 for anything else, which may also involve x.</param>
internal sealed record Form(Expr Value, int Degree)
{
    /// <summary>Whether the form can never be negative.</summary>
    public bool IsSumOfSquares =>
        Degree == 2
        && Value.Terms().All(part => part.Weight > 0 && part.Term.Operands[0].Equals(part.Term.Operands[1]));
}

/// <summary>One way in which x drives the fast variables: the term <c>u(x) (B y + v)</c> of G, in slow time.</summary>
/// <param name="Strength">u(x).</param>
/// <param name="Forcing">The entries of v.</param>
/// <param name="Multiplier">The entries of B.</param>
internal sealed record Drive(
    Expr Strength,
    List<(int Row, double Weight)> Forcing,
    List<(int Row, int Column, double Weight)> Multiplier
);

/// <summary>
/// How a system's two halves meet: <c>F = F(x, 0) + Σ c(x) form(y)</c> and <c>G = g(y) + Σ u(x) (B y + v)</c>.
/// Every closure works through this description.
/// </summary>
internal sealed class Coupling
{
    private readonly SystemEquations _equations;
    private readonly OrderedDictionary<Expr, Form> _forms = [];
    private readonly OrderedDictionary<Expr, Drive> _drives = [];
    private readonly Expr[] _undriven;

    public Coupling(SystemEquations equations, Symmetry symmetry)
    {
        _equations = equations;
        var splitter = new TermSplitter();
        var pieces = new Dictionary<Expr, (double Constant, (double Scale, int Form)[] Forms)>();
        Resolved = new Expr[equations.SlowCount];
        Readings = [.. Enumerable.Range(0, equations.SlowCount).Select(row => ReadSlow(row, splitter, pieces))];
        _undriven =
        [
            .. equations
                .Tendency.Skip(equations.SlowCount)
                .Select((equation, row) => ReadFast(row, equation, splitter)),
        ];
        (Forms, Drives) = ([.. _forms.Values], [.. _drives.Values]);
        ReadNoise();
        TimeInFastPart = FindTime(splitter);

        Func<Expr, Expr> shift = symmetry.Shift();
        int[] nextForm = [.. _forms.Keys.Select(form => _forms.IndexOf(shift(form)))],
            nextDrive = [.. _drives.Keys.Select(drive => _drives.IndexOf(shift(drive)))];

        // Weights summed in another order may differ in their last bit. Closures then do without the symmetry.
        bool carries = !nextForm.Contains(-1) && !nextDrive.Contains(-1);
        Symmetry = carries ? symmetry : Symmetry.None(equations);
        FormOrbits = carries ? new Orbits(nextForm, symmetry.State.Order) : Orbits.None(Forms.Length);
        DriveOrbits = carries ? new Orbits(nextDrive, symmetry.State.Order) : Orbits.None(Drives.Length);
    }

    /// <summary>The part of each slow equation that needs no fast variable.</summary>
    public Expr[] Resolved { get; }

    /// <summary>The rest of each slow equation: forms, and their factors c(x).</summary>
    public (Expr Factor, int Form)[][] Readings { get; }

    public Form[] Forms { get; }

    public Drive[] Drives { get; }

    /// <summary>The symmetry that closures may use.</summary>
    public Symmetry Symmetry { get; }

    public Orbits FormOrbits { get; }

    public Orbits DriveOrbits { get; }

    /// <summary>Why F is not quadratic in y, or null if it is.</summary>
    public string? SlowFormViolation { get; private set; }

    /// <summary>Why G is not <c>g(y) + H(x) y + h(x)</c>, or null if it is.</summary>
    public string? FastFormViolation { get; private set; }

    /// <summary>
    /// Quotes a term through which the time acts on the fast variables or on a form; null if none does.
    /// </summary>
    public string? TimeInFastPart { get; }

    /// <summary>Quotes noise on a slow variable that depends on a fast one; null if there is none.</summary>
    public string? UnresolvedNoise { get; private set; }

    /// <summary>Quotes a noise that a slow equation shares with a fast one; null if there is none.</summary>
    public string? SharedNoise { get; private set; }

    /// <summary>The unresolved part of each slow equation, with a stand-in for each form.</summary>
    public Expr[] Close(IReadOnlyList<Expr> forms) =>
        Array.ConvertAll(Readings, readings =>
            Expr.Sum(readings.Select(reading => reading.Factor * forms[reading.Form]))
        );

    /// <summary>G with each drive's strength replaced by a number.</summary>
    public Expr[] Driven(IReadOnlyList<double> strengths)
    {
        List<(double, Expr)>[] terms = Array.ConvertAll(_undriven, equation => equation.Terms().ToList());
        foreach ((Drive drive, double strength) in Drives.Zip(strengths))
        {
            drive.Forcing.ForEach(entry => terms[entry.Row].Add((strength * entry.Weight, Expr.One)));
            drive.Multiplier.ForEach(entry =>
                terms[entry.Row].Add((strength * entry.Weight, Expr.Variable(Spaces.Fast, entry.Column)))
            );
        }

        return Rearranger.Tidy(Array.ConvertAll(terms, Expr.Sum), 0);
    }

    private (Expr Factor, int Form)[] ReadSlow(
        int row,
        TermSplitter splitter,
        Dictionary<Expr, (double Constant, (double Scale, int Form)[] Forms)> pieces
    )
    {
        Expr equation = _equations.Tendency[row];
        var resolved = new List<(double, Expr)>();
        var readings = new List<(Expr Factor, int Form)>();

        // Many equations may read one long sum, which gets forms of its own and is taken apart only once.
        IEnumerable<SplitTerm> terms =
            from term in splitter.Split(equation)
            from part in splitter.Open(term.Fast)
            select new SplitTerm(term.Weight * part.Weight, term.Slow, part.Fast);
        foreach (
            IGrouping<(Expr Slow, Expr? LongSum), SplitTerm> like in terms.GroupBy(term =>
                (term.Slow, TermSplitter.IsLongSum(term.Fast) ? term.Fast : null)
            )
        )
        {
            (double outer, Expr inner) = Expr.Sum(like.Select(term => (term.Weight, term.Fast))).Unscaled();
            if (!pieces.TryGetValue(inner, out (double Constant, (double Scale, int Form)[] Forms) piece))
            {
                piece = pieces[inner] = TakeApart(inner, splitter);
            }

            resolved.Add((outer * piece.Constant, like.Key.Slow));
            readings.AddRange(piece.Forms.Select(part => (outer * part.Scale * like.Key.Slow, part.Form)));
            if (Array.Exists(piece.Forms, part => _forms.GetAt(part.Form).Value.Degree == 0))
            {
                SlowFormViolation ??= Describe(
                    row,
                    term => splitter.Split(term).Any(part => splitter.Expand(part.Fast) is null),
                    Message.Of(
                        $"The slow equations must be polynomials of degree at most two in the fast variables, with at most {TermSplitter.LargestExpansion} terms once products are multiplied out."
                    )
                );
            }
        }

        Resolved[row] = Expr.Sum(resolved);
        return
        [
            .. readings
                .GroupBy(reading => reading.Form, reading => reading.Factor)
                .Select(factors => (Expr.Sum(factors), factors.Key)),
        ];
    }

    private (double Constant, (double Scale, int Form)[] Forms) TakeApart(Expr sum, TermSplitter splitter)
    {
        const int Other = 3;
        List<(double Weight, Expr Term)>[] byDegree =
        [
            [],
            [],
            [],
            [],
        ];
        foreach ((double weight, Expr term) in sum.Terms())
        {
            Expr? expanded = splitter.Expand(term);
            foreach ((double inner, Expr monomial) in expanded?.Terms() ?? [(1, term)])
            {
                byDegree[expanded is null ? Other : TermSplitter.Degree(monomial)].Add((weight * inner, monomial));
            }
        }

        var forms = new List<(double, int)>();
        for (int degree = 1; degree <= Other; degree++)
        {
            (double Weight, Expr Term)[] terms = [.. Expr.Sum(byDegree[degree]).Terms()];
            if (terms.Length > 0)
            {
                // The scale must not depend on the order of the terms, or shifted forms would not match.
                double scale =
                    terms.Max(term => Math.Abs(term.Weight))
                    * (terms.Select(term => term.Weight).Order().Sum() < 0 ? -1 : 1);
                Expr value = Expr.Sum(terms.Select(term => (term.Weight / scale, term.Term)));
                _forms.TryAdd(value, new Form(value, degree % Other));
                forms.Add((scale, _forms.IndexOf(value)));
            }
        }

        return (byDegree[0].Sum(term => term.Weight), [.. forms]);
    }

    private Expr ReadFast(int row, Expr equation, TermSplitter splitter)
    {
        bool Offends(SplitTerm term) =>
            (term.Slow.Uses | term.Fast.Uses).HasFlag(Spaces.Time)
            || (
                !(term.Slow.IsConstant && !term.Fast.Uses.HasFlag(Spaces.Slow))
                && splitter.Expand(term.Fast)?.Terms().All(part => TermSplitter.Degree(part.Term) < 2) != true
            );

        var undriven = new List<(double, Expr)>();
        foreach (SplitTerm term in splitter.Split(equation))
        {
            if (Offends(term))
            {
                FastFormViolation ??= Describe(
                    _equations.SlowCount + row,
                    part => splitter.Split(part).Any(Offends),
                    "In the fast equations, slow variables may only add a forcing or multiply a fast variable to the first power: G = g(y) + H(x) y + h(x)."
                );
            }
            else if (term.Slow.IsConstant)
            {
                undriven.Add((term.Weight, term.Fast));
            }
            else
            {
                AddToDrive(row, term, splitter.Expand(term.Fast)!);
            }
        }

        return Expr.Sum(undriven);
    }

    private void AddToDrive(int row, SplitTerm term, Expr affine)
    {
        _drives.TryAdd(term.Slow, new Drive(term.Slow, [], []));
        foreach ((double weight, Expr monomial) in affine.Terms())
        {
            if (monomial.IsConstant)
            {
                _drives[term.Slow].Forcing.Add((row, term.Weight * weight));
            }
            else
            {
                _drives[term.Slow].Multiplier.Add((row, monomial.Index, term.Weight * weight));
            }
        }
    }

    private void ReadNoise()
    {
        int slow = _equations.SlowCount;
        Expr[] terms = _equations.Noise.Terms;
        UnresolvedNoise = QuoteFirst(terms, ..slow, term => term.Uses.HasFlag(Spaces.Fast));
        if (QuoteFirst(terms, slow.., term => term.Uses.HasFlag(Spaces.Slow)) is { } driven)
        {
            FastFormViolation ??= $"{driven} The noise of a fast variable may not depend on the slow ones.";
        }

        HashSet<int> fastSources = [.. terms[slow..].SelectMany(term => ExprWalks.IndicesIn(term, Spaces.Input))];
        SharedNoise = QuoteFirst(terms, ..slow, term => fastSources.Overlaps(ExprWalks.IndicesIn(term, Spaces.Input)));
    }

    private string? FindTime(TermSplitter splitter)
    {
        static bool IsTimed(Expr term) => term.Uses.HasFlag(Spaces.Time);
        int slow = _equations.SlowCount;
        return QuoteFirst(_equations.Tendency, slow.., IsTimed)
            ?? QuoteFirst(_equations.Noise.Terms, slow.., IsTimed)
            ?? QuoteFirst(_equations.Tendency, ..slow, term =>
                IsTimed(term) && splitter.Split(term).Any(part => IsTimed(part.Fast))
            );
    }

    private string? QuoteFirst(Expr[] equations, Range places, Func<Expr, bool> offends) =>
        Array.FindIndex(equations[places], term => offends(term)) is >= 0 and var found
        && places.Start.GetOffset(equations.Length) + found is var place
            ? Quote(equations, place, offends)
            : null;

    private string Describe(int place, Func<Expr, bool> offends, string rule) =>
        $"{Quote(_equations.Tendency, place, offends)} {rule}";

    /// <summary>A sentence that quotes the term of an equation that breaks a rule.</summary>
    private string Quote(Expr[] equations, int place, Func<Expr, bool> offends)
    {
        Expr culprit = equations[place];
        while (culprit.Kind == ExprKind.Sum && Array.Find(culprit.Operands, operand => offends(operand)) is { } inner)
        {
            culprit = inner;
        }

        return $"The equation for {_equations.Names[place]} has the term {_equations.Quote(culprit) ?? $"'{_equations.Label(culprit)}'"}.";
    }
}
