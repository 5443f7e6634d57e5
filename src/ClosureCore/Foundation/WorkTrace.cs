using System.Diagnostics;

namespace ClosureCore.Foundation;

/// <summary>
/// Measures a computation's total work, and its longest chain of steps that must wait for each other. Their ratio is the
/// most that any number of cores can gain (He, Leiserson and Leiserson 2010, Proc. SPAA).
/// </summary>
/// <remarks>Everything runs on one thread, under a clock that is set back for each piece of a loop.</remarks>
/// <param name="seconds">Tells the time.</param>
internal sealed class WorkTrace(Func<double> seconds)
{
    private static readonly AsyncLocal<WorkTrace?> Own = new();

    // How far the time with endless cores is behind the real one.
    private double _saved;

    public static WorkTrace? Current => Own.Value;

    /// <summary>The time at which this point would be reached with endless cores.</summary>
    public double Now
    {
        get => seconds() - _saved;
        private set => _saved = seconds() - value;
    }

    public static (double Work, double Chain) Measure(Action computation, Func<double>? seconds = null)
    {
        seconds ??= () => (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency;
        (WorkTrace trace, double start) = (Own.Value = new WorkTrace(seconds), seconds());
        try
        {
            computation();
            return (seconds() - start, trace.Now - start);
        }
        finally
        {
            Own.Value = null;
        }
    }

    public void SideBySide(int count, Action<int> work)
    {
        double start = Now,
            end = start;
        for (int piece = 0; piece < count; piece++)
        {
            Now = start;
            work(piece);
            end = Math.Max(end, Now);
        }

        Now = end;
    }

    public void WaitUntil(double time) => Now = Math.Max(Now, time);
}
