using HierEdge.Agent.Inputs.Gpio;
using static HierEdge.Agent.Tests.Counting.LedgerBench;

namespace HierEdge.Agent.Tests.Counting;

public class RewiringTests
{
    [Fact]
    public void A_new_pulse_constant_rescales_nothing_that_was_counted_before()
    {
        var bench = new LedgerBench();
        bench.Run(minutes: 30);
        bench.Commit();
        bench.Restart(Pulsed("hvac", pulsesPerKwh: 2000));
        Assert.Equal(0.18, bench.Total("hvac"));

        bench.Run(minutes: 31);
        Assert.Equal(["03-02 09:00 0.27 kWh 100%"], bench.Hours());
    }

    [Fact]
    public void A_sum_does_not_fall_when_a_meter_is_removed_and_the_meter_goes_on_when_it_is_back()
    {
        var bench = new LedgerBench(Pulsed("floor/hvac"), Pulsed("floor/ups"));
        bench.Run(minutes: 10);
        bench.Commit();
        bench.Restart(Pulsed("floor/hvac"));
        bench.Run(minutes: 10);
        Assert.Equal(0.18, bench.Total("floor"));

        bench.Restart(Pulsed("floor/hvac"), Pulsed("floor/ups"));
        bench.Run(minutes: 10);
        Assert.Equal((0.3, 0.12), (bench.Total("total"), bench.Total("floor/ups")));
        Assert.Equal(120, bench.Ledger.Meters()[1].Counters.Pulses);
    }

    [Fact]
    public void A_renamed_meter_keeps_its_total_and_its_open_hour_however_often_it_restarts()
    {
        var bench = new LedgerBench();
        bench.Run(minutes: 30);
        for (var restart = 0; restart < 2; restart++)
        {
            bench.Commit();
            bench.Restart(Pulsed("roof/chiller") with { RenamedFrom = "hvac" });
            bench.Run(minutes: 16);
        }
        Assert.Equal(["03-02 09:00 0.36 kWh 100%"], bench.Hours("roof/chiller"));
        Assert.Equal((0.372, 0.372), (bench.Total("roof/chiller"), bench.Total("total")));
    }

    [Fact]
    public void A_mains_meter_is_its_nodes_total_and_the_remainder_has_none()
    {
        var bench = new LedgerBench(Pulsed("total", pulsesPerKwh: 100), Pulsed("hvac"));
        bench.Run(minutes: 10);
        Assert.Equal(0.6, bench.Total("total"));
        Assert.DoesNotContain(bench.Commit().Totals, total => total.Node == "other");
    }

    [Fact]
    public void A_signed_meter_has_net_hours_and_two_totals()
    {
        var bench = new LedgerBench(Pulsed("hvac") with { IsSigned = true, ExportInput = new GpioInput(null, 1) });
        bench.Run(minutes: 10, input: 0);
        bench.Run(minutes: 50, input: 1);
        bench.Run(minutes: 1, pulsesPerStep: 0);
        Assert.Equal(["03-02 09:00 -0.24 kWh 100%"], bench.Hours());
        var total = bench.Ledger.Meters()[0].Total;
        Assert.Equal((0.06, 0.3), (total.ImportKwh, total.ExportKwh));
    }

    [Fact]
    public void Setting_the_dial_leaves_the_total_alone_and_shows_drift_the_next_time()
    {
        var bench = new LedgerBench();
        bench.Run(minutes: 10);
        Assert.Null(bench.Ledger.SetDial("hvac", 5000).PreviousKwh);
        Assert.Equal(0.06, bench.Total("hvac"));

        bench.Restart();
        bench.Run(minutes: 10);
        Assert.Equal(5000.06, bench.Ledger.SetDial("hvac", 5000.07).ExpectedKwh, 1e-9);
    }
}
