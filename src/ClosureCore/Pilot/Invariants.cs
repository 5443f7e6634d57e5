using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ClosureCore.Pilot;

/// <summary>
/// The polynomials of degree two that a model conserves, such as an energy. Runge-Kutta steps keep every linear
/// invariant exactly, but dissipate quadratic ones (Hairer, Lubich and Wanner 2006, Geometric Numerical Integration, IV).
/// </summary>
/// <remarks>
/// An invariant's rate of change is zero at every state and for every value of the noise. That is linear in its
/// coefficients, so the invariants are the null space of the monomials' rates at some random states.
/// </remarks>
internal sealed class Invariants
{
    // The eigenvalues of a larger matrix would take longer than a pilot run.
    private const int MostMonomials = 300;

    // An eigenvalue of the scaled normal matrix that is only rounding. A damping a millionth of the rates passes it.
    private const double Rounding = 1e-13;

    // In standard deviations. A square whose zero lies further off is a linear term, for all that a run can tell.
    private const double FurthestZero = 10;

    // A variable that never moves has terms of no size, against which rounding would look like a large change.
    private const double LeastSize = 1e-3;

    // Each monomial is summed over the shifts of the symmetry. A second index of −1 stands for the factor one.
    private readonly (int First, int Second)[] _monomials;
    private readonly Orbits _orbits;
    private readonly double[] _centre;
    private readonly double[] _spread;
    private Vector<double>[] _basis = [];

    private Invariants(Orbits orbits, double[][] states, (int, int)[] monomials)
    {
        (_orbits, _monomials) = (orbits, monomials);
        Moments moments = Moments.Of(states).Pooled(orbits);
        _centre = moments.Mean;
        _spread =
        [
            .. _centre.Select(
                (mean, i) =>
                    moments.IsConstant(i) ? (mean == 0 ? 1e-3 : 1e-3 * Math.Abs(mean)) : Math.Sqrt(moments.Variance[i])
            ),
        ];
    }

    /// <summary>The invariants of a model; null if none is found.</summary>
    /// <param name="dynamics">The model.</param>
    /// <param name="orbits">Its symmetry.</param>
    /// <param name="states">States that it visits, which give the variables their scales.</param>
    public static Invariants? Find(VectorField dynamics, Orbits orbits, double[][] states) =>
        Find(dynamics, orbits, states, orbits.Count, quadratic: true);

    /// <summary>The invariants that read only the first variables, taken as slow ones. The linear ones come first.</summary>
    public static Expr[] AmongFirst(int count, VectorField dynamics, Orbits orbits, double[][] states) =>
        [
            .. from quadratic in (bool[])[false, true]
            let found = Confirmed(dynamics, orbits, states, count, quadratic)
            from invariant in found?._basis ?? []
            select found.Written(invariant),
        ];

    /// <summary>
    /// Where one term swamps the others, as a forcing does near rest, more seems conserved than is. True invariants show
    /// at states of any size, so those of size one are tried too, and the search that finds fewer is right.
    /// </summary>
    private static Invariants? Confirmed(
        VectorField dynamics,
        Orbits orbits,
        double[][] states,
        int count,
        bool quadratic
    )
    {
        if (Find(dynamics, orbits, states, count, quadratic) is not { } found)
        {
            return null;
        }

        var random = RandomStream.For(0, "unit states");
        double[][] unit = Array.ConvertAll(states, state =>
            Array.ConvertAll(state, value => Math.CopySign(random.NextUniform(), value))
        );
        bool isDefined = dynamics.Evaluate(unit).All(rates => rates.All(double.IsFinite));
        Invariants? other = isDefined ? Find(dynamics, orbits, unit, count, quadratic) : found;
        return (other?._basis.Length ?? 0) < found._basis.Length ? other : found;
    }

    private static Invariants? Find(VectorField dynamics, Orbits orbits, double[][] states, int count, bool quadratic)
    {
        int[] leaders = [.. orbits.Members.Select(orbit => orbit[0]).Where(i => i < count)];
        if (2 * leaders.Length > MostMonomials)
        {
            return null;
        }

        (int, int)[] monomials =
        [
            .. leaders.Select(i => (i, -1)),
            .. leaders.Where(_ => quadratic).Select(i => (i, i)),
        ];
        (int, int)[] products =
            !quadratic || (long)leaders.Length * count > 2 * MostMonomials ? [] : [.. Products(orbits, leaders, count)];
        var found = new Invariants(
            orbits,
            states,
            monomials.Length + products.Length <= MostMonomials ? [.. monomials, .. products] : monomials
        );
        found._basis = found.NullSpace(dynamics, states);
        return found._basis is [] ? null : found;
    }

    /// <summary>The largest change of an invariant in any member, as a share of the size of its terms.</summary>
    public double Change(double[][] before, double[][] after)
    {
        Vector<double>[] from = Array.ConvertAll(before, state => Values(state));
        Vector<double>[] to = Array.ConvertAll(after, state => Values(state));
        double ShareOf(Vector<double> invariant, int member)
        {
            double size = from.Average(values => Size(invariant, values));
            return size > 0 ? Math.Abs(invariant * (to[member] - from[member])) / size : 0;
        }

        // The basis is arbitrary, so the combination that changes most is tried too.
        Vector<double> Worst(int member) =>
            _basis.Select(invariant => invariant * (to[member] - from[member]) * invariant).Aggregate((a, b) => a + b);
        return Enumerable
            .Range(0, from.Length)
            .Max(member => _basis.Append(Worst(member)).Max(invariant => ShareOf(invariant, member)));
    }

