namespace HierEdge.Agent.Inputs.Readings;

/// <summary>One number from a device.</summary>
/// <param name="Value">In the input's own unit.</param>
/// <param name="At">When it arrived, measured since boot.</param>
internal readonly record struct Reading(double Value, TimeSpan At)
{
    /// <summary>When the device says that it took the reading.</summary>
    public DateTimeOffset? Stamp { get; init; }

    /// <summary>The reading should have a stamp, but it has none that can be used.</summary>
    public bool LacksStamp { get; init; }

    /// <summary>Two messages with the same id are one message, delivered twice.</summary>
    public ulong? MessageId { get; init; }

    /// <summary>The reading is known to have waited on its way.</summary>
    public bool IsQueued { get; init; }

    /// <summary><see cref="At"/> is a guess at when a queued reading was taken.</summary>
    public bool IsTimeGuessed { get; init; }
}
