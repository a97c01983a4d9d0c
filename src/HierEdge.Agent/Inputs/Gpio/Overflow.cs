namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>The number of a line's edges, dropped ones included, and of the pulses that its filter has reported.</summary>
internal readonly record struct LineCounts(long Edges, long Pulses);

/// <summary>
/// Works out how many pulses the kernel dropped from a full queue. Between two moments of rest lie whole pulses, and the
/// edges that were kept show how many edges make one: two on a clean line, where the answer is exact, and more with bounce.
/// </summary>
/// <param name="restBefore">The counts when the line was last at rest before the loss.</param>
/// <param name="from">Every pulse before this time is known.</param>
internal sealed class Overflow(LineCounts restBefore, TimeSpan from)
{
    // A full queue with fewer pulses than this holds noise, not bounce.
    private const int MinKeptPulses = 16;

    private long edgesBeforeKept;
    private LineCounts? firstRest;
    private LineCounts lastRest;

    public TimeSpan From => from;

    public TimeSpan To { get; private set; }

    public void KeptEdgesBegin(TimeSpan at, long edgesBefore)
    {
        To = at;
        edgesBeforeKept = edgesBefore;
        firstRest = null;
    }

    public void Rested(LineCounts counts)
    {
        firstRest ??= counts;
        lastRest = counts;
    }

    /// <summary>The pulses that were not reported; null if the edges were noise, and any number would be invented.</summary>
    public long? LostPulses(long edgesNow, TimeSpan filter)
    {
        if (firstRest is not { } first || lastRest.Pulses - first.Pulses < MinKeptPulses)
            return null;
        double wholePulses = lastRest.Pulses - first.Pulses;
        // The kept edges begin and end with part of a pulse. If there are more edges there than two pulses have, they count too.
        var edgesPerPulse = Math.Max(
            (lastRest.Edges - first.Edges) / wholePulses,
            (edgesNow - edgesBeforeKept) / (wholePulses + 2));
        var lost = (long)Math.Round((first.Edges - restBefore.Edges) / edgesPerPulse) - (first.Pulses - restBefore.Pulses);
        var fitsInTheTime = (lost - 2) * 2 * filter.TotalSeconds <= (To - From).TotalSeconds;
        return fitsInTheTime ? Math.Max(lost, 0) : null;
    }
}
