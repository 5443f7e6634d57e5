using ClosureCore.Equations.Writing;
using ClosureCore.Fitting;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>
/// A closure as it is within its data, where no clamp and no fence acts, with constants folded and like terms collected.
/// It is the same function there as the one that runs.
/// </summary>
internal sealed class ClosureFormula
{
    // The line that names the range stays a line.
    private const int MostRanges = 3;

    // A clamp that cuts less than this share from the range of a function only repeats the bounds of its data.
    private const double IdleClamp = 0.01;

    private readonly SystemEquations _equations;
    private readonly Func<Expr, Interval>? _bounds;
    private readonly HashSet<(Function?, double)> _ownBounds;
    private readonly Dictionary<Expr, Interval> _ranges = [];
    private readonly Monomials _unopened = new();
    private readonly Monomials _opened;
    private bool _hasRule;

    /// <param name="model">The model.</param>
    /// <param name="terms">Its terms, perhaps with some parameters open.</param>
    public ClosureFormula(ReducedModel model, ClosureTerms terms)
    {
        _equations = model.Expanded;
        _bounds = (terms.TrainingRange ?? (model.Reference is { } run ? TrainingRange.Of(run.Slow) : null))?.Bounds();
        _opened = new(_bounds);

        // The system's own min and max are known by their bounds, whatever a fit has made of their arguments.
        SystemEquations? system = model.System?.Expanded;
        _ownBounds =
        [
            .. ExprWalks
                .Parts([.. system?.Tendency ?? [], .. system?.Noise.Terms ?? []])
                .Where(IsBound)
                .Select(part => (part.Function, part.Operands[1].Value)),
        ];
        Func<Expr, Expr> drift = WithinData(isNoise: false),
            noise = WithinData(isNoise: true);
        Func<Expr, (int Source, Expr Factor)[]> factors = Diffusion.Factors();

        // Sources that share a factor keep it outside their bracket.
        Expr Noise(Expr term) =>
            factors(term) is { Length: > 1 } all && all.DistinctBy(entry => entry.Factor.Unscaled().Factor).Count() == 1
                ? Written(_unopened.Of(term))
                : Expr.Sum(
                    factors(term).Select(entry => Shortest(entry.Factor) * Expr.Variable(Spaces.Input, entry.Source))
                );

        // Only the first of each set of interchangeable variables is written.
        bool IsWritten(int i) => i < _equations.SlowCount && model.SlowOrbits.PhaseOf(i) == 0;
        Terms = terms with
        {
            Drift = [.. terms.Drift.Select(drift).Select((term, i) => IsWritten(i) ? Shortest(term) : term)],
            Noise = terms.Noise?.Select(term => Noise(noise(term))),
        };
    }

    public ClosureTerms Terms { get; }

    /// <summary>The most terms that the closure adds to the drift of a slow variable, without its noise.</summary>
    public static int TermsOf(ReducedModel model)
    {
        int[] leaders = Array.ConvertAll(model.SlowOrbits.Members, orbit => orbit[0]);
        if (model.Settings.Equations is not null)
        {
            return leaders.Max(i => TermCounter.Of(model.Terms.Drift[i]));
        }

        var formula = new ClosureFormula(model, model.Terms);
        Func<Expr, Expr> inside = formula.WithinData(isNoise: false);
        Expr[]? weighted = model.Terms.Weighted?.Into(model.Terms, k => Expr.Variable(Spaces.Parameter, k)).Drift;

        // The hidden variables that a fit adds without a weight are its coloured noise.
        int Fitted(int i) =>
            Monomials
                .Leaves(inside(weighted![i]))
                .Where(leaf => leaf.Term.Uses != Spaces.Fast)
                .Sum(leaf => TermCounter.Of(leaf.Term));
        return leaders.Max(i =>
            Math.Min(TermCounter.Of(formula.Terms.Drift[i]), weighted is null ? int.MaxValue : Fitted(i))
        );
    }

    /// <summary>A comment that names the range in which the formula is the model; null if it is so everywhere.</summary>
    /// <param name="parameters">The names of the open parameters.</param>
    public string? Range(string[] parameters)
    {
        VariableArray[] even = Array.FindAll(_equations.SlowArrays, array =>
            Enumerable.Range(array.First, array.Count).DistinctBy(i => RangeOf(_equations.VariableAt(i))).Count() == 1
        );
        string Name(Expr variable) =>
            variable.IsInput ? variable.Function!.Input!
            : variable.Uses == Spaces.Parameter ? parameters[variable.Index]
            : even.Contains(_equations.ArrayAt(variable.Index)) ? _equations.ArrayAt(variable.Index).Name
            : _equations.Names[variable.Index];
        string[] ranges =
        [
            .. _ranges
                .Keys.Where(variable => variable.IsInput || variable.Uses is Spaces.Slow or Spaces.Parameter)
                .OrderBy(variable => (variable.Uses == Spaces.Slow, variable.Index))
                .DistinctBy(Name)
                .Select(variable => $"{Name(variable)} {Text(_ranges[variable])}"),
        ];
        string listed = string.Join(", ", ranges.Take(MostRanges)) + (ranges.Length > MostRanges ? ", ..." : "");
        return _hasRule ? Notation.Comment(ranges is [] ? "Within the data" : $"For {listed}") : null;
    }

