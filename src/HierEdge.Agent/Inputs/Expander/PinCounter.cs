using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Inputs.Expander;

/// <summary>Counts one pin from samples of its level, and leaves unobserved any gap in which a pulse could have hidden.</summary>
internal sealed class PinCounter
{
    /// <summary>An S0 level is steady for 25 ms after its bounce, so samples this far apart still see it twice.</summary>
    public static readonly TimeSpan MaxGap = TimeSpan.FromMilliseconds(12);

    private readonly ExpanderInput input;
    private readonly ObservedTime observed;
    private readonly PulseFilter filter;
    private bool wasActive;
    private bool wasSeenTwice = true;
    private TimeSpan sampledAt;
    private TimeSpan countedTo;

    public PinCounter(ExpanderInput input, IMeterFeed feed, ushort firstLevels, TimeSpan at)
    {
        this.input = input;
        Feed = feed;
        observed = new ObservedTime(feed, at);
        wasActive = IsActive(firstLevels);
        filter = new PulseFilter(feed, input.Filter, wasActive);
        sampledAt = at;
        countedTo = at;
    }

    public IMeterFeed Feed { get; }

    public bool IsUndecided => filter.DecidesAt is not null;

    public void Sample(ushort levels, TimeSpan at)
    {
        // The filter carries on across a gap: a pin that went active meanwhile is in a real pulse, which still counts.
        if (at - sampledAt > MaxGap && at - sampledAt > input.Filter)
        {
            ReportObserved(sampledAt);
            observed.SkipTo(at);
        }

        var isActive = IsActive(levels);
        if (isActive != wasActive)
        {
            // A level that only one sample saw may be a spike, so it is ended just before the filter would accept it.
            var endsUnproven = !wasSeenTwice && filter.DecidesAt <= at;
            filter.Change(isActive, endsUnproven ? filter.DecidesAt.GetValueOrDefault() - TimeSpan.FromTicks(1) : at);
        }
        wasSeenTwice = isActive == wasActive;
        wasActive = isActive;
        sampledAt = at;
        countedTo = filter.AdvanceTo(at);
    }

    /// <summary>Reports the time watched, but none after the last check that the chip was not reset.</summary>
    public void ReportObserved(TimeSpan checkedAt) => observed.ReportUntil(countedTo < checkedAt ? countedTo : checkedAt);

    private bool IsActive(ushort levels) => ((levels >> input.Pin) & 1) == (input.ActiveLow ? 0 : 1);
}
