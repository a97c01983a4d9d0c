namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// Gathers the readings that arrive in a burst after a silence and carry no stamp. They were queued, so each is given the time at which
/// it was probably taken. Otherwise the energy of the whole silence would land in one hour. Readings also wait here for the clock.
/// </summary>
internal sealed class Backlog
{
    public const int MaxReadings = 4096;

    private static readonly TimeSpan MaxQuietTime = TimeSpan.FromSeconds(3);

    /// <summary>A reading that is moved further than this may be in the wrong hour.</summary>
    private static readonly TimeSpan MaxMeasuredShift = TimeSpan.FromMinutes(20);

    private readonly List<Reading> readings = [];

    public int Count => readings.Count;

    public static bool IsSilence(TimeSpan? gap, TimeSpan usual) => gap > 2.5 * usual + MaxQuietTime;

    public void Add(Reading reading) => readings.Add(reading);

    public void Replace(Func<Reading, Reading> change)
    {
        for (var index = 0; index < readings.Count; index++)
            readings[index] = change(readings[index]);
    }

    public bool IsOver(TimeSpan now, TimeSpan? usual) =>
        readings is [.., var last] && now - last.At >= (usual / 4 is { } quiet && quiet < MaxQuietTime ? quiet : MaxQuietTime);

    /// <summary>Some loggers send their newest reading first, and then those that were missed.</summary>
    public void MoveNewestLast(Func<double, double, bool> isNewestFirst)
    {
        if (readings is not [{ Stamp: null } first, .., var last] || !isNewestFirst(first.Value, last.Value))
            return;
        readings.RemoveAt(0);
        readings.Add(first with { At = last.At });
    }

    /// <summary>Removes the readings, and gives them with their probable times.</summary>
    public List<Reading> Take(TimeSpan? heardAt, TimeSpan? usual)
    {
        List<Reading> taken = [.. readings];
        readings.Clear();
        if (taken is [] or [{ IsQueued: false }] || heardAt is not { } start || usual is not { } interval || taken[^1].At <= start)
            return taken;

        // If they are enough to fill the silence, they follow the reading before it. If not, the oldest ones were lost.
        var silence = taken[^1].At - start;
        var step = silence < interval * taken.Count ? silence / taken.Count : interval;
        var end = silence < interval * (taken.Count + 1) ? start + step * taken.Count : taken[^1].At;
        return [.. taken.Select((reading, index) => Moved(reading, end - step * (taken.Count - 1 - index)))];
    }

    private static Reading Moved(Reading reading, TimeSpan at) =>
        reading.Stamp is null && at < reading.At ? reading with { At = at, IsTimeGuessed = reading.At - at > MaxMeasuredShift } : reading;
}
