using ClosureCore.Foundation;

namespace ClosureCore.Tests.Foundation;

public class WorkersTests
{
    [Fact]
    public void Nested_and_concurrent_loops_do_every_piece_once()
    {
        var done = new int[40, 5, 7];
        Parallel.For(0, 40, call =>
            Workers.For(5, 3, new WorkMonitor(), (outer, _) =>
                Workers.For(7, 2, new WorkMonitor(), (inner, _) => Interlocked.Increment(ref done[call, outer, inner]))
            )
        );
        Assert.All(done.Cast<int>(), count => Assert.Equal(1, count));
    }

    [Fact]
    public void Threads_run_at_once_and_see_the_context_of_each_call()
    {
        var ambient = new AsyncLocal<int>();
        for (int call = 1; call <= 5; call++)
        {
            ambient.Value = call;
            using var meeting = new Barrier(4);
            var seen = new int[4];
            Workers.For(4, 4, new WorkMonitor(), (piece, stop) =>
                seen[piece] = meeting.SignalAndWait(TimeSpan.FromMinutes(1), stop) ? ambient.Value : 0
            );
            Assert.Equal([call, call, call, call], seen);
        }
    }

    [Fact]
    public void A_failure_stops_the_other_pieces_and_reaches_the_caller() =>
        Assert.Throws<FormatException>(() => Workers.For(3, 3, new WorkMonitor(), (piece, stop) =>
            {
                if (piece == 2)
                {
                    throw new FormatException();
                }

                Assert.True(stop.WaitHandle.WaitOne(TimeSpan.FromMinutes(1)));
            }));
}
