using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>Counts one line from the moment it was opened: filters its edges, and makes up for those that were dropped.</summary>
internal sealed class LineCounter(GpioInput input, IMeterFeed feed, bool isHighAtStart, TimeSpan openedAt)
{
    private readonly PulseFilter filter = new(feed, input.Filter, isHighAtStart != input.ActiveLow);
    private long edgesSeen;

    // On a line that starts active, the first edge only ends a pulse that is not ours.
    private Tally lastRest = new(Edges: isHighAtStart != input.ActiveLow ? 1 : 0, Pulses: 0);
    private TimeSpan countedTo = openedAt;
    private TimeSpan observedTo = openedAt;

    public TimeSpan? DecidesAt => filter.DecidesAt;

    /// <summary>Takes all that the queue held, which must include every edge before <paramref name="completeTo"/>.</summary>
    public void Take(ReadOnlySpan<Edge> edges, TimeSpan completeTo)
    {
        Overflow? overflow = null;
        foreach (var edge in edges)
        {
            // The kernel's number has 32 bits, and wraps.
            var dropped = unchecked(edge.Number - (uint)edgesSeen - 1);
            if (dropped == 0)
            {
                AdvanceTo(edge.At, overflow);
            }
            else
            {
                edgesSeen += dropped;
                overflow ??= new Overflow(lastRest, countedTo);
                overflow.SurvivorsBegin(edge.At > countedTo ? edge.At : countedTo, edgesSeen);
                filter.LoseTrack();
            }
            edgesSeen++;
            filter.Change(edge.IsHigh != input.ActiveLow, edge.At);
        }
        AdvanceTo(completeTo, overflow);
        if (overflow is not null)
            MakeUpFor(overflow);
    }

    /// <summary>Reports the time watched since the last report. The kernel watches even while this process is stopped.</summary>
    public void ReportObserved() => ReportObserved(countedTo);

    private void AdvanceTo(TimeSpan time, Overflow? overflow)
    {
        var decidedTo = filter.AdvanceTo(time);
        if (decidedTo > countedTo)
            countedTo = decidedTo;
        if (!filter.IsAtRest)
            return;
        lastRest = new Tally(edgesSeen, filter.Pulses);
        overflow?.Rested(lastRest);
    }

    private void MakeUpFor(Overflow overflow)
    {
        var lost = overflow.LostPulses(edgesSeen, input.Filter);
        if (lost > 0)
            feed.Counted(lost.Value, overflow.From, overflow.To);
        if (lost is not null)
            return;

        // What the meter did under the noise is unknown, and missing is not zero.
        ReportObserved(overflow.From);
        observedTo = overflow.To;
        lastRest = new Tally(edgesSeen, filter.Pulses);
    }

    private void ReportObserved(TimeSpan to)
    {
        if (to <= observedTo)
            return;
        feed.Observed(observedTo, to);
        observedTo = to;
    }
}
