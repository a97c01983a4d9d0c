namespace HierEdge.Agent.Counting.Clock;

/// <summary>Ties the monotonic clock to the calendar.</summary>
/// <param name="Boot">When the monotonic clock read zero. It is only a guess while the clock is untrusted.</param>
/// <param name="SinceBoot">The monotonic clock.</param>
/// <param name="Trust">Why <paramref name="Boot"/> is taken to be right.</param>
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

    /// <summary>The site file says that the system clock is right.</summary>
    Declared,

    /// <summary>The time was known earlier in this boot, and the monotonic clock has carried it on.</summary>
    Holdover,
}

/// <summary>A reading as it is stored, with the boot that its monotonic part belongs to.</summary>
internal sealed record SavedClock(string BootId, DateTimeOffset Boot, DateTimeOffset Now, bool IsTrusted);

/// <summary>The state of the clock as <c>status</c> and <c>doctor</c> print it.</summary>
internal static class ClockWords
{
    public static string Describe(ClockTrust trust) => trust switch
    {
        ClockTrust.Synchronised => "set by NTP",
        ClockTrust.HardwareClock => "agrees with the hardware clock",
        ClockTrust.Declared => "trusted by the site file",
        ClockTrust.Holdover => "running on from the last good time",
        _ => "NOT trusted: counts are held until NTP sets it (or set clock = \"trusted\" under [site])",
    };
}
