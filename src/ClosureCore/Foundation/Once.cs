using System.Collections.Concurrent;

namespace ClosureCore.Foundation;

/// <summary>
/// A result of long work that several pieces may want at once. The first makes it, and the others give up their threads
/// while they wait. A failure is not remembered, because it may be only the first one's cancellation.
/// </summary>
internal sealed class Once<T>
    where T : class
{
    private int _isMaking;
    private volatile T? _value;
    private double _madeAt;
    private WorkCount _work = new();

    /// <summary>The result, if it has been made.</summary>
    public T? Value => _value;

    public T Get(WorkMonitor monitor, Func<T> make)
    {
        while (_value is null)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            if (Interlocked.Exchange(ref _isMaking, 1) == 1)
            {
                using CancellationTokenRegistration waking = monitor.Cancellation.Register(Crew.Wake);
                Crew.WaitUntil(() =>
                    _value is not null
                    || Volatile.Read(ref _isMaking) == 0
                    || monitor.Cancellation.IsCancellationRequested
                );
                continue;
            }

            try
            {
                if (_value is null)
                {
                    _work = new();
                    _value = _work.Of(make);
                    _madeAt = WorkTrace.Current?.Now ?? 0;
                }
            }
            finally
            {
                Volatile.Write(ref _isMaking, 0);
                Crew.Wake();
            }
        }

        WorkTrace.Current?.WaitUntil(_madeAt);
        WorkCount.Current?.Take(_work);
        return _value;
    }
}

/// <summary>A <see cref="Once{T}"/> for each key.</summary>
internal sealed class OnceEach<TKey, T>
    where TKey : notnull
    where T : class
{
    private readonly ConcurrentDictionary<TKey, Once<T>> _results = [];

    public T Get(TKey key, WorkMonitor monitor, Func<T> make) => _results.GetOrAdd(key, _ => new()).Get(monitor, make);
}
