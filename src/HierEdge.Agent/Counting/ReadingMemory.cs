namespace HierEdge.Agent.Counting;

/// <summary>
/// All that the judge of one series of readings has to remember across a restart. Values are in the reading's own unit, and times are
/// measured since <see cref="Boot"/>. These names are part of the store's format.
/// </summary>
/// <param name="Input">Names what is read, so that the memory is never applied to another input after the site file changes.</param>
internal sealed record ReadingMemory(string Input)
{
    public DateTimeOffset Boot { get; init; }

    /// <summary>The latest reading that has been counted.</summary>
    public Level? Counted { get; init; }

    /// <summary>The readings in doubt, in order.</summary>
    public Level[] Held { get => field ?? []; init; }

    /// <summary>Readings in doubt that rose like a meter's, until others interrupted them. They are taken up again if they go on.</summary>
    public Level[] Interrupted { get => field ?? []; init; }

    /// <summary>Since when every reading has been in doubt.</summary>
    public TimeSpan? DoubtSince { get; init; }

    public TimeSpan? HeardAt { get; init; }

    public TimeSpan? UsualInterval { get; init; }

    public MeterPace Pace { get; init; }

    /// <summary>Where a register stood before each of its latest breaks, the newest first.</summary>
    public FormerLevel[] FormerLevels { get => field ?? []; init; }

    /// <summary>The first value of a register since its latest break.</summary>
    public double LevelStart { get; init; }

    public TimeSpan? ResetAt { get; init; }

    /// <summary>Counts that a register has taken back. Its next rises make up for them, because a total cannot fall.</summary>
    public long OwedCounts { get; init; }

    public DateTimeOffset? NewestStamp { get; init; }

    public ulong? LastMessageId { get; init; }

    /// <summary>The spans between stamped readings in which a late reading is still new.</summary>
    public StampGap[] Gaps { get => field ?? []; init; }

    /// <summary>Gives the same moments, measured since another boot.</summary>
    public ReadingMemory Since(DateTimeOffset boot)
    {
        if (boot == Boot)
            return this;
        var shift = Boot - boot;
        Level Shifted(Level level) => level with { From = level.From + shift, Until = level.Until + shift };
        return this with
        {
            Boot = boot,
            Counted = Counted is { } counted ? Shifted(counted) : null,
            Held = [.. Held.Select(Shifted)],
            Interrupted = [.. Interrupted.Select(Shifted)],
            DoubtSince = DoubtSince + shift,
            HeardAt = HeardAt + shift,
            FormerLevels = [.. FormerLevels.Select(former => former with { At = former.At + shift })],
            ResetAt = ResetAt + shift,
        };
    }
}

/// <summary>A value, and the span for which it stood.</summary>
internal readonly record struct Level(double Value, TimeSpan From, TimeSpan Until);

/// <summary>What a meter has been seen to do.</summary>
/// <param name="Steps">How many of its readings have shown energy.</param>
/// <param name="LargestStep">The most that one reading has added.</param>
/// <param name="PeakPerHour">Its highest rate.</param>
/// <param name="LastStep">What the latest of those readings added.</param>
/// <param name="SmallestStep">The least that one of them has added.</param>
/// <param name="Total">What they have all added.</param>
internal readonly record struct MeterPace(
    long Steps, double LargestStep, double PeakPerHour, double LastStep, double SmallestStep, double Total);

/// <summary>A level that a register has left, with all that has been counted since.</summary>
internal readonly record struct FormerLevel(double Value, TimeSpan At, long CountsSince);

/// <summary>Two stamped readings with none between them. The span is observed if its energy has been counted already.</summary>
internal readonly record struct StampGap(DateTimeOffset From, DateTimeOffset To, bool IsObserved, double FromValue = 0, double ToValue = 0)
{
    public bool Holds(DateTimeOffset stamp) => From < stamp && stamp < To;
}

/// <summary>The latest counted reading, as the first release stored it.</summary>
internal sealed record SavedMark(string Input, double Value, DateTimeOffset At)
{
    public ReadingMemory ToMemory() => new(Input) { Boot = At, Counted = new Level(Value, default, default), LevelStart = Value };
}

/// <summary>The memories of all the readings of one meter.</summary>
internal sealed class ReadingMemories(IEnumerable<ReadingMemory> saved)
{
    // A memory from an earlier run is tied to the calendar, and one from this run to the monotonic clock. A step of the clock
    // therefore moves only the first kind.
    private readonly Dictionary<string, ReadingMemory> earlier = saved.DistinctBy(each => each.Input).ToDictionary(each => each.Input);
    private readonly Dictionary<string, ReadingMemory> present = [];
    private readonly HashSet<string> claimed = [];

    /// <summary>The name of one number of a list.</summary>
    public static string NameOf(string input, int index) => FormattableString.Invariant($"{input}#{index}");

    public IReadOnlyList<string> Claim(string input)
    {
        List<string> names =
            [.. earlier.Keys.Concat(present.Keys).Where(name => name == input || name.StartsWith($"{input}#", StringComparison.Ordinal))];
        claimed.UnionWith(names);
        return names;
    }

    public ReadingMemory Recall(string name, DateTimeOffset boot) =>
        present.GetValueOrDefault(name) ?? earlier.GetValueOrDefault(name)?.Since(boot) ?? new ReadingMemory(name);

    public void Keep(ReadingMemory memory)
    {
        earlier.Remove(memory.Input);
        present[memory.Input] = memory;
    }

    /// <summary>Null if there is nothing to store.</summary>
    public ReadingMemory[]? Save(DateTimeOffset boot, bool hasCounted) => earlier.Count + present.Count == 0 ? null :
    [
        .. earlier.Values.Where(memory => !hasCounted || claimed.Contains(memory.Input)),
        .. present.Values.Select(memory => memory with { Boot = boot }),
    ];
}
