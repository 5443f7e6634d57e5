namespace ClosureCore.Foundation;

/// <summary>
/// Counts the operations of some work, wherever they are done, and stops it at a limit. A result that is shared through a
/// <see cref="Once{T}"/> counts in full for each who asks, but only once in a total. So no count depends on who came first,
/// on the threads or on the machine.
/// </summary>
/// <param name="limit">The operations after which the work is stopped with a <see cref="WorkLimitException"/>.</param>
/// <param name="paid">Earlier work, whose results count for nothing here.</param>
internal sealed class WorkCount(double limit = double.PositiveInfinity, WorkCount? paid = null)
{
    private static readonly AsyncLocal<WorkCount?> Active = new();
    private static readonly Lock Gate = new();

    private readonly double _limit = limit;

    // The counts that were made within this one, or that it has asked for.
    private readonly HashSet<WorkCount> _parts = [.. paid?._parts ?? []];
    private WorkCount? _outer;
    private double _own;

    /// <summary>The count of the work that this thread is doing, if it has one.</summary>
    public static WorkCount? Current
    {
        get => Active.Value;
        set => Active.Value = value;
    }

    public double Total { get; private set; }

    /// <summary>Counts operations that are about to be done. Whole numbers add up exactly in any order.</summary>
    public static void Add(double operations)
    {
        if (Current is not { } current)
        {
            return;
        }

        operations = Math.Round(operations);
        lock (Gate)
        {
            current._own += operations;
            current.Raise(_ => operations);
        }
    }

    /// <summary>Counts finished work whose result is used, unless it has been counted.</summary>
    public void Take(WorkCount finished)
    {
        lock (Gate)
        {
            Raise(count => finished._parts.Where(count._parts.Add).Sum(part => part._own));
        }
    }

    /// <summary>Does some work under this count, and under those of the work around it.</summary>
    public T Of<T>(Func<T> work)
    {
        (_outer, Current) = (Current, this);
        try
        {
            _parts.Add(this);
            Take(this);
            return work();
        }
        finally
        {
            (Current, _outer) = (_outer, null);
        }
    }

    private void Raise(Func<WorkCount, double> rise)
    {
        bool isOver = false;
        for (WorkCount? count = this; count is not null; count = count._outer)
        {
            count.Total += rise(count);
            isOver |= count.Total > count._limit;
        }

        if (isOver)
        {
            throw new WorkLimitException();
        }
    }
}

/// <summary>
/// Stops work at the limit of its <see cref="WorkCount"/>. It is no <see cref="ClosureException"/>, so that no method takes it
/// for a failure of its own and goes on to another result.
/// </summary>
internal sealed class WorkLimitException() : Exception("The work passed its limit.");
