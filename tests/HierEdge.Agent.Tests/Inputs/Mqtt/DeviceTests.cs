using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Mqtt;

/// <summary>Healthy devices of many kinds, each described by the keys of a site file.</summary>
public sealed class DeviceTests
{
    [Theory]
    [InlineData("""values = "pulses", path = "COUNTER.C1" """, "pulses_per_kwh = 800", 0.075,
        """{"COUNTER":{"C1":41000}} {"COUNTER":{"C1":41020}} {"COUNTER":{"C1":41040}} {"COUNTER":{"C1":41060}}""")]
    [InlineData("""values = "pulses" """, "pulses_per_kwh = 800\nscale = 40", 3, "41000 41020 41040 41060")]
    [InlineData("""values = "register" """, "scale = 0.01", 0.07, "5120040 5120043 5120047")]
    [InlineData("""values = "register" """, "scale = 50", 1.5, "310.20 310.21 310.23")]
    [InlineData("""values = "register" """, "scale = -1", 0.03, "-310.20 -310.21 -310.23")]
    [InlineData("""values = "register", path = ["t1", "t2"]""", "", 0.07,
        """{"t1":"700.100","t2":"900.000"} {"t1":"700.130","t2":"900.000"} {"t1":"700.130","t2":"900.040"}""")]
    [InlineData("""values = "register", path = "ENERGY.Total" """, "", 0.4,
        """{"ENERGY":{"Total":[10.0,20.0,30.0]}} {"ENERGY":{"Total":[10.1,20.2,30.1]}}""")]
    [InlineData("""values = "register", path = "data" """, "", 0.1, """{"data":"[700.0]"} {"data":"[700.1]"}""")]
    [InlineData("""values = "register", path = "data[0]" """, "", 0.1, """{"data":"[700.0]"} {"data":"[700.1]"}""")]
    [InlineData("""values = "register", path = "kwh", match = { id = 7 }""", "", 0.14,
        """{"id":7,"kwh":5000.0} {"id":7,"kwh":5000.02} {"id":9,"kwh":5040.0} {"id":7,"kwh":5000.06} {"id":7,"kwh":5000.08} """
        + """{"id":9,"kwh":5040.1} {"id":7,"kwh":5000.12} {"id":7,"kwh":5000.14}""")]
    public void The_site_file_describes_it(string input, string keys, double kwh, string payloads)
    {
        foreach (var minutes in (double[])[1, 1.0 / 60])
        {
            var rig = Rig.Of($$"""mqtt = { topic = "meter", {{input}} }""", keys);

            rig.Every(minutes, payloads);
            rig.Wait(3 * minutes + 0.05);

            Assert.Equal((minutes, kwh, 0, ""), (minutes, rig.Kwh, rig.ExportKwh, rig.Reasons));
        }
    }

