namespace HierEdge.Agent.Tests.Inputs.Readings;

/// <summary>Each story is told at a reading a minute and at a reading a second, and must give the same energy.</summary>
public sealed class FalseReadingTests
{
    private const string Register = """mqtt = { topic = "meter", values = "register" }""";

    [Theory]
    [InlineData("two garbled readings", 20, 0.12, "18000.00 18000.02 421000.5 905300.2 18000.08 18000.10 18000.12")]
    [InlineData("one reading a little too high", 3.6, 0.025, "64.000 64.005 65.510 64.015 64.020 64.025")]
    [InlineData("one reading too high", 0, 0.025, "64.000 64.005 109.010 64.015 64.020 64.025")]
    [InlineData("a booting device's zero", 0, 0.03, "0 86.00 86.01 86.02 86.03")]
    [InlineData("a booting device's zero, with a limit", 10, 0.03, "0 2.00 2.01 2.02 2.03")]
    [InlineData("two false low readings", 3.6, 0.12, "640.00 640.02 0.9 1.4 640.08 640.10 640.12")]
    [InlineData("a slipped decimal point", 10, 0.2,
        "3800.00 3800.02 38000.4 38000.6 38000.8 38001.0 38001.2 38001.4 3800.16 3800.18 3800.20")]
    [InlineData("one of two inverters drops out", 0, 0.12, "95.00 95.02 35.02 35.03 35.04 35.05 35.06 35.07 95.08 95.10 95.12")]
    [InlineData("a device that keeps restarting", 10, 0.32,
        "0 0.02 0.04 0.06 0.08 0 0.02 0.04 0.06 0.08 0 0.02 0.04 0.06 0.08 0 0.02 0.04 0.06 0.08")]
    [InlineData("three garbled readings that rise", 0, 0.12, "710.00 710.02 1500.1 2600.9 9100.4 710.10 710.12")]
    [InlineData("the second reading is false", 0, 0.04, "64.00 109.01 64.02 64.03 64.04")]
    [InlineData("the first reading is false", 0, 0.03, "9100.7 64.01 64.02 64.03 64.04")]
    [InlineData("a meter is swapped for a used one", 0, 0.1, "500.00 500.02 7300.00 7300.02 7300.04 7300.06 7300.08")]
    [InlineData("large first steps that are alike", 0, 4, "5000 5002 5004")]
    [InlineData("a reset", 0, 0.1, "500.00 500.02 0.02 0.04 0.06 0.08")]
    public void Only_settled_energy_reaches_the_total(string story, double maxKw, double kwh, string payloads)
    {
        foreach (var minutes in (double[])[1, 5, 1.0 / 60])
        {
            var rig = Rig.Of(Register, maxKw > 0 ? FormattableString.Invariant($"max_kw = {maxKw}") : "");

            rig.Every(minutes, payloads);

            Assert.Equal((story, minutes, kwh), (story, minutes, rig.Kwh));
        }
    }

    [Theory]
    [InlineData("18000.00 18000.02 421000.5 905300.2 18000.08 18000.10 18000.12", 0.12)]
    [InlineData("640.00 640.02 0.9 1.4 640.08 640.10 640.12", 0.12)]
    [InlineData("0 86.00 86.01 86.02 86.03", 0.03)]
    [InlineData("95.00 95.02 35.02 35.03 35.04 35.05 35.06 35.07 95.08 95.10 95.12", 0.12)]
    [InlineData("500.00 500.02 0.02 0.04 0.06 0.08 0.10", 0.12)]
    public void A_restart_after_any_reading_changes_nothing(string payloads, double kwh)
    {
        var readings = payloads.Split(' ');
        for (var stop = 1; stop < readings.Length; stop++)
        {
            var rig = Rig.Of(Register);

            rig.Every(1, string.Join(' ', readings[..stop]));
            rig.Stop();
            rig.Restart(minutesDown: 0.1);
            rig.Every(1, string.Join(' ', readings[stop..]));

            Assert.Equal((stop, kwh), (stop, rig.Kwh));
        }
    }

