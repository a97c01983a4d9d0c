using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>Counts one line from the moment it was opened: filters its edges, and makes up for those that were dropped.</summary>
internal sealed class LineCounter(GpioInput input, IMeterFeed feed, bool isHighAtStart, TimeSpan openedAt)
{
    private readonly PulseFilter filter = new(feed, input.Filter, isHighAtStart != input.ActiveLow);
    private readonly ObservedTime observed = new(feed, openedAt);
    private long edgesSeen;

    // On a line that starts active, the first edge only ends a pulse that began before the line was opened.
    private LineCounts lastRest = new(Edges: isHighAtStart != input.ActiveLow ? 1 : 0, Pulses: 0);
    private TimeSpan countedTo = openedAt;
    private int edgesTakenOfBatch;
    private Overflow? overflow;

    public TimeSpan? DecidesAt => filter.DecidesAt;

    /// <summary>
    /// Takes all that the kernel's queue held, which must include every edge before <paramref name="completeTo"/>. After an
    /// exception it must be given the same batch again, and it continues where it stopped.
    /// </summary>
    public void Take(ReadOnlySpan<Edge> batch, TimeSpan completeTo)
    {
        for (; edgesTakenOfBatch < batch.Length; edgesTakenOfBatch++)
            Take(batch[edgesTakenOfBatch]);
        AdvanceTo(completeTo);
        if (overflow is { } ended)
        {
            overflow = null;
            CountLostPulses(ended);
        }
        edgesTakenOfBatch = 0;
    }

    /// <summary>Reports the time watched since the last report. The kernel watches even while this process is stopped.</summary>
    public void ReportObserved() => observed.ReportUntil(countedTo);

    private void Take(Edge edge)
    {
        // The kernel's number has 32 bits, and wraps.
        var dropped = unchecked(edge.Number - (uint)edgesSeen - 1);
        if (dropped == 0)
        {
            AdvanceTo(edge.At);
        }
        else
        {
            edgesSeen += dropped;
            overflow ??= new Overflow(lastRest, countedTo);
            overflow.KeptEdgesBegin(edge.At > countedTo ? edge.At : countedTo, edgesSeen);
            filter.LoseTrack();
        }
        edgesSeen++;
        filter.Change(edge.IsHigh != input.ActiveLow, edge.At);
    }

    private void AdvanceTo(TimeSpan time)
    {
        var decidedTo = filter.AdvanceTo(time);
        if (decidedTo > countedTo)
            countedTo = decidedTo;
        if (!filter.IsAtRest)
            return;
        lastRest = new LineCounts(edgesSeen, filter.Pulses);
        overflow?.Rested(lastRest);
    }

    private void CountLostPulses(Overflow ended)
    {
        var lost = ended.LostPulses(edgesSeen, input.Filter);
        if (lost > 0)
            feed.Counted(lost.Value, ended.From, ended.To);
        if (lost is not null)
            return;

        // The dropped edges were noise, which hides what the meter did. That time stays unobserved, and is not booked as zero.
        observed.ReportUntil(ended.From);
        observed.SkipTo(ended.To);
        lastRest = new LineCounts(edgesSeen, filter.Pulses);
    }
}
