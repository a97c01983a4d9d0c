using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Readings;

public sealed class RegisterTests
{
    private static readonly Meter Plain = Rig.Meter(ReadingKind.Register);

    private readonly Rig rig = new(Plain);

    [Theory]
    [InlineData("the first reading is only a baseline", 2, 5000.0, 5001.0, 5002.0)]
    [InlineData("a decimal dial wraps", 3, 99_998.5, 99_999.5, 0.5, 1.5)]
    [InlineData("a 16-bit counter wraps on to zero", 3, 65_534.0, 65_535.0, 0.0, 1.0)]
    [InlineData("a reset", 2.5, 5000.0, 5001.0, 0.5, 1.5)]
    [InlineData("a reset to zero", 2, 5000.0, 5001.0, 0.0, 1.0)]
    [InlineData("one zero", 3, 5000.0, 5001.0, 0.0, 5003.0)]
    [InlineData("one zero near the end of the dial", 2, 99_996.0, 99_997.0, 0.0, 99_998.0)]
    [InlineData("one small value", 3, 5000.0, 5001.0, 50.0, 5003.0)]
    [InlineData("one huge value", 3, 5000.0, 5001.0, 4_294_967_295.0, 5003.0)]
    [InlineData("a huge value twice", 5, 5000.0, 5001.0, 65_535.0, 65_535.0, 5004.0, 5005.0)]
    [InlineData("a zero before the first true reading", 2, 0.0, 5000.0, 5001.0, 5002.0)]
    [InlineData("an old message again", 3, 5000.0, 5001.0, 5002.0, 5001.0, 5003.0)]
    [InlineData("a device that boots from an older total", 3, 5000.0, 5001.0, 4990.0, 4991.0, 4992.0)]
    [InlineData("a used meter is fitted", 3, 5000.0, 5001.0, 81_000.0, 81_001.0, 81_002.0)]
    [InlineData("a load of 30 MW", 1500, 5000.0, 5500.0, 6000.0, 6500.0)]
    public void Only_real_energy_is_counted(string story, double kwh, params double[] readings)
    {
        rig.Every(1, readings);
        rig.Wait(2);

        Assert.Equal((story, kwh), (story, rig.Kwh));
    }

    [Fact]
    public void A_declared_end_is_in_the_registers_own_unit()
    {
        var inWh = new Rig(Rig.Meter(ReadingKind.Register, unitScale: 1e-3, wrapsAt: 50_000));

        inWh.Every(1, 49_000, 49_700, 400, 1100);

        Assert.Equal(2.1, inWh.Kwh);
    }

    [Fact]
    public void A_glitch_is_counted_as_rejected_and_costs_no_coverage()
    {
        rig.Every(15, 100, 101, 0, 103, 104);

        Assert.Equal(["09:00 4 kWh 100%"], rig.Hours());
        Assert.Equal(1, rig.Report.Counters.Rejected);
    }

    [Theory]
    [InlineData(5000, 5012, 5013)]
    [InlineData(99_995, 7, 8)]
    public void What_ran_on_while_the_agent_was_down_is_spread_over_the_downtime(double before, double after, double next)
    {
        rig.Send(before);
        rig.Bench.Commit();
        rig.Restart(minutesDown: 180);
        rig.Every(15, after, next);

        Assert.Equal(
            ["09:00 4 kWh 100% estimated", "10:00 4 kWh 100% estimated", "11:00 4 kWh 100% estimated", "12:00 1 kWh 25%"],
            rig.Hours());
    }

    [Fact]
    public void A_reset_while_the_agent_was_down_leaves_the_time_before_it_missing()
    {
        rig.Send(5000);
        rig.Bench.Commit();
        rig.Restart(minutesDown: 180);
        rig.Every(15, 6, 7, 8, 9);

        Assert.Equal(["10:00 2 kWh 50% estimated", "11:00 4 kWh 100% estimated", "12:00 3 kWh 75%"], rig.Hours());
    }

