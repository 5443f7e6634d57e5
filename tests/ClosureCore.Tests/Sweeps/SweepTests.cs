using System.Collections.Concurrent;
using ClosureCore.Foundation;
using ClosureCore.Sweeps;

namespace ClosureCore.Tests.Sweeps;

public sealed class SweepTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);
    private readonly ScratchFolder _scratch = new();
    private readonly ConcurrentBag<double> _computed = [];

    private string Folder => _scratch.PathOf("sweep");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_larger_grid_computes_only_new_cases_and_a_repeated_one_once()
    {
        Sample.Run(Sample.Plan(1, 2), Folder, Counting());
        _computed.Clear();
        (SweepRow[] rows, string[] warnings) = Sample.Run(Sample.Plan(3, 2, 3, 1), Folder, Counting());
        Assert.Equal([3], _computed);
        Assert.Equal([3, 2, 3, 1], rows.Select(row => row.Pdf!.Value));
        Assert.Empty(warnings);
    }

    [Fact]
    public void Damaged_misplaced_and_passing_failures_are_computed_again_but_true_failures_are_not()
    {
        SweepPlan plan = Sample.Plan(1, 2, 3, 4, 5);
        Sample.Run(plan, Folder, Counting());
        var folder = new SweepFolder(Folder);
        string[] files = [.. plan.Cases.Select(one => folder.PathOf(one.Key))];
        File.WriteAllText(files[0], File.ReadAllText(files[0]).Replace("[1,", "[7,", StringComparison.Ordinal));
        File.Copy(files[4], files[1], overwrite: true);
        File.WriteAllText(
            files[2],
            CaseFile.Write(plan.Cases[2].Text, CaseResult.WithError(plan.Cases[2].Request, "No memory.", retry: true))
        );
        File.WriteAllText(
            files[3],
            CaseFile.Write(plan.Cases[3].Text, CaseResult.WithError(plan.Cases[3].Request, "Blew up.", retry: false))
        );
        _computed.Clear();
        (SweepRow[] rows, string[] warnings) = Sample.Run(plan, Folder, Counting());
        Assert.Equal([1, 2, 3], _computed.Order());
        Assert.Equal([1, 2, 3, null, 5], rows.Select(row => row.Pdf));
        Assert.StartsWith("2 of the results", Assert.Single(warnings));
    }

    [Fact]
    public void Only_failures_that_lie_with_the_machine_are_marked_for_another_try()
    {
        static bool Retry(SweepPlan plan) => CaseFile.Read(CaseRunner.Run(plan.Cases[0].Text, default))!.Result.Retry;
        Assert.False(Retry(Sample.Plan(-30)));
        Assert.True(
            Retry(
                Sample.Plan(
                    Sample.Pair,
                    Sample.Short with
                    {
                        Run = new()
                        {
                            Duration = 1e12,
                            TimeStep = 1,
                            SampleInterval = 1,
                            SpinUp = 0,
                        },
                    }
                )
            )
        );
    }

    [Fact]
    public void Sweeps_that_share_a_folder_all_finish_and_leave_it_whole()
    {
        double[] values = [.. Enumerable.Range(1, 40).Select(k => (double)k)];
        Workers.For(3, 3, new WorkMonitor(), (_, _) =>
            Assert.Equal(values, Sample.Run(Sample.Plan(values), Folder, Counting()).Rows.Select(row => row.Pdf!.Value))
        );
        _computed.Clear();
        Assert.Empty(Sample.Run(Sample.Plan(values), Folder, Counting()).Warnings);
        Assert.Empty(_computed);
        Assert.Equal(values.Length, Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Length);
    }

    [Fact]
    public void A_result_that_cannot_be_stored_still_gives_its_rows()
    {
        SweepPlan plan = Sample.Plan(1, 2);
        Array.ForEach([.. plan.Cases], one => Directory.CreateDirectory(new SweepFolder(Folder).PathOf(one.Key)));
        (SweepRow[] rows, string[] warnings) = Sample.Run(plan, Folder, Counting());
        Assert.Equal([1, 2], rows.Select(row => row.Pdf));
        Assert.Contains("cannot be stored", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(8, 1)]
    [InlineData(8, 3)]
    [InlineData(4, 4)]
    public void A_short_sweep_uses_every_thread_and_no_more(int threads, int cases)
    {
        using var together = new Barrier(cases);
        var shares = new ConcurrentBag<int>();
        Sample.Run(
            Sample.Plan([.. Enumerable.Range(1, cases).Select(k => (double)k)]),
            null,
            new CasePool(threads, (request, cancellation) =>
            {
                shares.Add(Workers.ThreadsFor(1000, null));
                Assert.True(together.SignalAndWait(Patience, cancellation));
                return Sample.Echo(request, cancellation);
            })
        );
        Assert.Equal(threads, shares.Sum());
        Assert.InRange(shares.Max() - shares.Min(), 0, 1);
        Assert.Equal(Environment.ProcessorCount, Workers.ThreadsFor(100_000, null));
    }

    [Fact]
    public void The_last_case_inherits_the_threads_of_the_others_and_rows_keep_their_order()
    {
        (SweepRow[] rows, _) = Sample.Run(
            Sample.Plan(1, 2, 3, 4, 5, 6),
            null,
            new CasePool(3, (request, cancellation) =>
            {
                Assert.True(
                    CaseFile.ReadRequest(request).Parameters["k"] != 1
                        || SpinWait.SpinUntil(() => Workers.ThreadsFor(1000, null) == 3, Patience)
                );
                return Sample.Echo(request, cancellation);
            })
        );
        Assert.Equal([1, 2, 3, 4, 5, 6], rows.Select(row => row.Pdf));
    }

    [Fact]
    public void A_case_that_ends_its_workers_is_left_after_three_and_the_rest_finish()
    {
        (SweepRow[] rows, string[] warnings) = Sample.Run(
            Sample.Plan(1, 2, 3, 4),
            Folder,
            [.. Enumerable.Range(0, 4).Select(_ => Fragile(k: 2))]
        );
        Assert.Equal(
            [SweepStatus.Completed, SweepStatus.Pending, SweepStatus.Completed, SweepStatus.Completed],
            rows.Select(row => row.Status)
        );
        Assert.Equal(3, warnings.Length);
        Sample.Run(Sample.Plan(1, 2, 3, 4), Folder, Counting());
        Assert.Equal([2], _computed);
    }

    [Fact]
    public void A_worker_that_sends_a_damaged_result_is_dropped() =>
        Assert.Equal(
            SweepStatus.Pending,
            Sample
                .Run(
                    Sample.Plan(1),
                    null,
                    new CasePool(1, (request, cancellation) => Sample.Echo(request, cancellation)[..^9])
                )
                .Rows.Single()
                .Status
        );

    [Fact]
    public void Progress_counts_stored_cases_and_gives_the_time_left()
    {
        Sample.Run(Sample.Plan(1), Folder, Counting());
        var monitor = new WorkMonitor();
        var sweep = new Sweep(Sample.Plan(1, 2, 3, 4), new SweepFolder(Folder), monitor);
        sweep.Start(monitor);
        Assert.Equal("1 of 4 cases", monitor.Activity);
        sweep.Accept(Sample.Echo(sweep.Missing[1].Text));
        Assert.Matches(@"^2 of 4 cases, about \d+ \w+ left$", monitor.Activity);
        Assert.Equal(0.5, monitor.Fraction);
    }

    private static CasePool Fragile(double k) =>
        new(1, (request, cancellation) =>
            CaseFile.ReadRequest(request).Parameters["k"] == k
                ? throw Failure.Unavailable("Lost", $"Lost.")
                : Sample.Echo(request, cancellation)
        );

    private CasePool Counting() => new(2, (request, cancellation) =>
        {
            _computed.Add(CaseFile.ReadRequest(request).Parameters["k"]);
            return Sample.Echo(request, cancellation);
        });
}
