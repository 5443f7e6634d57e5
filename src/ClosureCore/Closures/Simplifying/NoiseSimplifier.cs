using ClosureCore.Fitting;
using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;
using Entry = (int Source, ClosureCore.Symbolic.Expr Factor);

namespace ClosureCore.Closures;

/// <summary>
/// Gives the white noise of the forms as few sources and terms as the climate allows. A diffusion depends on its noise
/// matrix B only through B Bᵀ and Stratonovich's drift. Neither changes if the sources are rotated by a constant matrix,
/// or if several that drive only one variable are replaced by one with the root of their squares.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="states">States of its climate.</param>
/// <param name="share">The largest share of a slow variance that the noise supplies.</param>
/// <param name="monitor">Cancels the work.</param>
internal sealed class NoiseSimplifier(TwoScaleSystem system, double[][] states, double share, WorkMonitor monitor)
{
    // A relative error ε in the size of a noise moves a variance by 2 ε times its share. A default run measures that to 1.5 %.
    private const double VarianceError = 0.01;

    // A noise that the climate does not feel still sets the spread of forecasts, which a part of this size changes by 1 %.
    private const double MostError = 0.15;

    // The products of all pairs of more sources would cost more than their rank could save.
    private const int MostRotated = 16;

    // An error is relative to the size of the noise at each state, or to this share of its mean intensity if that is more.
    private const double LeastIntensity = 0.01;

    private readonly Orbits _orbits = system.Coupling.Symmetry.Slow;
    private readonly double _tolerance = Math.Min(MostError, VarianceError / 2 / share);

    /// <param name="noise">A noise with one source for each form.</param>
    public Diffusion Of(Diffusion noise)
    {
        // A noise that keeps an invariant does so only with all its terms. So does that of a variable that a shift
        // leaves in place keep the symmetry.
        if (
            SlowInvariants.Of(system) is not []
            || system.Conditions is not []
            || _orbits.Members.Any(orbit => orbit.Length < _orbits.Order && !noise.Terms[orbit[0]].IsZero)
            || system.Coupling.FormOrbits.Members.Any(orbit => orbit.Length < _orbits.Order)
            || noise.Terms.Any(term => term.Uses.HasFlag(Spaces.Time))
            || states.Length < Folds.Blocks
        )
        {
            return noise;
        }

        Func<Expr, Entry[]> factors = Diffusion.Factors();
        Entry[][] rows = Array.ConvertAll(_orbits.Members, orbit => factors(noise.Terms[orbit[0]]));
        rows = _orbits.Order == 1 && noise.SourceCount <= MostRotated ? OfLowerRank(rows, noise.SourceCount) : rows;
        rows = Array.ConvertAll(rows, WithoutSmallEntries);

        // On a ring a source drives one variable if only one entry, of any row, lies in its orbit.
        Orbits sources = system.Coupling.FormOrbits;
        Dictionary<int, int> readers = new(rows.SelectMany(row => row).CountBy(entry => sources.OrbitOf(entry.Source)));
        Expr[] leaders = Array.ConvertAll(rows, row =>
            Written(row, entry => readers[sources.OrbitOf(entry.Source)] == 1)
        );
        Expr Shifted(int i) =>
            ExprWalks.Substitution(variable =>
                Expr.Variable(
                    variable.Uses,
                    (variable.Uses == Spaces.Slow ? _orbits : sources).Shift(variable.Index, _orbits.PhaseOf(i))
                )
            )(leaders[_orbits.OrbitOf(i)]);
        Diffusion shorter = (
            noise with
            {
                Terms = [.. Enumerable.Range(0, _orbits.Count).Select(Shifted)],
            }
        ).WithoutIdleSources();
        return _orbits.Order == 1 && shorter.SourceCount > 0
            ? shorter with
            {
                Arrays = [NoiseArray.Of([.. Enumerable.Range(0, shorter.SourceCount)], isIto: false)],
            }
            : shorter;
    }

    private static Expr Intensity(IEnumerable<Entry> row) => Expr.Sum(row.Select(entry => entry.Factor * entry.Factor));

    /// <summary>Whether a function stays finite however far the state goes, as a fit does, and a known factor need not.</summary>
    private static bool IsBounded(Expr value) =>
        Interval.Of(_ => Interval.All)(value) is var (least, most) && double.IsFinite(most - least);

    private double[] MeanSquares(IEnumerable<Expr> values) =>
        StateSample.Means([.. values.Select(value => value * value)], states);

