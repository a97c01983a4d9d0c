namespace HierEdge.Agent.Platform;

/// <summary>What the system knows about its own clock.</summary>
internal interface IClockEvidence
{
    /// <summary>Changes whenever the monotonic clock starts again from zero.</summary>
    string BootId { get; }

    bool IsSynchronised();

    /// <summary>The battery-backed clock, on a board that has one.</summary>
    DateTimeOffset? ReadHardwareClock();
}
