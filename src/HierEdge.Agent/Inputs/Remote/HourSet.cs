namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Hours from <paramref name="From"/> up to but excluding <paramref name="To"/>, numbered by their UTC hour.</summary>
internal readonly record struct HourRange(int From, int To)
{
    public static int NumberOf(DateTimeOffset start) => (int)(start.UtcTicks / TimeSpan.TicksPerHour);

    public bool Contains(int hour) => hour >= From && hour < To;

    public bool Overlaps(HourRange other) => From < other.To && other.From < To;
}

/// <summary>A set of hours, held as runs, so that an unbroken history costs one entry.</summary>
internal sealed class HourSet
{
    private readonly List<HourRange> runs = [];

    public bool Contains(int hour) => runs.Exists(run => run.Contains(hour));

    public void Add(HourRange range)
    {
        // The runs that touch the range are merged into it. The search starts at the end, where most hours are added.
        var after = runs.Count;
        while (after > 0 && runs[after - 1].From > range.To)
            after--;
        var first = after;
        for (; first > 0 && runs[first - 1].To >= range.From; first--)
            range = new HourRange(Math.Min(range.From, runs[first - 1].From), Math.Max(range.To, runs[first - 1].To));
        runs.RemoveRange(first, after - first);
        runs.Insert(first, range);
    }

    public void ForgetBefore(int hour) => runs.RemoveAll(run => run.To < hour);

    /// <summary>The parts of a range that are not in the set, earliest first.</summary>
    public IEnumerable<HourRange> Gaps(HourRange within)
    {
        var from = within.From;
        foreach (var run in runs.Where(within.Overlaps))
        {
            if (run.From > from)
                yield return new HourRange(from, run.From);
            from = run.To;
        }
        if (from < within.To)
            yield return new HourRange(from, within.To);
    }
}
