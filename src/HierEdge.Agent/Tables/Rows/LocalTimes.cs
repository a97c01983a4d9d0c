namespace HierEdge.Agent.Tables.Rows;

/// <summary>
/// Turns one meter's local times into UTC. It takes them in the file's order, which tells the two passes of a repeated hour apart.
/// </summary>
internal sealed class LocalTimes(TimeZoneInfo zone, bool stampsAreEnds)
{
    private const int MaxAwaitingRepeat = 100_000;

    private readonly Dictionary<long, int> awaitingRepeat = [];
    private long day = -1;
    private long offsetBefore, offsetAfter, lastClock, forwardSteps;
    private bool isInRepeat, isNewestFirst, hasTurned, sawSecond;

    /// <summary>Whether any row fell in an hour that came twice.</summary>
    public bool SawRepeat { get; private set; }

    /// <summary>The first row at a time that the clocks skipped.</summary>
    public (int Line, long Clock)? Skipped { get; private set; }

    /// <summary>The first row at a time that came twice, if the file has that hour only once.</summary>
    public (int Line, long Clock)? Unrepeated => awaitingRepeat.Count > 0 ? awaitingRepeat.Min(row => (row.Value, row.Key)) : null;

    public long OffsetAt(long utcTicks) => zone.GetUtcOffset(new DateTimeOffset(utcTicks, TimeSpan.Zero)).Ticks;

    /// <summary>Whether the offset changes within a day of the last clock reading.</summary>
    public bool IsNearChange => offsetBefore != offsetAfter;

    /// <summary>Converts a local time that is not a row's timestamp, such as the midnight from which a row's hours are counted.</summary>
    public long Instant(long clock)
    {
        MoveTo(clock);
        return clock - (offsetBefore == offsetAfter || Fits(clock, offsetBefore) || !Fits(clock, offsetAfter) ? offsetBefore : offsetAfter);
    }

    public long Place(long clock, int line, out bool isSkipped)
    {
        MoveTo(clock);
        isSkipped = false;
        forwardSteps += lastClock == 0 ? 0 : Math.Sign(clock - lastClock);
        var offset = offsetBefore == offsetAfter ? offsetBefore : OffsetNearChange(clock, line, out isSkipped);
        isInRepeat &= offsetBefore != offsetAfter;
        lastClock = clock;
        return clock - offset;
    }

    private void MoveTo(long clock)
    {
        if (clock / TimeSpan.TicksPerDay == day)
            return;
        day = clock / TimeSpan.TicksPerDay;
        offsetBefore = OffsetAt((day - 1) * TimeSpan.TicksPerDay);
        offsetAfter = OffsetAt((day + 2) * TimeSpan.TicksPerDay);
    }

    private bool Fits(long clock, long offset) => OffsetAt(clock - offset) == offset;

    // The offsets before and after the change both fit a repeated time, and neither fits a skipped time.
    private long OffsetNearChange(long clock, int line, out bool isSkipped)
    {
        var fitsBefore = Fits(clock, offsetBefore);
        var fitsAfter = Fits(clock, offsetAfter);
        isSkipped = !fitsBefore && !fitsAfter;
        if (fitsBefore && fitsAfter)
            return OffsetInRepeat(clock, line);

        // An interval that ends as the clocks change may be stamped by the old clock.
        var endsOldClock = stampsAreEnds && !fitsBefore && Fits(clock - 1, offsetBefore);
        if (endsOldClock && fitsAfter && !(isInRepeat && sawSecond) && (isInRepeat || (forwardSteps < 0 && clock == lastClock)))
        {
            isNewestFirst |= !isInRepeat;
            isInRepeat = true;
            hasTurned = true;
            sawSecond = true;
            awaitingRepeat.Remove(lastClock);
            return offsetBefore;
        }
        if (isSkipped && !endsOldClock)
            Skipped ??= (line, clock);
        isInRepeat = false;
        return fitsAfter ? offsetAfter : offsetBefore;
    }

    /// <summary>A time is in the repeated hour's second pass if it has been seen before, or if the times have jumped back.</summary>
    private long OffsetInRepeat(long clock, int line)
    {
        if (!isInRepeat)
        {
            isInRepeat = true;
            SawRepeat = true;
            isNewestFirst = forwardSteps < 0;
            hasTurned = false;
            sawSecond = false;
        }
        else if (isNewestFirst ? clock > lastClock : clock < lastClock)
        {
            hasTurned = true;
        }

        var isSecond = awaitingRepeat.Remove(clock) || hasTurned;
        if (hasTurned)
            awaitingRepeat.Clear();
        else if (!isSecond && awaitingRepeat.Count < MaxAwaitingRepeat)
            awaitingRepeat[clock] = line;
        sawSecond |= isSecond;
        return isSecond == isNewestFirst ? offsetBefore : offsetAfter;
    }
}