    /// <summary>The rows in the principal components of the sources, if some of those can be left out.</summary>
    private Entry[][] OfLowerRank(Entry[][] rows, int count)
    {
        Matrix<double> products = CreateMatrix.Dense<double>(count, count);
        foreach (Entry[] row in rows.Where(row => row is not []))
        {
            (Entry A, Entry B)[] pairs = [.. from a in row from b in row select (a, b)];
            double[] means = StateSample.Means(
                [Intensity(row), .. pairs.Select(pair => pair.A.Factor * pair.B.Factor)],
                states
            );
            foreach (((Entry a, Entry b), double mean) in means[0] > 0 ? pairs.Zip(means.Skip(1)) : [])
            {
                products[a.Source, b.Source] += mean / means[0];
            }
        }

        var components = products.Svd();
        int rank = Enumerable.Range(0, count + 1).First(k => components.S.Skip(k).Sum() <= _tolerance * _tolerance);
        int used = rows.SelectMany(WithoutSmallEntries).DistinctBy(entry => entry.Source).Count();
        Entry[] Rotated(Entry[] row) =>
            [
                .. from k in Enumerable.Range(0, row is [] ? 0 : rank)
                let sign = Math.CopySign(1, rows.First(one => one is not []).Sum(one => components.U[one.Source, k]))
                select (k, Expr.Sum(row.Select(entry => (sign * components.U[entry.Source, k], entry.Factor)))),
            ];
        return rank < used ? Array.ConvertAll(rows, Rotated) : rows;
    }

    /// <summary>A row without its smallest entries, and with its intensity restored. Its largest entry is first.</summary>
    private Entry[] WithoutSmallEntries(Entry[] row)
    {
        (Entry Entry, double Square)[] sized =
        [
            .. row.Zip(MeanSquares(row.Select(entry => entry.Factor))).OrderByDescending(one => one.Second),
        ];
        double total = sized.Sum(one => one.Square);
        double Rest(int count) => sized.Skip(count).Sum(one => one.Square);
        int kept = Enumerable.Range(0, row.Length + 1).First(count => Rest(count) <= _tolerance * _tolerance * total);
        double scale = Math.Sqrt(total / (total - Rest(kept)));
        return [.. sized.Take(kept).Select(one => (one.Entry.Source, scale * one.Entry.Factor))];
    }

    /// <summary>The noise term of a row, with one source for all those that drive no other variable.</summary>
    private Expr Written(Entry[] row, Func<Entry, bool> isOwn)
    {
        Expr intensity = Intensity(row),
            size = Function.Sqrt.Of(intensity + (LeastIntensity * StateSample.Means([intensity], states)[0]));
        Entry[] own = [.. row.Where(isOwn)],
            rest = [.. row.Except(own)];
        Entry Short(Entry entry) =>
            (entry.Source, Approximation(entry.Factor, entry.Factor, size) ?? new Monomials().Collect(entry.Factor));
        if (own.Length > 1)
        {
            // A root has no derivative where it vanishes, which is usually at the origin, if anywhere.
            Expr sum = Intensity(own);
            Expr? merged = Approximation(Function.Sqrt.Of(sum), own[0].Factor, size);
            own =
                merged is not null ? [(own[0].Source, merged)]
                : StateSample.Evaluate([sum], [.. states, new double[_orbits.Count]]).All(value => value[0] > 0)
                    ? [(own[0].Source, Function.Sqrt.Of(Intensity(own.Select(Short))))]
                : [.. own.Select(Short)];
        }
        else
        {
            own = [.. own.Select(Short)];
        }

        return Expr.Sum(
            own.Concat(rest.Select(Short))
                .OrderBy(entry => entry.Source)
                .Select(entry => entry.Factor * Expr.Variable(Spaces.Input, entry.Source))
        );
    }

    /// <summary>A fitted function in the fewest of another's monomials; null if all of them do not suffice.</summary>
    private Expr? Approximation(Expr target, Expr like, Expr size)
    {
        if (target.IsConstant || like.IsZero || !IsBounded(target))
        {
            return target.IsConstant ? target : null;
        }

        Expr[] terms = [.. new Monomials(Interval.Of(_ => Interval.All)).Of(like).Select(term => term.Term)];
        Simulation.Trajectory table = StateSample.Table(states);
        var projection = new Projection(
            Array.ConvertAll(terms, term => term / size),
            target / size,
            new(table, _orbits, table, _orbits),
            _orbits.Order,
            _tolerance,
            int.MaxValue,
            monitor
        );
        return projection.Error <= _tolerance
            ? Expr.Sum(projection.Weights.Zip(projection.Kept, (weight, place) => (weight, terms[place])))
            : null;
    }
}
