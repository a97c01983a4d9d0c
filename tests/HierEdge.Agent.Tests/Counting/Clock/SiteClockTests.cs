using HierEdge.Agent.Counting.Clock;

namespace HierEdge.Agent.Tests.Counting.Clock;

public class SiteClockTests
{
    private static readonly DateTimeOffset Noon = new(2026, 3, 2, 12, 0, 0, TimeSpan.Zero);
    private static readonly SavedClock AnHourAgo = new("an earlier boot", Noon.AddDays(-9), Noon.AddHours(-1), IsTrusted: true);

    private readonly SimulatedClock time = new(Noon) { HasNtp = false };

    [Fact]
    public void A_plausible_time_without_NTP_or_a_hardware_clock_is_only_a_guess() =>
        Assert.Equal((ClockTrust.Untrusted, Noon), Read(Start()));

    [Fact]
    public void After_a_boot_in_1970_the_guess_goes_on_from_the_last_commit_until_NTP_answers()
    {
        time.Error = DateTimeOffset.UnixEpoch - Noon;
        var clock = Start(AnHourAgo);
        time.Advance(TimeSpan.FromMinutes(5));
        Assert.Equal((ClockTrust.Untrusted, Noon.AddMinutes(-55)), Read(clock));

        time.Synchronise();
        Assert.Equal((ClockTrust.Synchronised, Noon.AddMinutes(5)), Read(clock));
    }

    [Fact]
    public void A_hardware_clock_is_trusted_only_if_the_system_clock_agrees_with_it()
    {
        time.HasHardwareClock = true;
        Assert.Equal(ClockTrust.HardwareClock, Start().Read().Trust);

        time.Error = TimeSpan.FromDays(-1);
        Assert.Equal(ClockTrust.Untrusted, Start().Read().Trust);
    }

    [Fact]
    public void A_small_step_away_from_the_hardware_clock_is_ignored()
    {
        time.HasHardwareClock = true;
        var clock = Start();
        clock.Read();
        time.Error = TimeSpan.FromSeconds(-58);

        Assert.Equal((ClockTrust.Holdover, Noon), Read(clock));
    }

    [Fact]
    public void Once_the_time_is_known_a_step_without_NTP_is_ignored_even_across_a_restart()
    {
        time.Synchronise();
        var clock = Start();
        var known = clock.Read();
        (time.HasNtp, time.Error) = (false, TimeSpan.FromDays(3));

        Assert.Equal((ClockTrust.Holdover, Noon), Read(clock));
        Assert.Equal((ClockTrust.Holdover, Noon), Read(Start(new SavedClock(time.BootId, known.Boot, Noon, IsTrusted: true))));
    }

    [Fact]
    public void A_declared_clock_is_trusted_but_not_in_1970()
    {
        Assert.Equal((ClockTrust.Declared, Noon), Read(Start(AnHourAgo, isDeclared: true)));

        time.Error = DateTimeOffset.UnixEpoch - Noon;
        Assert.Equal(ClockTrust.Untrusted, Start(isDeclared: true).Read().Trust);
    }

    [Fact]
    public void A_declared_clock_behind_the_store_is_trusted_once_somebody_sets_it()
    {
        time.Error = TimeSpan.FromDays(-1);
        var clock = Start(AnHourAgo, isDeclared: true);
        Assert.Equal(ClockTrust.Untrusted, clock.Read().Trust);

        time.Error = TimeSpan.FromHours(-2);
        Assert.Equal((ClockTrust.Declared, Noon.AddHours(-2)), Read(clock));
    }

    private static (ClockTrust, DateTimeOffset) Read(SiteClock clock) => (clock.Read().Trust, clock.Read().Now);

    private SiteClock Start(SavedClock? saved = null, bool isDeclared = false) => new(time, time, isDeclared, saved);
}
