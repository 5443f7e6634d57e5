using ClosureCore.Foundation;

namespace ClosureCore.Tests.Foundation;

public class WorkCountTests
{
    private static readonly WorkMonitor Monitor = new();

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Shared_work_counts_for_each_who_asks_and_once_in_the_total(int threads)
    {
        (Once<string> inner, Once<string> outer) = (new(), new());
        string Ask() => outer.Get(Monitor, () => Spend(20) + inner.Get(Monitor, () => Spend(300)));
        for (int repeat = 0; repeat < 2; repeat++)
        {
            // The second time, everything shared is already made.
            var whole = new WorkCount();
            double[] pieces = whole.Of(() => Workers.Map([1, 2, 3, 4, 5], threads, Monitor, (own, _) =>
                {
                    var count = new WorkCount();
                    count.Of(() => Spend(own) + Ask() + inner.Get(Monitor, () => Spend(300)));
                    return count.Total;
                }));
            Assert.Equal([321.0, 322, 323, 324, 325], pieces);
            Assert.Equal(335, whole.Total);
        }
    }

    [Fact]
    public void A_limit_stops_shared_work_whether_or_not_it_has_been_made()
    {
        var shared = new Once<string>();
        string Ask() => shared.Get(Monitor, () => Spend(60) + Spend(60));
        Assert.Throws<WorkLimitException>(() => new WorkCount(100).Of(Ask));
        Assert.Null(shared.Value);

        var payer = new WorkCount();
        payer.Of(Ask);
        Assert.Equal(120, payer.Total);
        Assert.Throws<WorkLimitException>(() => new WorkCount(100).Of(Ask));

        var later = new WorkCount(100, paid: payer);
        later.Of(() => Ask() + Spend(7));
        Assert.Equal(7, later.Total);
        Assert.Null(WorkCount.Current);
    }

    private static string Spend(double operations)
    {
        WorkCount.Add(operations);
        return "";
    }
}
