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

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Nested_loops_and_shared_results_keep_to_the_outermost_limit(int limit)
    {
        (int busy, int most, int made) = (0, 0, 0);
        var monitor = new WorkMonitor();
        var gate = new Lock();
        void Work() => Workers.For(6, 5, monitor, (_, _) =>
            {
                lock (gate)
                {
                    most = Math.Max(most, ++busy);
                }

                Thread.Sleep(1);
                lock (gate)
                {
                    busy--;
                }
            });
        var shared = new OnceEach<int, string>();
        Workers.For(12, limit, monitor, (piece, stop) =>
        {
            _ = shared.Get(piece % 2, monitor, () =>
            {
                Work();
                return $"{Interlocked.Increment(ref made)}";
            });
            Work();
        });
        Assert.InRange(most, 1, limit);
        Assert.Equal(2, made);
    }

    [Fact]
    public void A_piece_that_waits_for_a_result_lends_its_thread_to_the_maker()
    {
        var monitor = new WorkMonitor();
        var shared = new Once<bool[]>();
        using var meeting = new Barrier(2);
        bool[][] met = Workers.Map([0, 1], 2, monitor, (_, watch) =>
            shared.Get(watch, () =>
                Workers.Map([0, 1], 2, watch, (_, _) => meeting.SignalAndWait(TimeSpan.FromMinutes(1)))
            )
        );
        Assert.Equal(
            [
                [true, true],
                [true, true],
            ],
            met
        );
    }

    [Fact]
    public void A_shared_result_that_failed_is_made_again()
    {
        var shared = new Once<string>();
        Assert.Throws<FormatException>(() => shared.Get(new WorkMonitor(), () => throw new FormatException()));
        Assert.Equal("made", shared.Get(new WorkMonitor(), () => "made"));
    }

    [Fact]
    public void A_trace_finds_the_longest_chain_through_loops_and_shared_results()
    {
        double now = 0;
        var monitor = new WorkMonitor();
        var shared = new Once<string>();
        (double, double) found = WorkTrace.Measure(
            () =>
            {
                now += 1;
                Workers.For(2, null, monitor, (piece, stop) =>
                {
                    _ = shared.Get(monitor, () =>
                    {
                        Workers.For(4, null, monitor, (_, _) => now += 10);
                        return "";
                    });
                    Workers.For(3, 1, monitor, (_, _) => now += 100 * piece);
                });
            },
            () => now
        );
        Assert.Equal((341, 311), found);
    }
}
