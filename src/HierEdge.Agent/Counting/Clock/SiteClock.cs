using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting.Clock;

/// <summary>Decides what time it is, and whether to believe it. Read it about once a second, from one thread.</summary>
internal sealed class SiteClock
{
    private static readonly DateTimeOffset EarliestPlausible = new(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset LatestPlausible = new(2100, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan SmallestStep = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestSample = TimeSpan.FromMilliseconds(100);

    /// <summary>How far two good clocks may differ: the hardware clock and ours, or this boot's and the last one's.</summary>
    private static readonly TimeSpan Tolerance = TimeSpan.FromMinutes(2);

    /// <summary>Reading the hardware clock is a transfer on a bus, so its verdict is kept for a while.</summary>
    private static readonly TimeSpan HardwareClockInterval = TimeSpan.FromSeconds(30);

    /// <summary>A hardware clock shows whole seconds, and is set to the nearest.</summary>
    private static readonly TimeSpan HardwareClockJitter = TimeSpan.FromSeconds(2);

    private readonly TimeProvider time;
    private readonly IClockEvidence evidence;
    private readonly bool isDeclaredTrusted;

    /// <summary>Time does not run backwards, so this boot cannot have begun so early that now precedes the last commit.</summary>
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
        earliestBoot = sameBoot?.Boot ?? (saved?.Now ?? EarliestPlausible) - sinceBoot;
        trustedBoot = sameBoot is { IsTrusted: true } ? sameBoot.Boot : null;
    }

    public string BootId => evidence.BootId;

    public ClockReading Read()
    {
        // Asked first: an NTP client steps the clock and then reports success, so the step is seen no later than the trust.
        var isSynchronised = evidence.IsSynchronised();
        var sinceBoot = FollowSystemClock();
        var trust = isSynchronised ? ClockTrust.Synchronised : Judge(sinceBoot);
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
        if (after - before <= LongestSample && (wall - after - systemBoot).Duration() > SmallestStep)
        {
            systemBoot = wall - after;
            wasSet = true;
            hardwareClock = null;
        }
        return after;
    }

    private ClockTrust Judge(TimeSpan sinceBoot)
    {
        // A clock behind the store has lost time, unless somebody has just set it.
        if (systemBoot < earliestBoot - Tolerance && !wasSet)
            return ClockTrust.Untrusted;
        if (isDeclaredTrusted)
            return ClockTrust.Declared;
        if (hardwareClock is not { } last || sinceBoot - last.At >= HardwareClockInterval)
            hardwareClock = (sinceBoot, evidence.ReadHardwareClock() - sinceBoot is { } boot && Confirms(boot));
        return hardwareClock.Value.Agrees ? ClockTrust.HardwareClock : ClockTrust.Untrusted;
    }

    // A step away from both the hardware clock and the time that we knew is a mistake, however small.
    private bool Confirms(DateTimeOffset hardwareBoot)
    {
        var gap = (systemBoot - hardwareBoot).Duration();
        return gap <= Tolerance && (trustedBoot is not { } known || gap <= (known - hardwareBoot).Duration() + HardwareClockJitter);
    }

    private static bool IsPlausible(DateTimeOffset now) => now >= EarliestPlausible && now < LatestPlausible;
}
