using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Readings;

public sealed class IntervalAndPowerTests
{
    private readonly Rig energy = new(Rig.Meter(ReadingKind.Energy));
    private readonly Rig power = new(Rig.Meter(ReadingKind.Power, unitScale: 1e-3));

    [Fact]
    public void Missed_intervals_are_missing_coverage()
    {
        energy.Every(15, 0, 1, 1, 1, 1);
        energy.Wait(30);
        energy.Every(15, 1, 1);

        Assert.Equal(["09:00 4 kWh 100%", "10:00 2 kWh 50%"], energy.Hours());
    }

    [Fact]
    public void The_first_interval_after_a_restart_goes_to_its_own_hour()
    {
        energy.Every(60, 0, 4);
        energy.Bench.Commit();
        energy.Restart(minutesDown: 60);
        energy.Every(60, 5, 6);

        Assert.Equal(["09:00 4 kWh 100%", "11:00 5 kWh 100%", "12:00 6 kWh 100%"], energy.Hours());
    }

    [Fact]
    public void An_interval_counts_once_if_it_is_stamped_and_never_if_it_is_retained()
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Energy, "kwh"));

        rig.Send("""{"ts":0,"kwh":2}""", isRetained: true);
        foreach (var stamp in (int[])[1, 2, 2, 1, 3])
            rig.Send($$"""{"ts":{{stamp}},"kwh":2}""");

        Assert.Equal(6, rig.Kwh);
    }

    [Theory]
    [InlineData(3, 1, 1.0, 1.0, 65_535.0, 1.0)]
    [InlineData(241, 0, 1.0, 80.0, 70.0, 90.0)]
    public void A_huge_interval_counts_only_if_the_next_bears_it_out(double kwh, int rejected, params double[] values)
    {
        energy.Every(15, values);

        Assert.Equal((kwh, rejected), (energy.Kwh, energy.Report.Counters.Rejected));
    }

    [Fact]
    public void Power_stands_until_the_next_reading()
    {
        power.Every(15, 4000, 8000, 0, 2000, 0);

        Assert.Equal("09:00 3.5 kWh 100%", power.Hours()[0]);
    }

    [Fact]
    public void Silence_is_missing_coverage_and_does_not_thin_out_the_power()
    {
        power.Every(1, Enumerable.Repeat(6000.0, 30));
        power.Wait(12);
        power.Every(1, 6000);
        Assert.Equal(6, power.Report.PowerKw ?? 0, 1e-6);
        power.Every(1, Enumerable.Repeat(6000.0, 17));

        Assert.Equal(["09:00 4.8 kWh 80%"], power.Hours());
    }

    [Fact]
    public void Power_is_not_held_across_a_broker_outage_nor_taken_from_a_retained_message()
    {
        power.Every(1, Enumerable.Repeat(6000.0, 30));
        power.Disconnect();
        power.Wait(2);
        power.Connect();
        power.Send("6000", isRetained: true);
        power.Wait(1);
        power.Every(1, Enumerable.Repeat(6000.0, 27));

        Assert.Equal(["09:00 5.7 kWh 95%"], power.Hours());
    }

    [Theory]
    [InlineData(0.3, 1, 6e3, 6e3, 9_999_999.0, 6e3)]
    [InlineData(60.1, 0, 6e3, 1.2e6, 1.2e6, 1.2e6)]
    public void A_huge_power_counts_only_if_the_next_bears_it_out(double kwh, int rejected, params double[] watts)
    {
        power.Every(1, watts);

        Assert.Equal((kwh, rejected), (power.Kwh, power.Report.Counters.Rejected));
    }

    [Fact]
    public void An_error_code_at_the_start_of_a_large_load_is_dropped_and_the_load_counts()
    {
        power.Every(1, [6000, 6000, 48_000, 65_535, .. Enumerable.Repeat(48_000.0, 30)]);

        Assert.Equal((24.2, 2, null), (power.Kwh, power.Report.Counters.Rejected, power.Report.WaitingReason));
    }

    [Fact]
    public void A_load_that_starts_with_a_quick_run_of_messages_is_not_moved_back_in_time()
    {
        power.Every(0.5, 0, 0, 0, 0, 0, 0);
        power.Wait(4);

        power.Every(1.0 / 60, Enumerable.Repeat(6000.0, 60));
        power.Every(1, 0);

        Assert.Equal(0.1, power.Kwh, 1e-4);
    }

    [Fact]
    public void An_interval_that_arrives_while_the_agent_stops_is_counted()
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Energy));
        rig.Every(15, 1, 1, 1);
        rig.Wait(60);
        rig.Stop();

        rig.Send(1);

        Assert.Equal(4, rig.Kwh);
    }

    [Fact]
    public void A_queued_interval_that_is_in_doubt_is_kept_when_more_queued_ones_follow()
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Energy));
        rig.Every(15, 1, 1, 1);
        for (var sent = 0; sent < 3; sent++)
        {
            rig.Deliver(new(Rig.Topic, "20"u8.ToArray(), false) { IsQueued = true });
            rig.Bench.Time.Advance(TimeSpan.FromSeconds(3));
        }
        rig.Wait(1);

        Assert.Equal(63, rig.Kwh);
    }

    [Fact]
    public void Negative_power_is_export_only_on_a_signed_meter()
    {
        var signed = new Rig(Rig.Meter(ReadingKind.Power) with { IsSigned = true });

        signed.Every(1, 6, -12);
        power.Every(1, -3, -12_000);

        Assert.Equal((0.1, 0.2), (signed.Kwh, signed.ExportKwh));
        Assert.Equal((0, 0, 1), (power.Kwh, power.ExportKwh, power.Report.Counters.Rejected));
        Assert.Contains("set signed = true", power.Report.Problem);
    }

    [Fact]
    public void The_temperature_is_booked_as_degree_hours_in_Celsius()
    {
        var rig = new Rig(Rig.Meter(ReadingKind.Power), new MqttTemperature("outside", null, Fahrenheit: true));
        foreach (var fahrenheit in (double[])[14, 23, 14, 23, 50])
        {
            rig.Send(fahrenheit, "outside");
            rig.Wait(15);
        }
        Assert.Equal(10, rig.Bench.Ledger.TemperatureCelsius ?? 0, 1e-3);
        rig.Send(185, "outside");

        Assert.Equal("09:00 -7.5 kWh 100%", rig.Hours(Booking.TemperatureSeries)[0]);
        Assert.Contains("185 is no outdoor temperature", rig.Bench.Ledger.Temperature.Problem);
    }
}
