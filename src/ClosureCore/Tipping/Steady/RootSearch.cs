using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tipping;

/// <summary>A zero of a drift.</summary>
/// <param name="Point">The state, and the parameter.</param>
/// <param name="IsSingular">Whether the Jacobian is singular there, as it is on a line of zeros.</param>
internal sealed record Root(Vector<double> Point, bool IsSingular)
{
    /// <summary>The number of starts that led to it.</summary>
    public int Hits { get; set; } = 1;
}

/// <summary>
/// Looks for all zeros of a drift by Newton's method from many starts. A step is damped until the next correction is
/// shorter, a test that does not depend on the units of the equations (Deuflhard 2004, Newton Methods for Nonlinear Problems).
/// </summary>
internal sealed class RootSearch
{
    // At a triple zero an iteration gains only a factor of 1.5, so these reach rounding even from far away.
    private const int MostIterations = 150;
    private const double LeastDamping = 1e-4;

    // Of a variable's value: a converged correction; one that rounding leaves at a double zero; and the distance within
    // which two zeros are one.
    private const double Converged = 1e-12;
    private const double Stalled = 1e-7;
    private const double Alike = 1e-6;

    // Of a variable's usual size: what cannot be told from zero.
    private const double Negligible = 1e-13;

    private readonly DynamicalModel _model;
    private readonly Drift _drift;
    private readonly RandomStream _random;

    public RootSearch(DynamicalModel model, Drift drift, long seed)
    {
        (_model, _drift, _random) = (model, drift, RandomStream.For(seed, "steady states"));
        double[][] starts = [.. Enumerable.Range(0, 16).Select(k => model.DrawStart(k, _random.Branch(k)))];
        Sizes = CreateVector.Dense(drift.Count, i =>
            starts.Max(start => Math.Abs(start[i])) is > 0 and var size ? size : 1
        );
    }

    /// <summary>The size of each variable where the model starts.</summary>
    public Vector<double> Sizes { get; }

    /// <summary>The zeros at one value of the parameter. A quarter of the starts go between and beside those found before.</summary>
    /// <param name="value">That value.</param>
    /// <param name="given">The user's guesses.</param>
    /// <param name="count">The number of further starts.</param>
    /// <param name="threads">The most threads to use.</param>
    /// <param name="monitor">Cancels the work, and counts the starts.</param>
    public List<Root> At(double value, double[][] given, int count, int? threads, WorkMonitor monitor)
    {
        RandomStream random = _random.Branch(BitConverter.DoubleToInt64Bits(value));
        List<Root> roots = [];
        void Try(IEnumerable<double[]> starts)
        {
            Root?[] ends = Workers.Map([.. starts], threads, monitor, (start, part) =>
            {
                part.Advance(1);
                return Solve(CreateVector.Dense([.. _model.Dynamics.Domain.Reflect(start), value]), part);
            });
            foreach (Root end in ends.OfType<Root>())
            {
                if (roots.Find(known => AreAlike(known.Point, end.Point)) is { } known)
                {
                    known.Hits++;
                }
                else
                {
                    roots.Add(end);
                }
            }
        }

        Try([.. given, .. Enumerable.Range(0, count - (count / 4)).Select(k => Scattered(k, random.Branch(k)))]);
        Root[] first = [.. roots.OrderBy(Distance).Take(count / 4)];
        Try(Enumerable.Range(1, first is [] ? 0 : count / 4).Select(k => Among(first, random.Branch(-k))));
        return [.. roots.OrderBy(Distance)];
    }

    /// <summary>The size of each variable at a point.</summary>
    public Vector<double> ScalesAt(Vector<double> point) => Sizes + point.SubVector(0, _drift.Count).PointwiseAbs();

    private double Distance(Root root) => root.Point.SubVector(0, _drift.Count).PointwiseDivide(Sizes).L2Norm();

