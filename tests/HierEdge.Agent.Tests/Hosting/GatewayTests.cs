using System.Text.Json;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Hosting;

public class GatewayTests
{
    [Fact]
    public async Task The_first_full_hour_is_published_for_every_node_and_brings_the_first_forecast()
    {
        await using var site = new RunningGateway();
        await site.StartBrokerAsync();
        site.Start("floor", "floor/hvac", "ups");
        await site.UntilAsync(() => site.Gateway.Parts.Forecaster.Status.Problem == HourlyForecaster.NoHistory);
        site.Count(minutes: 60, 5000, 3000, 500);

        foreach (var (node, kwh) in new[] { ("total", 5.5), ("floor", 5), ("floor/hvac", 3), ("floor/other", 2), ("ups", 0.5) })
        {
            var hour = await site.LatestAsync($"hourly/{node}");
            Assert.Equal("2026-03-02T09:00:00Z", hour.GetProperty("start").GetString());
            Assert.Equal(kwh, hour.GetProperty("kwh").GetDouble(), 0.01 * kwh);

            var forecast = await site.LatestAsync($"forecast/{node}");
            Assert.Equal("2026-03-02T10:00:00Z", forecast.GetProperty("start").GetString());
            Assert.Equal(kwh, forecast.GetProperty("forecast")[167].GetDouble(), 0.01 * kwh);
            Assert.NotEmpty(forecast.GetProperty("notes").EnumerateArray());
        }
    }

    [Fact]
    public async Task Without_a_broker_counting_goes_on_and_the_hours_follow_in_order_after_a_restart()
    {
        await using var site = new RunningGateway();
        site.Start("hvac");
        site.Count(minutes: 181, 1810);
        await site.StopAsync();

        await site.StartBrokerAsync();
        site.Start("hvac");
        await site.UntilAsync(() => site.Heard("hourly/hvac").Length == 3);
        Assert.Equal(
            ["09:00 0.6", "10:00 0.6", "11:00 0.6"],
            site.Heard("hourly/hvac").Select(text => JsonElement.Parse(text))
                .Select(hour => $"{hour.GetProperty("start").GetDateTimeOffset():HH:mm} {hour.GetProperty("kwh")}"));
        Assert.Equal(1.81, (await site.LatestAsync("point/energy_kwh/hvac")).GetDouble());
    }

    [Fact]
    public async Task On_a_full_disk_it_counts_and_forecasts_but_publishes_no_unsaved_total_and_then_catches_up()
    {
        await using var site = new RunningGateway();
        await site.StartBrokerAsync();
        site.Start("hvac");
        await site.LatestAsync("point/energy_kwh/hvac");
        site.Disk.IsReadOnly = true;
        site.Count(minutes: 121, 1210);

        var health = await site.LatestAsync("health", health => health.GetProperty("disk").GetProperty("problem").GetString() is not null);
        Assert.False(health.GetProperty("ok").GetBoolean());
        await site.LatestAsync("forecast/hvac");
        Assert.Equal(1210, site.Gateway.Status().Meters[0].Pulses);
        Assert.All(site.Heard("point/energy_kwh/hvac"), total => Assert.Equal("0", total));
        Assert.Empty(site.Heard("hourly/hvac"));

        site.Disk.IsReadOnly = false;
        await site.LatestAsync("point/energy_kwh/hvac", total => total.GetDouble() == 1.21);
        await site.UntilAsync(() => site.Heard("hourly/hvac").Length == 2);
        await site.LatestAsync("health", health => health.GetProperty("ok").GetBoolean());
    }

    [Fact]
    public async Task A_first_start_on_a_read_only_disk_counts_in_memory_and_catches_up()
    {
        await using var site = new RunningGateway();
        await site.StartBrokerAsync();
        site.Disk.IsReadOnly = true;
        site.Start("hvac");
        site.Count(minutes: 61, 610);
        await site.LatestAsync("health", health => health.GetProperty("disk").GetProperty("problem").GetString() is not null);
        Assert.Empty(site.Heard("point/energy_kwh/hvac"));

        site.Disk.IsReadOnly = false;
        await site.LatestAsync("point/energy_kwh/hvac", total => total.GetDouble() == 0.61);
        Assert.Equal(0.6, (await site.LatestAsync("hourly/hvac")).GetProperty("kwh").GetDouble());
        await site.LatestAsync("health", health => health.GetProperty("ok").GetBoolean());
    }

    [Fact]
    public async Task Stopping_saves_the_last_pulse_and_says_offline()
    {
        await using var site = new RunningGateway();
        await site.StartBrokerAsync();
        site.Start("hvac");
        await site.LatestAsync("point/energy_kwh/hvac");
        site.Count(minutes: 0.1, 7);
        await site.StopAsync();
        await site.UntilAsync(() => site.Heard("status") is [.., "offline"]);

        site.Disk.PowerCut();
        site.Start("hvac");
        Assert.Equal(7, site.Gateway.Status().Meters[0].Pulses);
    }

    [Fact]
    public async Task Stopping_with_counts_that_cannot_be_saved_is_a_failure()
    {
        await using var site = new RunningGateway();
        site.Start("hvac");
        await site.UntilAsync(() => site.Gateway.Status().Disk.LastCommit is not null);
        site.Disk.IsReadOnly = true;
        site.Count(minutes: 0.1, 7);
        Assert.DoesNotContain("Counting goes on", (await Assert.ThrowsAsync<FailureException>(site.StopAsync)).Message);
    }

    [Fact]
    public async Task A_backup_needs_no_room_in_the_agents_folder_and_has_the_latest_counts_that_could_be_saved()
    {
        await using var site = new RunningGateway();
        site.Start("hvac");
        await site.UntilAsync(() => site.Gateway.Status().Disk.LastCommit is not null);
        double BackedUpKwh()
        {
            using var sent = new MemoryStream();
            new RequestHandler(site.SiteStore, site.Gateway).SendBackup(sent);
            var stick = new SimulatedDisk();
            stick.Overwrite("/copy", sent.ToArray());
            return AgentState.Decode(BackupFile.Read(stick, "/copy").Manifest.State).Ledger.Totals[0].ImportKwh;
        }

        site.Count(minutes: 0.1, 7);
        Assert.Equal(0.007, BackedUpKwh());
        site.Disk.IsReadOnly = true;
        site.Count(minutes: 0.1, 2);
        Assert.Equal(0.007, BackedUpKwh());
        site.Disk.IsReadOnly = false;
    }

    [Fact]
    public async Task An_untrusted_clock_holds_back_hours_but_not_the_forecast_which_says_so()
    {
        await using var site = new RunningGateway();
        site.Time.HasNtp = false;
        await site.StartBrokerAsync();
        site.Start("hvac");
        site.Count(minutes: 121, 1210);

        var forecast = await site.LatestAsync("forecast/hvac");
        Assert.Contains(HourlyForecaster.UntrustedClock, forecast.GetProperty("notes").EnumerateArray().Select(note => note.GetString()));
        Assert.Empty(site.Heard("hourly/hvac"));

        site.Time.Synchronise();
        await site.UntilAsync(() => site.Heard("hourly/hvac").Length == 2);
    }
}
