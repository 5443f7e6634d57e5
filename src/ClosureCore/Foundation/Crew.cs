namespace ClosureCore.Foundation;

/// <summary>
/// The threads of some nested loops. No more of them work at once than its size: one that must wait gives its place to
/// another, which takes a piece of the oldest loop that has any left.
/// </summary>
/// <param name="size">Gives the most threads that may work at once.</param>
internal sealed class Crew(Func<int> size)
{
    private static readonly AsyncLocal<Crew?> Own = new();

    // One for all crews, because a thread may wait for the result of another crew's.
    private static readonly object Gate = new();

    private readonly List<Loop> _open = [];
    private readonly List<Func<bool>> _waiting = [];
    private int _busy = 1;

    /// <summary>The crew of the piece that this thread is doing.</summary>
    public static Crew? Current
    {
        get => Own.Value;
        set => Own.Value = value;
    }

    public int Size => size();

    /// <summary>The places that nobody holds, or is ready to take back.</summary>
    private int Vacancies => size() - _busy - _waiting.Count(isReady => isReady());

    /// <summary>Blocks until a condition holds. Whoever makes it true must call <see cref="Wake"/>.</summary>
    public static void WaitUntil(Func<bool> isReady)
    {
        lock (Gate)
        {
            (Current ?? new Crew(() => 1)).StandAside(isReady);
        }
    }

    public static void Wake()
    {
        lock (Gate)
        {
            Monitor.PulseAll(Gate);
        }
    }

    /// <summary>Does every piece, on this thread and on others, each in the context of this call.</summary>
    /// <param name="count">The number of pieces.</param>
    /// <param name="threads">The most to do at once.</param>
    /// <param name="work">Does one, and never throws.</param>
    /// <param name="stop">Once it is cancelled, only one more piece is begun, which is to notice that.</param>
    public void Run(int count, int threads, Action<int> work, CancellationToken stop)
    {
        Crew? outer = Current;
        Current = this;
        var loop = new Loop(count, threads, work, ExecutionContext.Capture(), stop);
        Current = outer;
        int? piece;
        lock (Gate)
        {
            _open.Add(loop);
            piece = loop.Take();
            Recruit();
        }

        while (piece is not null)
        {
            loop.Do(piece.Value);
            lock (Gate)
            {
                loop.Running--;
                piece = loop.Take();
            }
        }

        lock (Gate)
        {
            _open.Remove(loop);
            StandAside(() => loop.Running == 0);
        }
    }

    private void StandAside(Func<bool> isReady)
    {
        if (isReady())
        {
            return;
        }

        _busy--;
        _waiting.Add(isReady);
        Recruit();
        while (!isReady() || _busy >= size())
        {
            Monitor.Wait(Gate);
        }

        _waiting.Remove(isReady);
        _busy++;
    }

    /// <summary>Fills every vacancy for which there is work, and wakes those who may take theirs back.</summary>
    private void Recruit()
    {
        while (Vacancies > 0 && Next() is var (loop, piece))
        {
            _busy++;
            SpareThreads.Run(() => Help(loop, piece));
        }

        if (_busy < size() && _waiting.Exists(isReady => isReady()))
        {
            Monitor.PulseAll(Gate);
        }
    }

    private (Loop Loop, int Piece)? Next()
    {
        foreach (Loop loop in _open)
        {
            if (loop.Take() is { } piece)
            {
                return (loop, piece);
            }
        }

        return null;
    }

    private void Help(Loop first, int firstPiece)
    {
        for ((Loop Loop, int Piece)? job = (first, firstPiece); job is var (loop, piece); )
        {
            loop.Do(piece);
            lock (Gate)
            {
                loop.Running--;
                _busy--;
                job = Vacancies > 0 ? Next() : null;
                _busy += job is null ? 0 : 1;
                Recruit();
            }
        }
    }

    private sealed class Loop(
        int count,
        int threads,
        Action<int> work,
        ExecutionContext? context,
        CancellationToken stop
    )
    {
        private int _next;

        public int Running { get; set; }

        public int? Take()
        {
            if (_next == count || Running == threads)
            {
                return null;
            }

            int piece = _next;
            (_next, Running) = (stop.IsCancellationRequested ? count : piece + 1, Running + 1);
            return piece;
        }

        public void Do(int piece)
        {
            if (context is null)
            {
                work(piece);
            }
            else
            {
                ExecutionContext.Run(context, _ => work(piece), null);
            }
        }
    }
}
