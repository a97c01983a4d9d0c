using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using static HierEdge.Agent.Tests.Hosting.RunningGateway;

namespace HierEdge.Agent.Tests.Hosting;

public sealed class ReloadTests : IAsyncLifetime
{
    private readonly RunningGateway agent = new();

    public async ValueTask InitializeAsync() => await agent.StartBrokerAsync();

    public ValueTask DisposeAsync() => agent.DisposeAsync();

    [Fact]
    public async Task Meters_are_added_removed_renamed_and_changed_and_subscribers_see_no_offline()
    {
        agent.Start("hvac", "lights", "ups");
        await agent.LatestAsync("health");
        agent.Count(minutes: 20, 100, 200, 300);

        await agent.ReloadAsync(
            [PulseMeter("roof/hvac") with { RenamedFrom = "hvac" }, PulseMeter("ups") with { PulsesPerKwh = 100 }, PulseMeter("lift")]);
        agent.Count(minutes: 41, 41, 41, 41);

        foreach (var (node, kwh) in new[] { ("roof/hvac", 0.141), ("ups", 0.71), ("lift", 0.041), ("total", 1.092) })
            await agent.LatestAsync($"point/energy_kwh/{node}", total => total.GetDouble() == kwh);
        var hour = await agent.LatestAsync("hourly/roof/hvac");
        Assert.Equal(0.14, hour.GetProperty("kwh").GetDouble(), 0.002);
        Assert.Equal("measured", hour.GetProperty("origin").GetString());
        Assert.Equal(["online"], agent.Heard("status"));
    }

    [Fact]
    public async Task A_removed_meters_retained_topics_are_cleared_and_a_new_output_starts()
    {
        agent.Start("hvac", "lights");
        await agent.LatestAsync("point/energy_kwh/lights");
        await agent.UntilAsync(() => File.Exists(Path.Combine(agent.SiteStore.Site.StorageDirectory, "mqtt-retained.txt")));

        await agent.ReloadAsync([PulseMeter("hvac")], site => site with { Mqtt = site.Mqtt with { HomeAssistant = true } });

        await agent.UntilAsync(() => agent.Heard("point/energy_kwh/lights") is [.., ""]);
        await agent.UntilAsync(() => agent.HeardOn("homeassistant/device/hieredge_test/config") is [_, ..]);
        Assert.Equal(["online"], agent.Heard("status"));
    }

    [Fact]
    public async Task A_stream_of_messages_is_counted_once_through_many_reloads()
    {
        Meter ups = new("ups", new MqttInput("meters/ups", ReadingKind.Energy));
        Meter lift = new("lift", new MqttInput("meters/lift", ReadingKind.Energy));
        agent.Start(agent.Broker, ups);
        await agent.LatestAsync("health");
        var sent = 0;

        for (var reload = 0; reload < 6; reload++)
        {
            var reloading = agent.ReloadAsync(reload % 2 == 0 ? [ups, lift] : [ups]);
            for (; !reloading.IsCompleted; sent++)
            {
                await agent.SendAsync("meters/ups", "0.001");
                agent.Time.Advance(TimeSpan.FromMilliseconds(1));
            }
            await reloading;
        }

        await Eventually.That(() => agent.SiteStore.Ledger.Meters()[0].Total.ImportKwh > (sent - 0.5) / 1000);
        await agent.StopAsync();
        Assert.Equal(sent / 1000.0, agent.SiteStore.Ledger.Meters()[0].Total.ImportKwh, 1e-9);
    }

    [Fact]
    public async Task A_wrong_file_is_reported_until_a_good_one_comes_and_the_old_meters_count_on()
    {
        agent.Start("hvac");
        var before = agent.SiteStore;

        await agent.ReloadAsync(() => SiteFile.Parse("[site]\nid = 'test'\ntimezon = 'UTC'\n", "site.toml"));
        agent.Count(minutes: 1.1, 30);

        var health = await agent.LatestAsync("health", health => !health.GetProperty("ok").GetBoolean());
        Schemas.AssertValid("health", health.GetRawText());
        Assert.Contains("site.toml, line 3", health.GetProperty("reload_problem").GetString());
        Assert.Contains(agent.Gateway.Status().ReloadProblem, agent.Log.Warnings);
        await agent.LatestAsync("point/energy_kwh/hvac", total => total.GetDouble() == 0.03);
        Assert.Same(before, agent.SiteStore);

        await agent.ReloadAsync([PulseMeter("hvac")]);
        await agent.LatestAsync("health", health => health.GetProperty("reload_problem").ValueKind == JsonValueKind.Null);
    }

