using ClosureCore.Foundation;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace ClosureCore.Tipping;

/// <summary>A steady state with its parameter, and the direction in which its branch goes on.</summary>
internal sealed record ArcPoint(Vector<double> Point, Vector<double> Tangent);

/// <summary>
/// Follows branches of steady states around their folds, by pseudo-arclength continuation (Keller 1977, in Applications of
/// Bifurcation Theory). Lengths are measured in the range of the parameter and in the spread of the known states.
/// </summary>
internal sealed class Continuation
{
    // The longest step gives fifty points across the range. Below the shortest, the branch has a corner or an end.
    private const double LongestStep = 0.02;
    private const double ShortestStep = 1e-7;

    // The cosine of the most that a tangent turns in one step, eight degrees. It keeps a step from jumping to another branch.
    private const double LeastCosine = 0.99;

    // Five times the most by which a chord of such a step misses its arc.
    private const double OnBranch = 2e-3;

    // In spreads of the known states. A branch that gets this far goes to infinity.
    private const double Far = 100;

    private const int MostPoints = 5000;
    private const int MostIterations = 10;
    private const double Converged = 1e-9;

    private readonly Drift _drift;
    private readonly ValueRange _range;
    private readonly WorkMonitor _monitor;
    private readonly double[] _centres,
        _spreads;

    /// <param name="drift">The drift.</param>
    /// <param name="range">The range of its parameter.</param>
    /// <param name="known">Steady states within it.</param>
    /// <param name="sizes">A size for each variable in which those do not differ.</param>
    /// <param name="monitor">Cancels the work.</param>
    public Continuation(
        Drift drift,
        ValueRange range,
        Vector<double>[] known,
        Vector<double> sizes,
        WorkMonitor monitor
    )
    {
        (_drift, _range, _monitor) = (drift, range, monitor);
        _centres = [.. sizes.Select((_, i) => known.Select(point => point[i]).Median())];
        _spreads =
        [
            .. _centres.Select(
                (centre, i) =>
                    known
                        .Select(point => Math.Abs(point[i] - centre))
                        .Where(distance => distance > 1e-9 * (Math.Abs(centre) + (1e-3 * sizes[i])))
                        .Select(distance => 4 * distance)
                        .DefaultIfEmpty(Math.Max(Math.Abs(centre), sizes[i]))
                        .Median()
            ),
        ];
    }

    /// <summary>The last points of branches that could not be followed to the end of the range.</summary>
    public List<Vector<double>> Breaks { get; } = [];

    private int Last => _drift.Count;

    /// <summary>The unit of length along each variable and along the parameter. It grows with the distance from the known states.</summary>
    public Vector<double> ScalesAt(Vector<double> point) =>
        point.MapIndexed(
            (i, value) =>
                i == Last
                    ? _range.Most - _range.Least
                    : Math.Sqrt(Last) * Math.Max(_spreads[i], Math.Abs(value - _centres[i])),
            Zeros.Include
        );

    /// <summary>The whole branch through a steady state.</summary>
    public List<ArcPoint> Through(Vector<double> seed)
    {
        if (TangentAt(seed, AlongParameter()) is not { } tangent)
        {
            return [];
        }

        List<ArcPoint> ahead = Follow(new(seed, tangent));
        return ahead.Count > 1 && ahead[^1] == ahead[0]
            ? ahead
            :
            [
                .. Follow(new(seed, -tangent)).Skip(1).Reverse().Select(one => one with { Tangent = -one.Tangent }),
                .. ahead,
            ];
    }

    public bool Holds(List<ArcPoint> branch, Vector<double> point) =>
        branch.Zip(branch.Skip(1)).Any(pair => Passes(pair.First.Point, pair.Second.Point, point));

    /// <summary>The steady state in the plane through a guess that is normal to a direction; null if there is none near.</summary>
    public Vector<double>? Correct(Vector<double> guess, Vector<double> direction)
    {
        (Vector<double> point, Vector<double> scales) = (guess, ScalesAt(guess));
        Vector<double> normal = Normal(direction, scales);
        for (
            int iteration = 0;
            iteration < MostIterations && Bordered(point, normal, scales) is { } newton;
            iteration++
        )
        {
            _monitor.Cancellation.ThrowIfCancellationRequested();
            Vector<double> residual = CreateVector.Dense([.. _drift.Rate(point), normal * (point - guess)]),
                step = newton.Solve(residual);
            point -= step;
            if (step.PointwiseDivide(scales).L2Norm() < Converged)
            {
                return newton.Relative(residual) < Math.Sqrt(Converged) ? point : null;
            }
        }

        return null;
    }

    private static Vector<double> Normal(Vector<double> direction, Vector<double> scales) =>
        direction.PointwiseDivide(scales).Normalize(2).PointwiseDivide(scales);

