using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>Counts one pin from samples of its level, and leaves unobserved any gap in which a pulse could have hidden.</summary>
internal sealed class PinCounter
{
    /// <summary>An S0 level is steady for 25 ms after its bounce, so samples this far apart still see it twice.</summary>
    public static readonly TimeSpan LongestGap = TimeSpan.FromMilliseconds(12);

    private readonly ExpanderInput input;
    private readonly IMeterFeed feed;
    private readonly PulseFilter filter;
    private bool wasActive;
    private bool wasSeenTwice = true;
    private TimeSpan sampledAt;
    private TimeSpan countedTo;
    private TimeSpan observedTo;

    public PinCounter(ExpanderInput input, IMeterFeed feed, ushort firstLevels, TimeSpan at)
    {
        this.input = input;
        this.feed = feed;
        wasActive = IsActive(firstLevels);
        filter = new PulseFilter(feed, input.Filter, wasActive);
        sampledAt = countedTo = observedTo = at;
    }

    public bool IsUndecided => filter.DecidesAt is not null;

    public void Sample(ushort levels, TimeSpan at)
    {
        // The filter carries on across a gap: a pin that went active meanwhile is in a real pulse, which still counts.
        if (at - sampledAt > LongestGap && at - sampledAt > input.Filter)
        {
            ReportObserved(sampledAt);
            observedTo = at;
        }

        var isActive = IsActive(levels);
        if (isActive != wasActive)
        {
            // A level that one sample saw may be a spike, however late the next sample comes.
            var endsUnproven = !wasSeenTwice && filter.DecidesAt <= at;
            filter.Change(isActive, endsUnproven ? filter.DecidesAt.GetValueOrDefault() - TimeSpan.FromTicks(1) : at);
        }
        (wasSeenTwice, wasActive, sampledAt) = (isActive == wasActive, isActive, at);
        countedTo = filter.AdvanceTo(at);
    }

    /// <summary>Reports the time watched, but none after the chip was last known to be sound.</summary>
    public void ReportObserved(TimeSpan soundUntil)
    {
        var to = countedTo < soundUntil ? countedTo : soundUntil;
        if (to <= observedTo)
            return;
        feed.Observed(observedTo, to);
        observedTo = to;
    }

    private bool IsActive(ushort levels) => ((levels >> input.Pin) & 1) == (input.ActiveLow ? 0 : 1);
}
