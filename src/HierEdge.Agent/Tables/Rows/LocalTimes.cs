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
    private bool isInRepeat, isNewestFirst, hasJumpedBack, sawSecondPass;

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
    public long ToUtc(long clock)
    {
        LoadOffsetsAround(clock);
        var isBefore = offsetBefore == offsetAfter || IsOffsetOf(clock, offsetBefore) || !IsOffsetOf(clock, offsetAfter);
        return clock - (isBefore ? offsetBefore : offsetAfter);
    }

    /// <summary>Converts a row's timestamp. The rows must come in the file's order.</summary>
    public long RowToUtc(long clock, int line, out bool isSkipped)
    {
        LoadOffsetsAround(clock);
        isSkipped = false;
        forwardSteps += lastClock == 0 ? 0 : Math.Sign(clock - lastClock);
        var offset = offsetBefore == offsetAfter ? offsetBefore : OffsetNearChange(clock, line, out isSkipped);
        isInRepeat &= offsetBefore != offsetAfter;
        lastClock = clock;
        return clock - offset;
    }

    private void LoadOffsetsAround(long clock)
    {
        if (clock / TimeSpan.TicksPerDay == day)
            return;
        day = clock / TimeSpan.TicksPerDay;
        offsetBefore = OffsetAt((day - 1) * TimeSpan.TicksPerDay);
        offsetAfter = OffsetAt((day + 2) * TimeSpan.TicksPerDay);
    }

    private bool IsOffsetOf(long clock, long offset) => OffsetAt(clock - offset) == offset;

    // The offsets before and after the change both fit a repeated time, and neither fits a skipped time.
    private long OffsetNearChange(long clock, int line, out bool isSkipped)
    {
        var fitsBefore = IsOffsetOf(clock, offsetBefore);
        var fitsAfter = IsOffsetOf(clock, offsetAfter);
        isSkipped = !fitsBefore && !fitsAfter;
        if (fitsBefore && fitsAfter)
            return OffsetInRepeat(clock, line);

        // An interval that ends as the clocks change may be stamped by the old clock.
        var endsOldClock = stampsAreEnds && !fitsBefore && IsOffsetOf(clock - 1, offsetBefore);
        if (endsOldClock && fitsAfter && !(isInRepeat && sawSecondPass) && (isInRepeat || (forwardSteps < 0 && clock == lastClock)))
        {
            isNewestFirst |= !isInRepeat;
            isInRepeat = true;
            hasJumpedBack = true;
            sawSecondPass = true;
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
            hasJumpedBack = false;
            sawSecondPass = false;
        }
        else if (isNewestFirst ? clock > lastClock : clock < lastClock)
        {
            hasJumpedBack = true;
        }

        var isSecondPass = awaitingRepeat.Remove(clock) || hasJumpedBack;
        if (hasJumpedBack)
            awaitingRepeat.Clear();
        else if (!isSecondPass && awaitingRepeat.Count < MaxAwaitingRepeat)
            awaitingRepeat[clock] = line;
        sawSecondPass |= isSecondPass;
        return isSecondPass == isNewestFirst ? offsetBefore : offsetAfter;
    }
}