    private static bool IsBound(Expr part) =>
        (part.Function == Function.Min || part.Function == Function.Max) && part.Operands[1].IsConstant;

    /// <summary>A sum of monomials. A long bracket that only one of them holds takes that one's weight.</summary>
    private static Expr Written((double Weight, Expr Term)[] terms)
    {
        Dictionary<Expr, int> uses = new(terms.SelectMany(term => Monomials.AtomsOf(term.Term)).CountBy(atom => atom));
        Expr Scaled(double weight, Expr term) =>
            term.Kind == ExprKind.Product
            && Monomials.AtomsOf(term).FirstOrDefault(atom => uses[atom] == 1 && TermCounter.Of(atom) > 2)
                is { } bracket
                ? Monomials.AtomsOf(term).Where(atom => atom != bracket).Aggregate((a, b) => a * b)
                    * Expr.Sum(bracket.Terms().Select(inner => (weight * inner.Weight, inner.Term)))
                : weight * term;
        return Expr.Sum(terms.Select(term => Scaled(term.Weight, term.Term)));
    }

    /// <summary>The ends, to a hundredth of the width or better.</summary>
    private static string Text(Interval range)
    {
        string End(double value) =>
            Notation.Number(
                Round.ToDigits(
                    3 + (int)Math.Clamp(Math.Ceiling(Math.Log10(Math.Abs(value) / (range.Most - range.Least))), 0, 12),
                    value
                )
            );
        return double.IsInfinity(range.Least) ? $"up to {Notation.Number(Round.ToDigits(6, range.Most))}"
            : double.IsInfinity(range.Most) ? $"from {Notation.Number(Round.ToDigits(6, range.Least))}"
            : range.Least == range.Most ? $"at {Notation.Number(range.Least)}"
            : $"from {End(range.Least)} to {End(range.Most)}";
    }

    private Interval RangeOf(Expr variable) => _ranges.GetValueOrDefault(variable, Interval.All);

    /// <summary>A polynomial in the variables themselves, unless that has more terms than one with brackets.</summary>
    private Expr Shortest(Expr expr) =>
        new[] { _opened.Of(expr), _unopened.Of(expr), _opened.Flat(expr), _unopened.Flat(expr) }
            .Select(Written)
            .MinBy(TermCounter.Of)!;

    /// <summary>Takes away the clamps of a fit, and with them the fence, which acts only where a clamp does.</summary>
    private Func<Expr, Expr> WithinData(bool isNoise) =>
        ExprWalks.Remember<Expr>(
            (part, self) =>
            {
                bool IsOfFit(Expr call) =>
                    IsBound(call) && !_ownBounds.Contains((call.Function, call.Operands[1].Value));
                bool isClamp =
                    part.Function == Function.Min
                    && IsOfFit(part)
                    && part.Operands[0].Function == Function.Max
                    && IsOfFit(part.Operands[0]);
                if (!isClamp && !(IsOfFit(part) && part.Operands[0].Kind == ExprKind.Variable))
                {
                    return part.With([.. part.Operands.Select(self)]);
                }

                Expr held = isClamp ? part.Operands[0].Operands[0] : part.Operands[0],
                    free = self(held);
                Interval range =
                    isClamp ? new(part.Operands[0].Operands[1].Value, part.Operands[1].Value)
                    : part.Function == Function.Min ? Interval.All with { Most = part.Operands[1].Value }
                    : Interval.All with { Least = part.Operands[1].Value };
                if (free.IsConstant || (isNoise && IsFloor(held, range)))
                {
                    return Expr.Clamp(Shortest(free), range.Least, range.Most);
                }

                _hasRule = true;
                if (free.Kind == ExprKind.Variable || free.IsInput)
                {
                    (double least, double most) = RangeOf(free);
                    _ranges[free] = new(Math.Max(least, range.Least), Math.Min(most, range.Most));
                }

                return free;
            }
        );

    /// <summary>Whether a clamp keeps the fitted size of a noise positive, which it may have to do within the data.</summary>
    private bool IsFloor(Expr held, Interval range) =>
        held.Kind == ExprKind.Sum
        && range.Least > 0
        && held.Operands.Any(term => term.Kind != ExprKind.Variable)
        && (_bounds?.Invoke(held) ?? Interval.All).Least < range.Least - (IdleClamp * (range.Most - range.Least));
}
