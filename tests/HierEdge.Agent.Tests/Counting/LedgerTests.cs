using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Counting;

public class LedgerTests
{
    private static readonly Meter Register = new("hvac", new MqttInput("hvac", ReadingKind.Register));

    [Fact]
    public void Pulses_are_booked_into_their_hour_once_it_is_over()
    {
        var bench = new LedgerBench();
        bench.Run(minutes: 59);
        Assert.Empty(bench.Hours());

        bench.Run(minutes: 1);
        bench.Run(minutes: 61, pulsesPerStep: 2);
        Assert.Equal(["03-02 09:00 0.36 kWh 100%", "03-02 10:00 0.72 kWh 100%"], bench.Hours());
    }

    [Fact]
    public void Hours_in_Kolkata_start_at_half_past_the_UTC_hour()
    {
        var bench = new LedgerBench(TimeZoneInfo.FindSystemTimeZoneById("Asia/Kolkata"), _ => { });
        bench.Run(minutes: 91);
        Assert.Equal(["03-02 08:30 0.18 kWh 50%", "03-02 09:30 0.36 kWh 100%"], bench.Hours());
    }

    [Fact]
    public void An_idle_hour_is_zero_but_downtime_is_missing()
    {
        var bench = new LedgerBench();
        bench.Run(minutes: 75, pulsesPerStep: 0);
        bench.Commit();
        bench.Time.Advance(TimeSpan.FromMinutes(135));
        bench.Restart();
        bench.Run(minutes: 31);
        Assert.Equal(["03-02 09:00 0 kWh 100%", "03-02 10:00 0 kWh 25%", "03-02 12:00 0.18 kWh 50%"], bench.Hours());
    }

    [Fact]
    public void A_crash_costs_only_what_came_after_the_last_commit()
    {
        var bench = new LedgerBench();
        bench.Run(minutes: 30);
        bench.Commit();
        bench.Run(minutes: 6);
        bench.Restart();
        bench.Run(minutes: 25);
        Assert.Equal(["03-02 09:00 0.324 kWh 90%"], bench.Hours());
        Assert.Equal(330, bench.Ledger.Meters()[0].Counters.Pulses);
    }

    [Fact]
    public void A_pulse_reported_after_its_hour_was_closed_still_goes_to_that_hour()
    {
        var bench = new LedgerBench();
        var at = bench.Time.SinceBoot();
        bench.Run(minutes: 70, pulsesPerStep: 0);
        bench.Ledger.Inputs[0].Pulse(at);
        bench.Ledger.Tick();
        Assert.Equal(["03-02 09:00 0.001 kWh 100%"], bench.Hours());
    }

    [Fact]
    public void Pulses_faster_than_max_kw_are_counted_and_their_hour_is_flagged()
    {
        var bench = new LedgerBench(LedgerBench.Pulsed("hvac") with { MaxKw = 3.6 });
        bench.Run(minutes: 60, pulsesPerStep: 10);
        bench.Run(minutes: 1, pulsesPerStep: 30);
        bench.Run(minutes: 60, pulsesPerStep: 0);
        Assert.Equal(["03-02 09:00 3.6 kWh 100%", "03-02 10:00 0.18 kWh 100% suspect"], bench.Hours());
    }

    [Fact]
    public void A_reading_that_spans_hours_is_shared_out_whole_and_marked_estimated()
    {
        var bench = new LedgerBench(Register);
        var from = bench.Time.SinceBoot();
        bench.Time.Advance(TimeSpan.FromHours(3));

        bench.Ledger.Inputs[0].Counted(1_000_000, from, bench.Time.SinceBoot());
        bench.Ledger.Inputs[0].Observed(from, bench.Time.SinceBoot());
        bench.Time.Advance(TimeSpan.FromMinutes(1));
        bench.Ledger.Tick();
        Assert.Equal(
            ["03-02 09:00 0.333333 kWh 100%", "03-02 10:00 0.333333 kWh 100%", "03-02 11:00 0.333334 kWh 100%"],
            bench.Hours().Select(hour => hour[..hour.IndexOf(" estimated", StringComparison.Ordinal)]));
    }

    [Fact]
    public void Power_follows_the_pulse_rate_and_falls_when_pulses_stop()
    {
        var bench = new LedgerBench();
        Assert.Null(bench.Ledger.Meters()[0].PowerKw);

        bench.Run(minutes: 1, pulsesPerStep: 10);
        Assert.Equal(3.6, Assert.NotNull(bench.Ledger.Meters()[0].PowerKw), 1e-6);

        bench.Run(minutes: 10, pulsesPerStep: 0);
        Assert.InRange(Assert.NotNull(bench.Ledger.Meters()[0].PowerKw), 0, 0.02);
    }

    [Fact]
    public void A_fault_is_logged_once_and_so_is_its_end()
    {
        var bench = new LedgerBench();
        foreach (var problem in new[] { null, "no chip", "no chip", null })
            bench.Ledger.Inputs[0].Fault(problem);
        Assert.Equal(["hvac: no chip", "hvac: the input works again."], bench.Log);
    }
}
