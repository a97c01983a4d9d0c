using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Pulses;

/// <summary>Reports the time for which one input was watched, as spans that never overlap.</summary>
internal sealed class ObservedTime(IMeterFeed feed, TimeSpan start)
{
    private TimeSpan reportedTo = start;

    public void ReportUntil(TimeSpan to)
    {
        if (to <= reportedTo)
            return;
        var from = reportedTo;
        reportedTo = to;
        feed.Observed(from, to);
    }

    /// <summary>Leaves the time since the last report unobserved.</summary>
    public void SkipTo(TimeSpan at) => reportedTo = at;
}
