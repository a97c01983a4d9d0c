namespace HierEdge.Agent.Counting;

/// <summary>
/// Where a source reports on one input. Times are measured since boot. No call waits for the disk or the network.
/// </summary>
internal interface IMeterFeed
{
    /// <summary>A pulse that passed the filter, timed by its leading edge.</summary>
    void Pulse(TimeSpan at);

    /// <summary>The latest pulse is over.</summary>
    void PulseEnded(TimeSpan width);

    /// <summary>A spike on the idle line that was too short to be a pulse.</summary>
    void Rejected();

    /// <summary>
    /// Counts that belong somewhere in a span: pulses known only by their number, or a reading in milliwatt-hours.
    /// Only a signed meter's may be negative.
    /// </summary>
    void Counted(long counts, TimeSpan from, TimeSpan to);

    /// <summary>The input was watched throughout a span, and all that it counted has been reported. Spans never overlap.</summary>
    void Observed(TimeSpan from, TimeSpan to);

    /// <summary>Why the input cannot be read, with the remedy; null once it can. Repeating the same text is harmless.</summary>
    void Fault(string? problem);
}