    /// <summary>
    /// The size of an invariant's quadratic terms, or of its linear ones if that is more. Squares are completed, so
    /// that an energy is measured from its own zero and not from the mean of the states.
    /// </summary>
    private double Size(Vector<double> invariant, Vector<double> values)
    {
        int sets = _orbits.Members.Length;
        double linear = 0;
        double quadratic = Enumerable
            .Range(2 * sets, values.Count - (2 * sets))
            .Sum(m => Math.Abs(invariant[m] * values[m]));
        for (int set = 0; set < sets; set++)
        {
            (double slope, double curvature) = (invariant[set], invariant[sets + set]);
            (double first, double second) = (slope * values[set], curvature * values[sets + set]);
            bool completes = Math.Abs(slope) < 2 * FurthestZero * Math.Abs(curvature);
            quadratic += Math.Abs(
                completes ? second + first + (_orbits.Order * slope * slope / (4 * curvature)) : second
            );
            linear += completes ? 0 : Math.Abs(first);
        }

        return Math.Max(Math.Max(quadratic, linear), LeastSize * invariant.L2Norm());
    }

    /// <summary>One product of two different variables for each set that the shifts turn into one another.</summary>
    private static IEnumerable<(int, int)> Products(Orbits orbits, int[] leaders, int count)
    {
        var seen = new HashSet<(int, int)>();
        foreach ((int i, int j) in from i in leaders from j in Enumerable.Range(0, count) where i != j select (i, j))
        {
            if (!seen.Contains((i, j)))
            {
                yield return (i, j);
                for (int shift = 0; shift < orbits.Order; shift++)
                {
                    seen.UnionWith([
                        (orbits.Shift(i, shift), orbits.Shift(j, shift)),
                        (orbits.Shift(j, shift), orbits.Shift(i, shift)),
                    ]);
                }
            }
        }
    }

    private Expr Written(Vector<double> invariant)
    {
        Expr Score(int i, int shift) =>
            i < 0 ? 1 : (Expr.Variable(Spaces.Slow, _orbits.Shift(i, shift)) - _centre[i]) / _spread[i];
        return Expr.Sum(
            from term in invariant.Zip(_monomials)
            where Math.Abs(term.First) > Rounding
            from shift in Enumerable.Range(0, _orbits.Order)
            select (term.First, Score(term.Second.First, shift) * Score(term.Second.Second, shift))
        );
    }

    private Vector<double>[] NullSpace(VectorField dynamics, double[][] visited)
    {
        // The states are scattered, because on the attractor itself other polynomials may be constant too. The
        // scatter keeps their signs, for equations that are defined only on one side.
        var random = RandomStream.For(0, "invariants");
        double[][] states =
        [
            .. Enumerable
                .Range(0, (2 * _monomials.Length) + 16)
                .Select(row =>
                    visited[row % visited.Length]
                        .Select((value, i) => Math.CopySign(value + (_spread[i] * random.NextNormal()), value))
                        .ToArray()
                ),
        ];
        double[][] rates = dynamics.Evaluate(
            states,
            Array.ConvertAll(states, _ => 10 * random.NextUniform()),
            Array.ConvertAll(states, _ => Array.ConvertAll(dynamics.NoiseTimes, _ => random.NextNormal()))
        );
        Vector<double>[] rows = [.. states.Zip(rates, Values).Where(row => row.All(double.IsFinite))];
        if (rows.Length < _monomials.Length + 8)
        {
            return [];
        }

        // A rate that is zero but for rounding must not be scaled up, so columns are measured by their separate terms.
        Matrix<double> matrix = Matrix<double>.Build.DenseOfRowVectors(rows);
        double[] speeds = _orbits.Average([
            .. _centre.Select(
                (_, i) => rates.Select(rate => Math.Abs(rate[i])).Where(double.IsFinite).Average() / _spread[i]
            ),
        ]);
        double[] scales = Array.ConvertAll(_monomials, monomial =>
            (speeds[monomial.First] + (monomial.Second < 0 ? 0 : speeds[monomial.Second])) is > 0 and var speed
                ? 1 / (speed * Math.Sqrt(rows.Length * _orbits.Order))
                : 1
        );
        matrix.MapIndexedInplace((_, m, rate) => rate * scales[m], Zeros.Include);
        Matrix<double> normal = matrix.TransposeThisAndMultiply(matrix);
        if (!normal.Enumerate().All(double.IsFinite))
        {
            return [];
        }

        Evd<double> spectrum = normal.Evd(Symmetricity.Symmetric);
        double largest = Math.Max(1, spectrum.EigenValues.Max(value => value.Real));
        Vector<double>[] nulls =
        [
            .. Enumerable
                .Range(0, _monomials.Length)
                .Where(k => spectrum.EigenValues[k].Real < Rounding * largest)
                .Select(k => spectrum.EigenVectors.Column(k).MapIndexed((m, weight) => weight * scales[m])),
        ];
        return nulls is [] ? [] : [.. Matrix<double>.Build.DenseOfColumnVectors(nulls).QR().Q.EnumerateColumns()];
    }

    /// <summary>
    /// The monomials of the standardised variables at a state or, given its rates, their rates of change.
    /// </summary>
    private Vector<double> Values(double[] state, double[]? rates = null)
    {
        double Score(int i) => i < 0 ? 1 : (state[i] - _centre[i]) / _spread[i];
        double Rate(int i) => i < 0 ? 0 : rates![i] / _spread[i];
        return Vector<double>.Build.Dense(_monomials.Length, m =>
        {
            double sum = 0;
            for (int shift = 0; shift < _orbits.Order; shift++)
            {
                int i = _orbits.Shift(_monomials[m].First, shift);
                int j = _monomials[m].Second < 0 ? -1 : _orbits.Shift(_monomials[m].Second, shift);
                sum += rates is null ? Score(i) * Score(j) : (Rate(i) * Score(j)) + (Score(i) * Rate(j));
            }

            return sum;
        });
    }
}
