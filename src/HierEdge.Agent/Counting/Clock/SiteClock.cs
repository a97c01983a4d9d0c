using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting.Clock;

/// <summary>Decides what time it is, and whether to trust it. Read it about once a second, from one thread.</summary>
internal sealed class SiteClock
{
    private static readonly DateTimeOffset MinPlausibleTime = new(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset MaxPlausibleTime = new(2100, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan MinStep = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxSampleTime = TimeSpan.FromMilliseconds(100);

    /// <summary>How far two good clocks may differ: the hardware clock and ours, or this boot's and the last one's.</summary>
    private static readonly TimeSpan Tolerance = TimeSpan.FromMinutes(2);

    /// <summary>Reading the hardware clock is a transfer on a bus, so the result is kept for a while.</summary>
    private static readonly TimeSpan HardwareClockInterval = TimeSpan.FromSeconds(30);

    /// <summary>A hardware clock shows whole seconds, and is set to the nearest.</summary>
    private static readonly TimeSpan HardwareClockJitter = TimeSpan.FromSeconds(2);

    private readonly TimeProvider time;
    private readonly IClockEvidence evidence;
    private readonly bool isDeclaredTrusted;

    /// <summary>The earliest time of this boot that does not put the present before the last commit.</summary>
    private readonly DateTimeOffset earliestBoot;

    private DateTimeOffset systemBoot;
    private DateTimeOffset? trustedBoot;
    private bool wasSet;
    private (TimeSpan At, bool Agrees)? hardwareClock;

    public SiteClock(TimeProvider time, IClockEvidence evidence, bool isDeclaredTrusted, SavedClock? saved)
    {
        this.time = time;
        this.evidence = evidence;
        this.isDeclaredTrusted = isDeclaredTrusted;
        var sinceBoot = time.SinceBoot();
        systemBoot = time.GetUtcNow() - sinceBoot;
        var sameBoot = saved?.BootId == evidence.BootId ? saved : null;
        earliestBoot = sameBoot?.Boot ?? (saved?.Now ?? MinPlausibleTime) - sinceBoot;
        trustedBoot = sameBoot is { IsTrusted: true } ? sameBoot.Boot : null;
    }

    public string BootId => evidence.BootId;

    public ClockReading Read()
    {
        // An NTP client steps the clock and then reports success. NTP is asked first, so a clock is never trusted before its step.
        var isSynchronised = evidence.IsSynchronised();
        var sinceBoot = FollowSystemClock();
        var trust = isSynchronised ? ClockTrust.Synchronised : TrustWithoutNtp(sinceBoot);
        if (trust != ClockTrust.Untrusted && IsPlausible(systemBoot + sinceBoot))
        {
            trustedBoot = systemBoot;
            return new ClockReading(systemBoot, sinceBoot, trust);
        }
        if (trustedBoot is { } known)
            return new ClockReading(known, sinceBoot, ClockTrust.Holdover);

        var guess = systemBoot > earliestBoot && IsPlausible(systemBoot + sinceBoot) ? systemBoot : earliestBoot;
        return new ClockReading(guess, sinceBoot, ClockTrust.Untrusted);
    }

    private TimeSpan FollowSystemClock()
    {
        var before = time.SinceBoot();
        var wall = time.GetUtcNow();
        var after = time.SinceBoot();

        // A stall between the readings would look like a step.
        if (after - before <= MaxSampleTime && (wall - after - systemBoot).Duration() > MinStep)
        {
            systemBoot = wall - after;
            wasSet = true;
            hardwareClock = null;
        }
        return after;
    }

    private ClockTrust TrustWithoutNtp(TimeSpan sinceBoot)
    {
        // A system clock that is behind the last commit is wrong, unless somebody has just set it.
        if (systemBoot < earliestBoot - Tolerance && !wasSet)
            return ClockTrust.Untrusted;
        if (isDeclaredTrusted)
            return ClockTrust.Declared;
        if (hardwareClock is not { } last || sinceBoot - last.At >= HardwareClockInterval)
            hardwareClock = (sinceBoot, evidence.ReadHardwareClock() - sinceBoot is { } boot && AgreesWithHardwareClock(boot));
        return hardwareClock.Value.Agrees ? ClockTrust.HardwareClock : ClockTrust.Untrusted;
    }

    // A system clock that stepped away from both the hardware clock and the last trusted time is wrong, however small the step.
    private bool AgreesWithHardwareClock(DateTimeOffset hardwareBoot)
    {
        var gap = (systemBoot - hardwareBoot).Duration();
        return gap <= Tolerance && (trustedBoot is not { } known || gap <= (known - hardwareBoot).Duration() + HardwareClockJitter);
    }

    private static bool IsPlausible(DateTimeOffset now) => now >= MinPlausibleTime && now < MaxPlausibleTime;
}
