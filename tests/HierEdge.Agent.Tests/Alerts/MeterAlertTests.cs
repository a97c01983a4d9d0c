using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using static HierEdge.Agent.Tests.Alerts.Building;

namespace HierEdge.Agent.Tests.Alerts;

public class MeterAlertTests
{
    private readonly Building building =
        new(("total", Office(60, 20)), ("ups", _ => 10), ("lighting", Office(10, 0)), ("chiller", _ => 0));

    [Fact]
    public void An_idle_chiller_and_a_light_at_night_are_not_silent() => Assert.Empty(building.RunUntil(168));

    [Fact]
    public void A_meter_that_stops_is_one_alert_which_a_stray_pulse_does_not_clear()
    {
        building.Change("ups", 2, 50, _ => 0);
        building.Change("ups", 20, 21, _ => 0.001);
        building.RunUntil(30);
        building.Restart();
        Assert.Equal(["5 raised silent-meter ups", "51 cleared silent-meter ups"], building.RunUntil(168));
        Assert.Equal(47 * 10, building.Latest("ups", AlertKind.SilentMeter).Expected ?? 0, tolerance: 10);
    }

    [Fact]
    public void A_meter_that_is_off_at_night_is_silent_only_after_six_hours_of_expected_use()
    {
        building.Change("lighting", 0, 24, _ => 0);
        Assert.Equal(["14 raised silent-meter lighting"], building.RunUntil(24));
        Assert.Equal(Monday.AddHours(8), building.Latest("lighting", AlertKind.SilentMeter).Since);
    }

    [Fact]
    public void A_mains_meter_that_stops_is_silent_and_nothing_else()
    {
        building.Change("total", 0, 24, _ => 0);
        Assert.Equal(["3 raised silent-meter total"], building.RunUntil(24));
    }

    [Fact]
    public void Hours_in_which_the_agent_was_down_are_not_silence()
    {
        building.Change("ups", 0, 24, _ => double.NaN);
        Assert.Empty(building.RunUntil(48));
    }

    [Fact]
    public void A_fault_must_last_and_neither_a_flicker_nor_a_restart_clears_it()
    {
        for (var minute = 0; minute <= 200; minute++)
        {
            // After a restart it takes 16 minutes to miss a feed.
            if (minute == 80)
                building.Restart();
            var isFaulty = minute is < 10 or (>= 20 and < 50) or (>= 60 and < 80) or (>= 96 and < 120);
            building.Rules.Silence.CheckInput(
                "chiller", isFaulty ? "No feed." : null, Monday.AddMinutes(minute), TimeSpan.FromMinutes(minute));
            building.Listen(minute);
        }
        Assert.Equal(["35 raised silent-meter chiller", "150 cleared silent-meter chiller"], building.News);
        Assert.Contains("from Mon 2 Mar 00:20 to Mon 2 Mar 02:00", building.Latest("chiller", AlertKind.SilentMeter).Message);
    }

    [Theory]
    [InlineData(10.4, 48, false)]
    [InlineData(11, 5, false)]
    [InlineData(11, 48, true)]
    public void Submeters_must_exceed_their_mains_beyond_tolerance_and_for_hours(double submeterKw, int hours, bool isRaised)
    {
        var site = new Building(("floor", _ => 10), ("floor/ups", _ => 9));
        site.Change("floor", 0, hours, _ => 10);
        site.Change("floor/ups", 0, hours, _ => submeterKw);
        site.RunUntil(20);
        site.Restart();
        Assert.Equal(
            isRaised ? ["6 raised submeters-exceed-mains floor", "72 cleared submeters-exceed-mains floor"] : [],
            site.RunUntil(96).Where(news => news.Contains("mains", StringComparison.Ordinal)));
        if (isRaised)
            Assert.Contains("they counted 48 kWh more", site.Latest("floor", AlertKind.SubmetersExceedMains).Message);
    }

    [Fact]
    public void A_peak_that_hovers_about_its_limit_is_one_alert_and_one_beyond_a_day_is_none()
    {
        building.Restart(new AlertSettings { LimitsKw = new Dictionary<string, double> { ["total"] = 100 } });
        foreach (var (hour, peakKw) in new[] { 100.0, 112, 97, 101, 94, 99 }.Index())
        {
            building.Rules.Peaks.Check(Monday.AddHours(hour), _ => [.. Enumerable.Repeat(50.0, 23), peakKw, 500]);
            building.Listen(hour);
            if (hour == 1)
            {
                Assert.StartsWith(
                    "total is forecast to peak at 112 kW in the hour from Tue 3 Mar 00:00, 12 kW above its limit of 100 kW.",
                    building.Latest("total", AlertKind.PeakAboveLimit).Message);
            }
        }
        Assert.Equal(["1 raised peak-above-limit total", "4 cleared peak-above-limit total"], building.News);
    }
}
