namespace HierEdge.Agent.Counting;

/// <summary>Power now, from the time between counts.</summary>
internal sealed class PowerGauge(double countsPerKwh)
{
    /// <summary>Averaging over a few pulses hides the jitter of each.</summary>
    private static readonly TimeSpan ShortestWindow = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan IdleAfter = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan ReadingLasts = TimeSpan.FromMinutes(15);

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
            Add(1, at, lastKw is null ? TimeSpan.Zero : ShortestWindow);
    }

    public void Counted(long counts, TimeSpan from, TimeSpan to)
    {
        // Time that nobody watched must not thin out the power.
        if (from > latest)
            (windowStart, countsInWindow, lastKw) = (from, 0, null);
        windowStart ??= from;
        Add(counts, to, ShortestWindow);
        staleAt = to + (2 * (to - from) is var twice && twice > ReadingLasts && twice < 10 * ReadingLasts ? twice : ReadingLasts);
    }

    /// <summary>When pulses stop, power can be no more than it would take to complete the next one just now.</summary>
    public double? FromPulses(TimeSpan now)
    {
        if (lastKw is not { } kw || windowStart is not { } start)
            return now - (windowStart ?? watchedSince) > IdleAfter ? 0 : null;
        return now > start ? Math.Min(kw, Kw(countsInWindow + 1, now - start)) : kw;
    }

    public double? FromReadings(TimeSpan now) => now < staleAt ? lastKw : null;

    private void Add(long counts, TimeSpan at, TimeSpan shortest)
    {
        countsInWindow += counts;
        latest = at;
        if (at - windowStart is not { } window || window < shortest || window <= TimeSpan.Zero)
            return;
        (lastKw, windowStart, countsInWindow) = (Kw(countsInWindow, window), at, 0);
    }

    private double Kw(long counts, TimeSpan span) => counts / countsPerKwh / span.TotalHours;
}
