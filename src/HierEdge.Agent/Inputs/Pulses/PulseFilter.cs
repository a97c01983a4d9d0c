using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Pulses;

/// <summary>
/// Turns the level changes of one input into pulses. A level is accepted once it has lasted the filter time, so a burst of
/// bounce is one change. Only the given times decide, never the moment of the call.
/// </summary>
/// <param name="feed">Receives pulses, their ends, and spikes.</param>
/// <param name="filter">How long a level must last.</param>
/// <param name="isActiveAtStart">A pulse that is on at the start is not counted, because the last run may have counted it.</param>
internal sealed class PulseFilter(IMeterFeed feed, TimeSpan filter, bool isActiveAtStart)
{
    private bool acceptedActive = isActiveAtStart;
    private bool latestActive;
    private TimeSpan latestChange;
    private TimeSpan? burstStart;
    private TimeSpan? pulseStart;

    /// <summary>How many pulses have been reported.</summary>
    public long Pulses { get; private set; }

    /// <summary>The input is idle and has stopped bouncing.</summary>
    public bool IsAtRest => !acceptedActive && burstStart is null;

    /// <summary>When the latest level will be accepted unless it changes again; null if nothing is undecided.</summary>
    public TimeSpan? DecidesAt => burstStart is null ? null : latestChange + filter;

    /// <summary>
    /// Takes an edge. Edges must come in order of time. An edge that repeats the level means a spike that was too short to read,
    /// so a polled input must pass on changes only.
    /// </summary>
    public void Change(bool isActive, TimeSpan at)
    {
        AdvanceTo(at);
        burstStart ??= at;
        latestActive = isActive;
        latestChange = at;
    }

    /// <summary>Says that every edge before this time has been given.</summary>
    /// <returns>The time before which every pulse has been reported.</returns>
    public TimeSpan AdvanceTo(TimeSpan now)
    {
        if (burstStart is not { } start)
            return now;
        if (now - latestChange < filter)
            return start < now ? start : now;

        // The state changes before the feed is told, so that a pulse is not reported again after an exception.
        var wasActive = acceptedActive;
        acceptedActive = latestActive;
        burstStart = null;
        if (latestActive && !wasActive)
        {
            Pulses++;
            pulseStart = start;
            feed.Pulse(start);
        }
        else if (!latestActive && !wasActive)
        {
            feed.Rejected();
        }
        else if (!latestActive && pulseStart is { } leadingEdge)
        {
            feed.PulseEnded(start - leadingEdge);
        }
        return now;
    }

    /// <summary>After edges were lost the level is unknown, so nothing counts until the input has been seen at rest.</summary>
    public void LoseTrack()
    {
        acceptedActive = true;
        burstStart = null;
        pulseStart = null;
    }
}
