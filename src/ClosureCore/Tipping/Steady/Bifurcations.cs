using ClosureCore.Foundation;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.RootFinding;
using Complex = System.Numerics.Complex;

namespace ClosureCore.Tipping;

/// <summary>A steady state with its parameter, and its eigenvalues by falling real part.</summary>
internal sealed record Equilibrium(Vector<double> Point, Complex[] Eigenvalues, SteadyStateKind Kind = default)
{
    public bool IsStable => Kind == SteadyStateKind.Regular && Eigenvalues[0].Real < -Drift.Neutral(Eigenvalues);

    public int UnstableCount => Drift.Neutral(Eigenvalues) is var zero ? Eigenvalues.Count(z => z.Real > zero) : 0;
}

/// <summary>
/// Finds where eigenvalues cross the imaginary axis along a branch. Between two points with different numbers of unstable
/// ones, the real part of a given rank passes through zero (Kuznetsov 2004, Elements of Applied Bifurcation Theory, chapter 10).
/// </summary>
internal sealed class Bifurcations(Drift drift, Continuation continuation, int? threads, WorkMonitor monitor)
{
    // Of one step. Crossings that lie nearer than the second are those of one pair, or of eigenvalues that a symmetry makes equal.
    private const double Accuracy = 1e-10;
    private const double Together = 1e-5;

    private readonly List<Vector<double>> _crossings = [];

    /// <summary>The points of a branch with its bifurcations among them. One where two branches cross is given once.</summary>
    public IEnumerable<Equilibrium> Along(List<ArcPoint> branch)
    {
        (ArcPoint On, Equilibrium State)[] points =
        [
            .. Workers
                .Map(branch, threads, monitor, (one, _) => (On: one, State: At(one.Point)!))
                .Where(one => one.State is not null),
        ];
        Equilibrium[][] between = Workers.Map([.. points.Zip(points.Skip(1))], threads, monitor, (pair, _) =>
            Between(
                    pair.First.State,
                    pair.Second.State,
                    turns: pair.First.On.Tangent[^1] * pair.Second.On.Tangent[^1] < 0
                )
                .ToArray()
        );
        return
        [
            .. points.SelectMany(
                (one, k) => between.ElementAtOrDefault(k)?.Where(IsNew).Prepend(one.State) ?? [one.State]
            ),
        ];
    }

    private bool IsNew(Equilibrium one)
    {
        Vector<double> scales = continuation.ScalesAt(one.Point);
        bool isKnown =
            one.Kind == SteadyStateKind.BranchPoint
            && _crossings.Exists(known => (known - one.Point).PointwiseDivide(scales).L2Norm() < Together);
        _crossings.Add(one.Point);
        return !isKnown;
    }

    private Equilibrium? At(Vector<double> point) =>
        drift.Eigenvalues(point, continuation.ScalesAt(point)) is { } eigenvalues ? new(point, eigenvalues) : null;

    private IEnumerable<Equilibrium> Between(Equilibrium first, Equilibrium second, bool turns)
    {
        Vector<double> chord = second.Point - first.Point;
        var known = new Dictionary<double, Equilibrium> { [0] = first, [1] = second };

        // Where two branches cross the corrector is singular, and the chord stands in for it.
        Equilibrium On(double share) =>
            known.GetValueOrDefault(share)
            ?? (
                known[share] = At(
                    continuation.Correct(first.Point + (share * chord), chord) ?? first.Point + (share * chord)
                ) ?? first
            );
        double Crossing(int rank)
        {
            double Growth(double share) => On(share).Eigenvalues[rank].Real - Drift.Neutral(On(share).Eigenvalues);

            // The search also ends at a value below its accuracy, so the values are made relative.
            double size = Math.Abs(Growth(0)) + Math.Abs(Growth(1));
            _ = Brent.TryFindRoot(share => Growth(share) / size, 0, 1, Accuracy, 100, out double root);
            return root;
        }

        (int before, int after) = (first.UnstableCount, second.UnstableCount);
        double last = double.NegativeInfinity;
        foreach (
            (double share, int rank) in Enumerable
                .Range(Math.Min(before, after), Math.Abs(before - after))
                .Select(rank => (Crossing(rank), rank))
                .Order()
        )
        {
            if (share - last > Together)
            {
                Complex[] values = On(share).Eigenvalues;
                yield return On(share) with
                {
                    Kind =
                        Math.Abs(values[rank].Imaginary) > Math.Abs(values[rank].Real) + (10 * Drift.Neutral(values))
                            ? SteadyStateKind.Hopf
                        : turns ? SteadyStateKind.Fold
                        : SteadyStateKind.BranchPoint,
                };
            }

            last = share;
        }
    }
}
