namespace HierEdge.Agent.Tests.Counting;

public class ClockStepTests
{
    [Theory]
    [InlineData(-56 * 365 * 24)]
    [InlineData(-24.3)]
    [InlineData(7.7)]
    public void Counts_made_before_NTP_answers_go_to_the_right_hours(double errorHours)
    {
        var bench = Unsynchronised(TimeSpan.FromHours(errorHours));
        bench.Run(minutes: 60, pulsesPerStep: 1);
        bench.Run(minutes: 75, pulsesPerStep: 2);
        Assert.Empty(bench.Hours());

        bench.Time.Synchronise();
        bench.Run(minutes: 46, pulsesPerStep: 2);

        // A span of up to 15 minutes that lies across an hour's end is shared by time.
        var hours = bench.Hours().Select(hour => hour.Split(' ')).ToList();
        Assert.Equal(["09:00 100%", "10:00 100%", "11:00 100%"], hours.Select(hour => $"{hour[1]} {hour[4]}"));
        var kwh = hours.Select(hour => double.Parse(hour[2], null)).ToList();
        Assert.Equal([0.36, 0.72, 0.72], kwh, (expected, actual) => Math.Abs(expected - actual) < 0.005);
        Assert.Equal(1.8, kwh.Sum(), 1e-9);
    }

    [Fact]
    public void Held_counts_survive_a_restart_within_the_boot()
    {
        var bench = Unsynchronised(TimeSpan.FromHours(-24));
        bench.Run(minutes: 30);
        bench.Commit();
        bench.Time.Synchronise();
        bench.Restart();
        bench.Run(minutes: 31);
        Assert.Equal(["03-02 09:00 0.36 kWh 100%"], bench.Hours());
    }

    [Fact]
    public void Counts_of_a_boot_that_never_learnt_the_time_are_kept_as_estimates()
    {
        var bench = Unsynchronised(TimeSpan.FromHours(-24));
        bench.Run(minutes: 30);
        bench.Commit();
        bench.Time.Reboot(TimeSpan.FromMinutes(1));
        bench.Restart();
        Assert.Equal(["03-01 09:00 0.18 kWh 50% estimated"], bench.Hours());
    }

    [Fact]
    public void After_three_days_without_NTP_the_oldest_hours_are_booked_as_estimates()
    {
        var bench = Unsynchronised(TimeSpan.Zero);
        bench.Run(minutes: 73 * 60 + 1);
        Assert.Equal(["03-02 09:00 0.36 kWh 100% estimated"], bench.Hours());
    }

    [Fact]
    public void A_small_step_back_across_the_hour_books_no_pulse_twice()
    {
        var bench = new LedgerBench(TimeZoneInfo.Utc, time => time.Error = TimeSpan.FromMinutes(2));
        bench.Run(minutes: 59);
        bench.Time.Synchronise();
        bench.Ledger.Tick();
        bench.Run(minutes: 62);
        Assert.Equal(["03-02 09:00 0.354 kWh 98%", "03-02 10:00 0.366 kWh 102%"], bench.Hours());
    }

    [Fact]
    public void A_large_correction_takes_the_open_hour_with_it()
    {
        var bench = new LedgerBench(TimeZoneInfo.Utc, time => time.Error = TimeSpan.FromHours(5));
        bench.Run(minutes: 10);
        bench.Time.Synchronise();
        bench.Run(minutes: 51);
        Assert.Equal(["03-02 09:00 0.36 kWh 100%"], bench.Hours());
    }

    private static LedgerBench Unsynchronised(TimeSpan error) =>
        new(TimeZoneInfo.Utc, time => (time.HasNtp, time.Error) = (false, error));
}