    /// <summary>
    /// The model's own starts, and states at all distances from them. Half share the model's symmetry, which Newton's method
    /// keeps, so that a large system finds its uniform states. A few span all likely units.
    /// </summary>
    private double[] Scattered(int number, RandomStream random)
    {
        double[] state = _model.DrawStart(number, random.Branch(0));
        double decades = number % 5 == 4 ? 12 : 2,
            size = Math.Pow(10, decades * ((2 * random.NextUniform()) - 1));
        for (int i = 0; i < state.Length; i++)
        {
            state[i] =
                number == 1 ? 0
                : number % 16 == 0 ? state[i]
                : number % 3 == 0 ? Sizes[i] * size * random.NextNormal()
                : state[i] + (Sizes[i] * size * random.NextNormal());
        }

        return number % 2 == 0 ? state : _model.Symmetry.State.Spread(orbit => state[orbit[0]]);
    }

    /// <summary>A saddle usually lies between two other states.</summary>
    private double[] Among(Root[] roots, RandomStream random)
    {
        Vector<double> Any() => roots[(int)(random.NextBits() % (ulong)roots.Length)].Point;
        (Vector<double> one, Vector<double> other) = (Any(), Any());
        double share = (2 * random.NextUniform()) - 0.5,
            size = Math.Pow(10, -3 * random.NextUniform());
        return
        [
            .. Enumerable
                .Range(0, _drift.Count)
                .Select(i =>
                    one == other ? one[i] * (1 + (size * random.NextNormal())) : one[i] + (share * (other[i] - one[i]))
                ),
        ];
    }

    private bool AreAlike(Vector<double> one, Vector<double> other) => IsWithin(one - other, one, Alike, 1000);

    private bool IsWithin(Vector<double> change, Vector<double> point, double share, double slack = 1) =>
        Enumerable
            .Range(0, _drift.Count)
            .All(i => Math.Abs(change[i]) <= (share * Math.Abs(point[i])) + (slack * Negligible * Sizes[i]));

    private Root? Solve(Vector<double> point, WorkMonitor monitor)
    {
        int count = _drift.Count;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            (Vector<double> rate, Vector<double> scales) = (_drift.Rate(point), ScalesAt(point));
            Matrix<double> jacobian = _drift.Jacobian(point).SubMatrix(0, count, 0, count);
            if (!rate.ForAll(double.IsFinite) || NewtonStep.Of(jacobian, scales) is not { } newton)
            {
                return null;
            }

            Vector<double> step = newton.Solve(rate);
            Vector<double> Moved(double share) => point - CreateVector.Dense([.. share * step, 0]);
            double Length(Vector<double> change) => change.PointwiseDivide(scales).L2Norm();
            double damping = IsWithin(step, point, Converged) ? 0 : 1;
            while (
                damping > LeastDamping
                && !(Length(newton.Solve(_drift.Rate(Moved(damping)))) <= (1 - (damping / 4)) * Length(step))
            )
            {
                damping /= 4;
            }

            if (damping <= LeastDamping)
            {
                return
                    IsWithin(step, point, Stalled, 100)
                    && newton.Relative(rate) < Stalled
                    && IsResolved(point, jacobian)
                    ? new(Cleaned(Moved(1)), newton.IsSingular)
                    : null;
            }

            point = Moved(damping);
        }

        return null;
    }

    /// <summary>Far out, a term such as sin(x) turns within the rounding of x, and every correction then looks converged.</summary>
    private bool IsResolved(Vector<double> point, Matrix<double> jacobian)
    {
        const double Far = 1e5;
        if (Enumerable.Range(0, _drift.Count).All(i => Math.Abs(point[i]) < Far * Sizes[i]))
        {
            return true;
        }

        Vector<double> beside = point.MapIndexed((i, value) => i < _drift.Count ? (1 + (1 / Far)) * value : value);
        Matrix<double> change = _drift.Jacobian(beside).SubMatrix(0, _drift.Count, 0, _drift.Count) - jacobian;
        return change.RowNorms(1).Zip(jacobian.RowNorms(1)).All(row => row.First <= 0.01 * row.Second);
    }

    private Vector<double> Cleaned(Vector<double> point) =>
        point.MapIndexed((i, value) => i < _drift.Count && Math.Abs(value) < 10 * Negligible * Sizes[i] ? 0 : value);
}
