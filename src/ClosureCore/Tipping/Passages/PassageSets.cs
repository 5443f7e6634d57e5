using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Tipping;

/// <summary>The two sets of a passage of a model, and the progress from one to the other.</summary>
internal sealed class PassageSets
{
    /// <summary>The place of the margin of the first set among the watched expressions. That of the second is the observable.</summary>
    public const int FromMargin = 2;

    private readonly WatchedModel _model;
    private readonly Expr _from;
    private readonly RowKernel _margins;

    public PassageSets(WatchedModel model, string from, string to, string? coordinate)
    {
        (_model, From, To, _from) = (model, from, to, model.Observables.Margin(from, "-From"));
        Expr target = model.Observables.Margin(to, "-To");

        // For thresholds on one variable this is that variable, and for two balls the distance along the line between them.
        Coordinate = coordinate is null ? target - _from : model.Observables.Value(coordinate, "-Coordinate");
        CoordinateName = coordinate is null ? "The way from one set to the other" : $"'{coordinate}'";
        Watch = model.Compile(Coordinate, model.InContinuousTime(target), model.InContinuousTime(_from));
        Traced = Trail.Kept(
            [.. ExprWalks.IndicesIn(_from, Spaces.Slow), .. ExprWalks.IndicesIn(target, Spaces.Slow)],
            model.Model.Expanded.SlowCount
        );
        _margins = new([_from, target], Lanes.Widest);
    }

    public string From { get; }

    public string To { get; }

    public Expr Coordinate { get; }

    public string CoordinateName { get; }

    public Kernel Watch { get; }

    /// <summary>The variables that paths keep.</summary>
    public int[] Traced { get; }

    /// <summary>Whether a state is in the first set. One that is in both is refused.</summary>
    public bool IsInFrom(double[] state) =>
        _margins.Evaluate([state])[0] is [>= 0, var other] && (other >= 0 ? throw Transitions.Overlap(From, To) : true);

    public void RequireApart(double[] state) => _ = IsInFrom(state);

    /// <summary>A state near a given one that is in the first set, by Newton's method on the margin.</summary>
    public double[] MovedIntoFrom(double[] start)
    {
        // Each step goes a little too far, so that the last ends inside.
        const double Overshoot = 1.01;
        const int MostSteps = 200;
        double[] state = [.. start];
        int[] read = ExprWalks.IndicesIn(_from, Spaces.Slow);
        Expr[] slopes = Array.ConvertAll(read, i => ExprWalks.Derivative(one => one.Index == i ? 1 : 0)(_from));
        for (int step = 0; step < MostSteps && !IsInFrom(state); step++)
        {
            Func<Expr, Expr> at = ExprWalks.Substitution(Spaces.Slow, i => state[i]);
            double[] gradient = Array.ConvertAll(slopes, slope => at(slope).Value);
            double length = -Overshoot * at(_from).Value / Vectors.Dot(gradient, gradient);
            Array.ForEach([.. read.Zip(gradient)], one =>
                state[one.First] +=
                    (length * one.Second)
                    + (1e-12 * Math.Sign(double.IsNaN(one.Second) ? 0 : one.Second) * Math.Abs(state[one.First]))
            );
        }

        if (!IsInFrom(state))
        {
            throw Failure.Argument(
                "SetNotVisited",
                $"No state of {_model.Model.Name} in '{From}' was found. Check the condition, or give such a state with -InitialState."
            );
        }

        // Hidden variables that remember the other state would pull the model back to it.
        int slow = _model.Model.Expanded.SlowCount;
        if (_model.Model is Closures.ReducedModel && read.Max() < slow)
        {
            _model.Model.Complete(state[..slow], "A start").CopyTo(state, 0);
        }

        return state;
    }
}