    private Vector<double> AlongParameter() => CreateVector.Dense(Last + 1, i => i == Last ? 1.0 : 0);

    private NewtonStep? Bordered(Vector<double> point, Vector<double> normal, Vector<double> scales) =>
        NewtonStep.Of(_drift.Jacobian(point).InsertRow(Last, normal), scales);

    /// <summary>The tangent of unit length that goes the same way as an earlier direction.</summary>
    private Vector<double>? TangentAt(Vector<double> point, Vector<double> earlier)
    {
        Vector<double> scales = ScalesAt(point);
        return
            Bordered(point, Normal(earlier, scales), scales)?.Solve(AlongParameter()) is { } tangent
            && tangent.PointwiseDivide(scales).L2Norm() is > 0 and < double.PositiveInfinity and var length
            ? tangent / length
            : null;
    }

    private bool Passes(Vector<double> from, Vector<double> to, Vector<double> point)
    {
        Vector<double> scales = ScalesAt(point),
            chord = (to - from).PointwiseDivide(scales),
            offset = (point - from).PointwiseDivide(scales);
        return (offset - (Math.Clamp(offset * chord / (chord * chord), 0, 1) * chord)).L2Norm() < OnBranch;
    }

    /// <summary>One half of a branch. That of a closed one ends with its first point.</summary>
    private List<ArcPoint> Follow(ArcPoint start)
    {
        List<ArcPoint> points = [start];
        for (double step = LongestStep / 4; !Ends(points[^1]); )
        {
            ArcPoint here = points[^1];
            ArcPoint? next = step > ShortestStep ? Step(here, step, LeastCosine) : PastCorner(here);
            if (next is null && step > ShortestStep)
            {
                step /= 2;
            }
            else if (next is null || points.Count == MostPoints)
            {
                Breaks.Add(here.Point);
                break;
            }
            else if (Closes(start, here, next))
            {
                return [.. points, start];
            }
            else
            {
                points.Add(next);
                step = Math.Clamp(2 * step, 2 * ShortestStep, LongestStep);
            }
        }

        return points;
    }

    /// <summary>Whether a step crosses the plane through the start, from behind it and close to it.</summary>
    private bool Closes(ArcPoint start, ArcPoint here, ArcPoint next) =>
        Normal(start.Tangent, ScalesAt(start.Point)) is var normal
        && normal * (here.Point - start.Point) < 0
        && normal * (next.Point - start.Point) >= 0
        && Passes(here.Point, next.Point, start.Point);

    private bool Ends(ArcPoint one) =>
        (one.Tangent[Last] > 0 ? one.Point[Last] >= _range.Most : one.Point[Last] <= _range.Least)
        || Enumerable.Range(0, Last).Any(i => Math.Abs(one.Point[i] - _centres[i]) > Far * _spreads[i]);

    /// <summary>A step that would leave the range lands on its end.</summary>
    private ArcPoint? Step(ArcPoint from, double length, double leastCosine)
    {
        Vector<double> guess = from.Point + (length * from.Tangent),
            scales = ScalesAt(from.Point);
        Vector<double>? point = IsInRange(guess) ? Correct(guess, from.Tangent) : guess;
        if (point is not null && !IsInRange(point))
        {
            double end = Math.Clamp(point[Last], _range.Least, _range.Most);
            guess = from.Point + ((end - from.Point[Last]) / (point[Last] - from.Point[Last]) * (point - from.Point));
            point = Correct(guess, AlongParameter());
            point?[Last] = end;
        }

        return
            point is not null
            && (point - guess).PointwiseDivide(scales).L2Norm()
                <= 2 * length * Math.Sqrt(1 - (leastCosine * leastCosine))
            && TangentAt(point, from.Tangent) is { } tangent
            && Normal(tangent, scales) * from.Tangent >= leastCosine
            ? new(point, tangent)
            : null;
    }

    private bool IsInRange(Vector<double> point) => point[Last] >= _range.Least && point[Last] <= _range.Most;

    /// <summary>
    /// A drift with min, max or abs bends its branches sharply, as that of a fit does at the edge of its data. The tangent
    /// just past the bend shows how the branch goes on, one way or the other.
    /// </summary>
    private ArcPoint? PastCorner(ArcPoint last)
    {
        const double Reach = 100 * ShortestStep;
        return TangentAt(last.Point + (Reach * last.Tangent), last.Tangent) is { } beyond
            ? ((double[])[1, -1])
                .Select(sign => Step(last with { Tangent = sign * beyond }, Reach, LeastCosine))
                .FirstOrDefault(next =>
                    next is not null && Normal(next.Tangent, ScalesAt(last.Point)) * last.Tangent > -1 + 1e-6
                )
            : null;
    }
}
