namespace HierEdge.Agent.Counting;

/// <summary>The feed of an input that is read as numbers, and so has to remember its last one across restarts.</summary>
internal interface IReadingFeed : IMeterFeed
{
    /// <summary>The latest mark, which may come from before this boot and then has a negative time.</summary>
    ReadingMark? Mark { get; }

    /// <summary>
    /// Counts and observes the span from <paramref name="from"/> to the mark's time, and moves the mark. All three reach the disk
    /// together, so a crash neither repeats nor drops the counts.
    /// </summary>
    void Advance(ReadingMark mark, long counts, TimeSpan from);
}

/// <summary>A reading that has been accounted for.</summary>
/// <param name="Input">Says what was read, so that a mark is not applied to another register after the site file changed.</param>
/// <param name="Value">The reading.</param>
/// <param name="At">On the monotonic clock.</param>
internal readonly record struct ReadingMark(string Input, double Value, TimeSpan At);
