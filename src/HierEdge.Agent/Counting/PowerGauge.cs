namespace HierEdge.Agent.Counting;

/// <summary>Works out the present power from the time between counts.</summary>
internal sealed class PowerGauge(double countsPerKwh)
{
    /// <summary>Averaging over a few pulses hides the jitter of each.</summary>
    private static readonly TimeSpan MinWindow = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan IdleAfter = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan MinReadingLife = TimeSpan.FromMinutes(15);

    private TimeSpan? watchedSince;
    private TimeSpan? windowStart;
    private TimeSpan? latest;
    private long countsInWindow;
    private double? lastKw;
    private TimeSpan staleAt;

    public void Watching(TimeSpan since) => watchedSince ??= since;

    public void Pulse(TimeSpan at)
    {
        if (windowStart is null)
            windowStart = at;
        else
            Add(1, at, lastKw is null ? TimeSpan.Zero : MinWindow);
    }

    public void Counted(long counts, TimeSpan from, TimeSpan to)
    {
        // Unobserved time must not lower the power, so a gap starts a new window.
        if (from > latest)
        {
            windowStart = from;
            countsInWindow = 0;
            lastKw = null;
        }
        windowStart ??= from;
        Add(counts, to, MinWindow);

        // The power from a slow device stays valid for two of its intervals. A much longer span is an outage, not an interval.
        var twoIntervals = 2 * (to - from);
        staleAt = to + (twoIntervals > MinReadingLife && twoIntervals < 10 * MinReadingLife ? twoIntervals : MinReadingLife);
    }

    /// <summary>When pulses stop, the result falls to the power at which the next pulse would come just now.</summary>
    public double? FromPulses(TimeSpan now)
    {
        if (lastKw is not { } kw || windowStart is not { } start)
            return now - (windowStart ?? watchedSince) > IdleAfter ? 0 : null;
        return now > start ? Math.Min(kw, Kw(countsInWindow + 1, now - start)) : kw;
    }

    public double? FromReadings(TimeSpan now) => now < staleAt ? lastKw : null;

    private void Add(long counts, TimeSpan at, TimeSpan minWindow)
    {
        countsInWindow += counts;
        latest = at;
        if (at - windowStart is not { } window || window < minWindow || window <= TimeSpan.Zero)
            return;
        lastKw = Kw(countsInWindow, window);
        windowStart = at;
        countsInWindow = 0;
    }

    private double Kw(long counts, TimeSpan span) => counts / countsPerKwh / span.TotalHours;
}