    [Fact]
    public void An_inverter_that_sleeps_at_zero_does_not_book_its_life_when_it_wakes()
    {
        var rig = Rig.Of(Register);

        rig.Every(5, Enumerable.Repeat(0.0, 36));
        rig.Every(5, 950.00, 950.05, 950.10, 950.15);

        Assert.Equal(0.15, rig.Kwh);
        Assert.Contains("jumped from 0 to 950", rig.Reasons);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1.0 / 60)]
    public void A_net_daily_total_exports_nothing_at_midnight(double minutes)
    {
        var rig = Rig.Of(Register, "signed = true", "max_kw = 10");

        rig.Every(minutes, "4.34 4.36 4.38 0.00 0.02 0.04 0.06");

        Assert.Equal((0.1, 0), (rig.Kwh, rig.ExportKwh));
    }

    [Fact]
    public void A_short_first_start_of_a_large_load_is_counted_once_the_load_has_run_again()
    {
        var rig = Rig.Of(Register);
        double[] steps = [2, 2, 2, 110, 2, 2, 2, 2, 2, 100, 105, 95, 100, 100, 100];
        var readings = Enumerable.Range(0, steps.Length + 1).Select(count => 9000 + steps[..count].Sum()).ToList();

        rig.Every(30, readings[..10]);
        Assert.Equal(16, rig.Kwh);
        rig.Every(30, readings[10..]);

        Assert.Equal(726, rig.Kwh);
    }

    [Fact]
    public void A_change_of_unit_soon_after_a_reset_is_no_new_load()
    {
        var rig = Rig.Of(Register);

        rig.Every(30, Enumerable.Range(0, 31).Select(step => 900 + 0.2 * step));
        rig.Every(30, 0, 0.2, 0.4, 0.6, 800, 1000, 1200, 1400, 1600);

        Assert.Equal(6.6, rig.Kwh);
        Assert.Contains("times what it was", rig.Report.Problem);
    }

    [Fact]
    public void A_net_register_that_turns_loses_no_reading()
    {
        var rig = Rig.Of(Register, "signed = true");
        double[] steps = [.. Enumerable.Repeat(0.5, 24), 0.05, -0.5, 0.4, 0.1, 0.1];

        rig.Every(15, Enumerable.Range(0, steps.Length + 1).Select(count => 900 + steps[..count].Sum()));

        Assert.Equal((12.65, 0.5, ""), (rig.Kwh, rig.ExportKwh, rig.Reasons));
    }

    [Fact]
    public void An_hour_that_proves_too_high_is_marked_estimated()
    {
        var rig = Rig.Of(Register);

        rig.Every(15, 100, 101, 102, 103, 106, 104.2, 104.4, 104.6, 104.8, 105, 106, 107, 108);

        Assert.Equal((8, "09:00 6 kWh 100% estimated"), (rig.Kwh, rig.Hours()[0]));
    }

    [Fact]
    public void A_reading_in_doubt_is_shown_as_held_and_then_as_dropped()
    {
        var rig = Rig.Of(Register);

        rig.Every(1, "64.00 64.01 109.02");
        Assert.Contains("The reading 109.02 on meter is not counted yet.", rig.Report.WaitingReason);
        rig.Every(1, "64.03");

        Assert.Equal("The reading 109.02 was dropped, because the register did not stay there.", rig.Reasons);
        Assert.Equal(1, rig.Report.Counters.Rejected);
    }

    [Fact]
    public void A_decimal_point_that_stays_slipped_is_a_fault_and_missing_coverage()
    {
        var rig = Rig.Of(Register);

        rig.Every(1, Enumerable.Range(0, 31).Select(minute => 3800 + 0.02 * minute));
        rig.Every(1, Enumerable.Range(31, 89).Select(minute => 38000 + 0.2 * minute));

        Assert.Equal(["09:00 0.6 kWh 50%"], rig.Hours());
        Assert.Contains("it is 10 times what it was", rig.Report.Problem);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void An_interval_in_doubt_outlives_a_restart(bool restarts)
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "energy" }""", "max_kw = 10");

        rig.Every(1.0 / 60, 20, 12);
        if (restarts)
        {
            rig.Stop();
            rig.Restart(minutesDown: 0.1);
        }
        rig.Every(1.0 / 60, 12, 12);

        Assert.Equal(56, rig.Kwh);
    }

    /// <summary>The kinds of fault come from public bug reports. The numbers are made to have the same form.</summary>
    [Theory]
    [InlineData("a sign bit is set", "register", "max_kw = 3.6", 10, 0.54, "37.86 -21474798.43 38.26 -21474798.11 38.40")]
    [InlineData("a sign bit is set on a net meter", "register", "signed = true", 10, 0.54, "37.86 -21474798.43 38.26 -21474798.11 38.40")]
    [InlineData("markers for no data", "energy", "", 30, 0.87, "0.21 4294967.295 0.25 2147483.647 0.19 4295.103 0.22")]
    [InlineData("a 23-bit counter wraps", "register", "scale = 0.001", 5, 0.1032, "838804.4 838831 838857.6 23.4 50.0")]
    [InlineData("a high word is off by one", "register", "", 1, 0.6, "3276177.4 3276177.5 3282731.2 3269624.1 3276177.8 3276177.9 3276178")]
    [InlineData("a decimal point comes and goes", "register", "", 15, 5, "8051 805.1 8052 805.3 805.4 8055 805.5 8056")]
    [InlineData("the last digit jitters", "register", "", 1, 0.2, "12257.9 12258.0 12257.9 12258.0 12257.9 12258.0 12258.1")]
    [InlineData("a camera misreads digits", "register", "", 5, 0.0074,
        "61.7726 00061.7725 00051.7725 09061.7725 09061.7725 00061.7725 00061.7725 61.7800 00861.7800")]
    [InlineData("a counter counts down", "register", "scale = 0.001", 15, 0, "4293967296 4293966196 4293965096 4293963996")]
    [InlineData("the halves of a power are swapped", "power", "scale = 0.001", 1, 0, "2490368 2555904 2490368 2621440 2490368")]
    [InlineData("a stray apostrophe", "register", "", 1, 0, "'5120.04 '5120.07")]
    [InlineData("two values in one payload", "register", "", 1, 0, "779;49011000 781;49011013")]
    [InlineData("a decimal comma", "register", "", 1, 0, "5120,04 5120,07")]
    public void Faults_of_real_devices_invent_nothing_and_are_explained(
        string story, string values, string key, double minutes, double kwh, string payloads)
    {
        var rig = Rig.Of($$"""mqtt = { topic = "meter", values = "{{values}}" }""", key);

        rig.Every(minutes, payloads);
        rig.Wait(3 * minutes);

        Assert.Equal((story, kwh, 0), (story, rig.Kwh, rig.ExportKwh));
        Assert.NotEmpty(rig.Reasons);
    }

    [Theory]
    [InlineData("a firmware update multiplies by ten", "64.37 64.38 64.39", 644, 0.1, 0.02)]
    [InlineData("a plug boots from a total that it saved earlier", "46.96 46.98 47.00", 45, 0.02, 2.44)]
    [InlineData("a total is restored from garbled flash", "0.488942 0.490942 0.492942", 3137.403564, 0.002, 0.244)]
    public void A_lasting_new_level_counts_only_if_it_rises_like_the_meter(
        string story, string before, double level, double step, double kwh)
    {
        var rig = Rig.Of(Register);

        rig.Every(1, before);
        rig.Every(1, Enumerable.Range(0, 121).Select(minute => Math.Round(level + step * minute, 6)));

        Assert.Equal((story, kwh), (story, rig.Kwh));
        Assert.NotEmpty(rig.Reasons);
    }

    [Fact]
    public void A_bridge_that_boots_through_zero_and_an_old_total_loses_nothing()
    {
        var rig = Rig.Of(Register);

        rig.Every(1, "1600.00 1600.02");
        rig.Wait(100);
        rig.Every(1, "0 0 0 1470.00 1470.02 1470.04 1600.30 1600.32 1600.34");

        Assert.Equal(0.34, rig.Kwh);
    }

    [Fact]
    public void A_daily_total_that_shows_yesterday_again_in_the_morning_does_not_count_it()
    {
        var rig = Rig.Of(Register);

        rig.Every(5, "12.2 12.3 12.4");
        rig.Every(5, Enumerable.Repeat(0.0, 100));
        rig.Every(5, "12.4 0.1 0.2 0.3 0.4");

        Assert.Equal(0.6, rig.Kwh);
    }

    [Fact]
    public void A_small_negative_power_that_is_read_as_unsigned_is_never_counted()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "power", unit = "W" }""", "signed = true", "max_kw = 15");

        foreach (var watts in (double[])[400, 65_497, 400])
            rig.Every(1, Enumerable.Repeat(watts, 60));

        Assert.Equal(["09:00 0.4 kWh 100%", "11:00 0.4 kWh 100%"], rig.Hours());
    }
}
