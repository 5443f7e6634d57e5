using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Tests.Symbolic;

/// <summary>Small tools for tests of equations.</summary>
internal static class Plain
{
    /// <summary>Values between −2 and 2.</summary>
    public static double[] State(int count, int seed = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (4 * random.NextDouble()) - 2)];
    }

    public static double Value(this TwoScaleSystem system, Expr expr, double[] state) =>
        ExprWalks.Substitution(variable => state[system.Expanded.PlaceOf(variable)])(expr).Value;

    /// <summary>Compares relative to the largest expected value.</summary>
    public static void Close(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance = 1e-12)
    {
        double allowed = tolerance * expected.Max(Math.Abs);
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= allowed);
    }

    public static ClosureException Refused(string id, string part, Func<object> action)
    {
        ClosureException error = Assert.Throws<ClosureException>(action);
        Assert.True(
            error.ErrorId == id && error.Message.Contains(part, StringComparison.Ordinal),
            $"Expected {id} with \"{part}\", but got {error.ErrorId}: {error.Message}"
        );
        return error;
    }

    /// <summary>Runs on a stack of the size that Windows gives a thread.</summary>
    public static void OnSmallStack(Action action)
    {
        Exception? failure = null;
        var thread = new Thread(() => failure = Record.Exception(action), 1 << 20);
        thread.Start();
        thread.Join();
        Assert.Null(failure);
    }
}
