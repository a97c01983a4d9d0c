using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Tests.Counting;

public class FullQueueTests
{
    [Fact]
    public void A_full_queue_says_once_which_hours_it_drops()
    {
        const int hours = 1_000_002;
        var bench = new LedgerBench();
        var first = LedgerBench.Nine.AddHours(-hours);
        var span = new CountedSpan { Series = "hvac", CountsPerKwh = 1, From = first, To = LedgerBench.Nine, Counts = hours };

        var ledger = new Ledger(bench.Site, LedgerState.Empty with { Slices = [span] }, bench.Time, bench.Time, bench);

        Assert.Contains($"the oldest are dropped, starting with hvac at {first:u}", Assert.Single(bench.Log));
        Assert.Equal(first.AddHours(2), ledger.Snapshot().Bookings[0].Hour);
    }
}
