using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Pulses;

/// <summary>
/// Turns the level changes of one input into pulses. A level is believed once it has lasted the filter time, so a burst of
/// bounce is one change. Only the given times decide, never the moment of the call.
/// </summary>
/// <param name="feed">Hears of pulses, their ends, and spikes.</param>
/// <param name="filter">How long a level must last.</param>
/// <param name="isActiveAtStart">An input that is already active is no pulse: whoever ran before us may have counted it.</param>
internal sealed class PulseFilter(IMeterFeed feed, TimeSpan filter, bool isActiveAtStart)
{
    private bool believedActive = isActiveAtStart;
    private bool latestActive;
    private TimeSpan latestChange;
    private TimeSpan? burstStart;
    private TimeSpan? pulseStart;

    /// <summary>How many pulses have been reported.</summary>
    public long Pulses { get; private set; }

    /// <summary>The input is idle and has stopped bouncing.</summary>
    public bool IsAtRest => !believedActive && burstStart is null;

    /// <summary>When the latest level will be believed unless it changes again; null if nothing is undecided.</summary>
    public TimeSpan? DecidesAt => burstStart is null ? null : latestChange + filter;

    /// <summary>
    /// An edge, in order of time. One that repeats the level stands for a spike too short to be read, so an input that is
    /// polled must pass on changes only.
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

        if (latestActive && !believedActive)
        {
            Pulses++;
            pulseStart = start;
            feed.Pulse(start);
        }
        else if (!latestActive && !believedActive)
        {
            feed.Rejected();
        }
        else if (!latestActive && pulseStart is { } leadingEdge)
        {
            feed.PulseEnded(start - leadingEdge);
        }
        believedActive = latestActive;
        burstStart = null;
        return now;
    }

    /// <summary>After edges were lost the level is unknown, so nothing counts until the input has been seen at rest.</summary>
    public void LoseTrack()
    {
        believedActive = true;
        burstStart = null;
        pulseStart = null;
    }
}