    [Fact]
    public void Another_meter_on_the_topic_is_dropped_even_without_match()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register" }""");

        rig.Every(1, "5000.0 5000.02 5040.0 5000.06 5000.08 5040.1 5000.12 5000.14");

        Assert.Equal((0.14, 2), (rig.Kwh, rig.Report.Counters.Rejected));
    }

    [Fact]
    public void Each_phase_of_a_sum_is_judged_by_itself()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register", path = "e" }""");

        rig.Every(1, """{"e":[10.0,20.0]} {"e":[10.1,20.1]} {"e":[10.2,0]} {"e":[10.3,0]} {"e":[10.4,20.4]}""");

        Assert.Equal(0.8, rig.Kwh);
    }

    [Fact]
    public void Topics_are_added_up_and_a_silent_one_costs_its_share_of_the_coverage()
    {
        var rig = Rig.Of("""mqtt = [{ topic = "meter", values = "register" }, { topic = "l2", values = "energy" }]""");
        for (var quarter = 0; quarter <= 8; quarter++)
        {
            if (quarter <= 4)
                rig.Send(Math.Min(quarter, 1), "l2");
            rig.Every(15, 100 + 0.5 * quarter);
        }

        Assert.Equal(["09:00 6 kWh 100%", "10:00 2 kWh 50%"], rig.Hours());
        Assert.Contains("No live reading has come on l2", rig.Report.Problem);
    }

    [Fact]
    public void An_hourly_total_among_other_messages_is_measured_and_no_fault()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register", path = "data.total" }""");
        for (var minute = 0; minute <= 120; minute++)
        {
            rig.Send("""{"data":{"P":2000}}""");
            rig.Pass(TimeSpan.FromSeconds(10));
            if (minute % 60 == 0)
                rig.Send($$$"""{"data":{"P":2000,"total":{{{5000 + minute / 30}}}}}""");
            rig.Pass(TimeSpan.FromSeconds(50));
            Assert.Null(rig.Report.Problem);
        }

        Assert.Equal(4, rig.Kwh);
        Assert.Equal("10:00 2 kWh 100%", rig.Hours()[1]);
        Assert.DoesNotContain(rig.Hours(), hour => hour.Contains("estimated"));
    }

    [Theory]
    [InlineData("energy")]
    [InlineData("register")]
    public void A_meter_that_reports_every_two_hours_fills_both_and_is_no_fault(string values)
    {
        var rig = Rig.Of($$"""mqtt = { topic = "meter", values = "{{values}}", path = "object.kwh" }""");
        for (var minute = 0; minute <= 480; minute++)
        {
            var kwh = values == "energy" ? 5 : 300 + minute / 24;
            if (minute % 120 == 0)
                rig.Send($$$"""{"time":"{{{rig.Bench.Time.TrueNow:O}}}","object":{"kwh":{{{kwh}}}}}""");
            rig.Wait(1);
            Assert.Null(rig.Report.Problem);
        }

        Assert.Equal(Enumerable.Range(9, 8).Select(hour => $"{hour:00}:00 2.5 kWh 100% estimated"), rig.Hours()[^8..]);
        rig.Wait(300);
        Assert.Contains("No live reading", rig.Report.Problem);
    }

    [Fact]
    public void An_inverter_on_standby_is_an_observed_zero()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "power", unit = "W" }""", "max_kw = 5");

        rig.Every(1, [.. Enumerable.Repeat(1500.0, 60), .. Enumerable.Repeat(-12.0, 60)]);

        Assert.Equal(["09:00 1.5 kWh 100%", "10:00 0 kWh 100%"], rig.Hours());
        Assert.Empty(rig.Reasons);
    }

    [Theory]
    [InlineData("")]
    [InlineData("signed = true")]
    public void A_reversed_clamp_imports(string key)
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "power", unit = "W" }""", "scale = -1", key);

        rig.Every(1, Enumerable.Repeat(-600.0, 60));

        Assert.Equal((0.6, 0), (rig.Kwh, rig.ExportKwh));
    }

    [Fact]
    public void An_export_input_alone_makes_a_meter_that_generates()
    {
        var rig = Rig.Of("""export_mqtt = { topic = "meter", values = "register" }""");

        rig.Every(30, "500.00 500.02 500.04");

        Assert.Equal((0, 0.04, ""), (rig.Kwh, rig.ExportKwh, rig.Reasons));
        Assert.Equal(["09:00 -0.04 kWh 100%"], rig.Hours());
    }

    [Fact]
    public void A_match_that_never_fits_is_named_as_the_cause_of_the_silence()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register", path = "kwh", match = { id = 7 } }""");

        rig.Every(1, """{"id":9,"kwh":1}""");

        Assert.Contains("the latest message has '9' where match wants id = 7", rig.Report.WaitingReason);
    }

    [Theory]
    [InlineData("""mqtt = { topic = "t", values = "pulses" }""", "pulses_per_kwh")]
    [InlineData("""mqtt = { topic = "t", values = "register", path = [] }""", "the list must hold 1 to 32 paths")]
    [InlineData("""mqtt = { topic = "t", values = "register", path = ["a", "a"] }""", "'a' in topic 't'")]
    [InlineData("""mqtt = { topic = "t", values = "register", time_path = "ts" }""", "path must name the reading")]
    [InlineData("""mqtt = []""", "the list must name 1 to 32 readings")]
    [InlineData("scale = 0\nmqtt = { topic = \"t\", values = \"register\" }", "may not be zero")]
    [InlineData("scale = -1\npulses_per_kwh = 10\ngpio = { line = 4 }", "pulses have no direction")]
    [InlineData("signed = false\nexport_mqtt = { topic = \"t\", values = \"register\" }", "must be true")]
    public void Keys_that_cannot_work_are_refused(string lines, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Rig.Of(lines)).Message);

    [Fact]
    public void A_scale_applies_to_wired_pulses_too()
    {
        var rig = Rig.Of("pulses_per_kwh = 1000", "scale = 50", "gpio = { line = 4 }");

        rig.Bench.Run(minutes: 10);

        Assert.Equal(3, rig.Kwh);
    }

    [Fact]
    public void A_device_that_changes_between_a_list_and_its_sum_is_not_counted_twice()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register", path = "kwh" }""");

        for (var minute = 0; minute <= 90; minute++)
        {
            var half = 500 + minute * 0.05m;
            rig.Every(1, minute / 30 == 1 ? $$"""{"kwh":[{{half}},{{half}}]}""" : $$"""{"kwh":{{2 * half}}}""");
        }

        Assert.Equal(8.8, rig.Kwh);
        Assert.Contains("between a list and one number", rig.Reasons);
    }
}
