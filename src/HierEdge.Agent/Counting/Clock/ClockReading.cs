namespace HierEdge.Agent.Counting.Clock;

/// <summary>Ties the monotonic clock to the calendar.</summary>
/// <param name="Boot">When the monotonic clock read zero. Only a guess while the clock is untrusted.</param>
/// <param name="SinceBoot">The monotonic clock.</param>
/// <param name="Trust">The reason for believing <paramref name="Boot"/>.</param>
internal readonly record struct ClockReading(DateTimeOffset Boot, TimeSpan SinceBoot, ClockTrust Trust)
{
    public DateTimeOffset Now => Boot + SinceBoot;

    public bool IsTrusted => Trust != ClockTrust.Untrusted;
}

internal enum ClockTrust
{
    Untrusted,

    /// <summary>An NTP client keeps the system clock in step.</summary>
    Synchronised,

    /// <summary>A battery-backed clock agrees with the system clock.</summary>
    HardwareClock,

    /// <summary>The site file vouches for the system clock.</summary>
    Declared,

    /// <summary>The time was known earlier in this boot, and the monotonic clock has carried it on.</summary>
    Holdover,
}

/// <summary>A reading as it is stored, with the boot that its monotonic part belongs to.</summary>
internal sealed record SavedClock(string BootId, DateTimeOffset Boot, DateTimeOffset Now, bool IsTrusted);