    [Fact]
    public async Task Another_storage_directory_is_refused_with_the_reason()
    {
        agent.Start("hvac");

        await agent.ReloadAsync([PulseMeter("ups")], site => site with { StorageDirectory = Path.Combine(site.StorageDirectory, "new") });

        Assert.Contains("storage.directory cannot change while the agent runs", agent.Gateway.Status().ReloadProblem);
        Assert.Equal("hvac", Assert.Single(agent.Gateway.Status().Meters).Node);
    }

    [Fact]
    public async Task While_the_disk_fails_a_reload_is_refused_and_the_unsaved_counts_are_kept()
    {
        agent.Start("hvac");
        await agent.LatestAsync("point/energy_kwh/hvac");
        agent.Disk.IsReadOnly = true;
        agent.Count(minutes: 61, 610);

        await agent.ReloadAsync([PulseMeter("ups")]);
        agent.Count(minutes: 1, 10);
        agent.Disk.IsReadOnly = false;

        await agent.LatestAsync("point/energy_kwh/hvac", total => total.GetDouble() == 0.62);
        Assert.Equal(0.6, (await agent.LatestAsync("hourly/hvac")).GetProperty("kwh").GetDouble());
        Assert.Contains("Cannot write to", agent.Gateway.Status().ReloadProblem);
    }

    [Fact]
    public async Task A_new_site_id_or_broker_ends_the_old_connection_and_makes_another()
    {
        agent.Start("hvac");
        await agent.LatestAsync("health");
        agent.Count(minutes: 0.1, 7);
        var port = Mosquitto.FreePort();
        await using var other = EmbeddedBroker.Start(port);
        using var peer = await Peer.JoinAsync(port);

        await agent.ReloadAsync([PulseMeter("hvac")], site => site with { Id = "new" });
        await agent.UntilAsync(() => agent.Heard("status") is ["online", "offline"] && agent.HeardOn("hieredge/new/status") is ["online"]);
        await agent.ReloadAsync([PulseMeter("hvac")], site => site with { Mqtt = RunningLink.At(port) });

        await agent.UntilAsync(() => peer.On("hieredge/new/point/energy_kwh/hvac") is [.., "0.007"]);
        await agent.UntilAsync(() => agent.HeardOn("hieredge/new/status") is ["online", "offline"]);
    }

    [Fact]
    public async Task A_command_that_comes_during_a_reload_is_answered_by_the_new_parts()
    {
        agent.Start("hvac");
        var site = agent.SiteStore.Site;
        using var client = new SiteClient(site, agent.SiteStore.Host);
        Task<Reply>? asking = null;

        await agent.ReloadAsync(() =>
        {
            asking = client.AskAgentAsync(new StatusRequest(), CancellationToken.None);
            return new Site(site.Id, site.TimeZone, [PulseMeter("ups")]) { StorageDirectory = site.StorageDirectory, Mqtt = site.Mqtt };
        });

        Assert.Equal("ups", Assert.Single((await asking!).Status!.Meters).Node);
    }

    [Fact]
    public async Task A_part_that_a_reload_removes_is_no_longer_listed_as_failed()
    {
        await using var failing = new RunningGateway
        {
            Adjust = site => site with { WeatherTopic = new WeatherTopic("sky", Fahrenheit: false) },
            Adapt = part => part.Name == "weather" ? part with { RunAsync = _ => throw new FailureException("It is broken.") } : part,
        };
        failing.Start("hvac");
        Assert.Single(failing.Gateway.Status().FailedParts);

        await failing.ReloadAsync([PulseMeter("hvac")]);

        Assert.Empty(failing.Gateway.Status().FailedParts);
    }

    [Fact]
    public async Task A_stop_saves_the_counts_while_a_reload_hangs_on_its_file()
    {
        using var never = new ManualResetEventSlim();
        var isReading = false;
        agent.Start("hvac");
        agent.SiteFile = () =>
        {
            Volatile.Write(ref isReading, true);
            never.Wait(Eventually.Patience);
            throw new InputException("Too late.");
        };
        agent.Gateway.Reloads.Wake();
        await Eventually.That(() => Volatile.Read(ref isReading));
        agent.Count(minutes: 0.1, 7);

        await agent.StopAsync();

        never.Set();
        agent.Disk.PowerCut();
        using var store = SiteStore.Open(agent.SiteStore.Site, agent.SiteStore.Host);
        Assert.Equal(7, store.Ledger.Meters()[0].Counters.Pulses);
    }
}