    [Fact]
    public void A_crash_neither_repeats_nor_drops_what_came_after_the_last_commit()
    {
        rig.Every(10, 100, 101);
        rig.Bench.Commit();
        rig.Every(10, 102, 103);
        rig.Restart(minutesDown: 20);
        rig.Every(10, 106, 106);

        Assert.Equal(["09:00 6 kWh 100%", "10:00 0 kWh 17%"], rig.Hours());
    }

    [Fact]
    public void After_a_boot_the_catch_up_waits_for_the_clock()
    {
        rig.Send(100);
        rig.Bench.Commit();
        rig.Bench.Time.Reboot(TimeSpan.FromHours(2), believing: DateTimeOffset.UnixEpoch);
        rig.Restart(minutesDown: 0);
        rig.Every(2, 108);
        rig.Bench.Time.Synchronise();
        rig.Wait(3);

        Assert.Equal(["09:00 4 kWh 100% estimated", "10:00 4 kWh 100% estimated"], rig.Hours());
    }

    [Fact]
    public void Hours_of_zeros_from_a_bridge_are_not_hours_of_no_use()
    {
        rig.Every(15, 5000, 0, 0, 0, 0, 0, 0, 0, 5008);
        rig.Wait(30);

        Assert.Equal(["09:00 4 kWh 100% estimated", "10:00 4 kWh 100% estimated"], rig.Hours());
    }

    [Fact]
    public void A_daily_counter_that_rests_at_zero_is_observed()
    {
        rig.Every(15, 20, 21, 22, 23, 0, 0, 0, 0, 0);

        Assert.Equal(["09:00 3 kWh 75%", "10:00 0 kWh 100%"], rig.Hours());
    }

    [Fact]
    public void A_retained_reading_is_neither_a_baseline_nor_a_sign_of_life()
    {
        rig.Send("4990", isRetained: true);
        rig.Wait(180);
        Assert.Contains("No live reading has come on meter", rig.Report.Problem);

        rig.Every(15, 5000, 5001);

        Assert.Equal(["12:00 1 kWh 25%"], rig.Hours());
        Assert.Null(rig.Report.Problem);
    }

    [Fact]
    public void Two_readings_that_arrive_together_show_no_power()
    {
        rig.Every(0.001, 100, 100.5);

        Assert.Equal((0.5, null), (rig.Kwh, rig.Report.PowerKw));
    }

    [Fact]
    public void A_mark_is_not_applied_to_another_register()
    {
        rig.Every(1, 100, 101);
        rig.Bench.Commit();
        rig.Restart(minutesDown: 1, Plain with { Input = new MqttInput("other", ReadingKind.Register) });
        rig.Send(110, "other");
        rig.Send(111, "other");

        Assert.Equal(2, rig.Kwh);
    }

    [Fact]
    public void A_mark_keeps_the_name_that_stores_already_hold() => Assert.Equal(
        "Register|meters/ups|ENERGY.Total|0.001",
        new MqttInput("meters/ups", ReadingKind.Register) { JsonPath = "ENERGY.Total", UnitScale = 1e-3 }.MarkName);

    [Fact]
    public void A_net_register_runs_both_ways_and_a_zero_is_no_export()
    {
        var net = new Rig(Plain with { IsSigned = true });

        net.Every(12, 80, 83, 0, 81, 80, 81);

        Assert.Equal((4, 3), (net.Kwh, net.ExportKwh));
        Assert.Equal(["09:00 1 kWh 100%"], net.Hours());
    }

    [Fact]
    public void Import_and_export_registers_make_net_hours()
    {
        var pair = new Rig(Plain with { IsSigned = true, ExportInput = new MqttInput("export", ReadingKind.Register) });
        for (var quarter = 0; quarter <= 4; quarter++)
        {
            pair.Send(700 + 2 * quarter, "export");
            pair.Every(15, 100 + 0.5 * quarter);
        }

        Assert.Equal((2, 8), (pair.Kwh, pair.ExportKwh));
        Assert.Equal(["09:00 -6 kWh 100%"], pair.Hours());
    }
}
