using HierEdge.Agent.Counting.Clock;

namespace HierEdge.Agent.Counting;

/// <summary>The feed of an input that is read as numbers, whose judge has to remember things across restarts.</summary>
internal interface IReadingFeed : IMeterFeed
{
    ClockReading Clock { get; }

    /// <summary>
    /// Gives the names of the stored memories that start with an input's name, and keeps them. A memory that no input has claimed is
    /// dropped once the meter counts again, because its register would then count the same energy twice.
    /// </summary>
    IReadOnlyList<string> Claim(string input);

    /// <summary>The latest memory of that name, with its times measured since this boot. It is empty for a new name.</summary>
    ReadingMemory Recall(string name);

    /// <summary>Stores a memory and enters counts. They reach the disk together, so a crash neither repeats nor drops any.</summary>
    void Enter(InputPart part, ReadingMemory memory, IEnumerable<CountEntry> entries);

    /// <summary>Tells the operator why something was not counted. A note replaces the one of the same kind.</summary>
    void Note(NoteKind kind, string text);

    /// <summary>Why the input is not being counted just now, although it may be healthy; null when that is over.</summary>
    void Waiting(string? reason);
}

/// <summary>One of the numbers that an input adds up, such as the second of three phases.</summary>
internal readonly record struct InputPart(int Index, int Count);

/// <summary>Milliwatt-hours that belong to a span of time, which is measured since boot.</summary>
internal readonly record struct CountEntry(long Counts, TimeSpan From, TimeSpan To)
{
    /// <summary>The span adds to the coverage of its hours.</summary>
    public bool IsObserved { get; init; }

    /// <summary>The span is a guess.</summary>
    public bool IsEstimated { get; init; }

    /// <summary>The span is not the input's latest, so it says nothing about the present power.</summary>
    public bool IsLate { get; init; }

    /// <summary>The counts are in the totals already. Several such entries move them between hours, and add up to zero.</summary>
    public bool IsMove { get; init; }
}
