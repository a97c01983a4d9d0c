using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Inputs.Simulated;
using HierEdge.Agent.Outputs;
using HierEdge.Agent.Outputs.Led;
using HierEdge.Agent.Outputs.Webhook;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Inputs.Remote;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using HierEdge.Agent.Tests.Simulation;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Hosting;

/// <summary>The whole agent, with every kind of part that needs no hardware, while one part at a time fails.</summary>
public sealed class SidePartTests
{
    private const int SimulatedPulsesPerSecond = 1;

    private static readonly Meter[] Meters =
    [
        RunningGateway.PulseMeter("hvac"),
        new("lights", new SimulatedInput(_ => 3.6 * SimulatedPulsesPerSecond)) { PulsesPerKwh = 1000 },
        new("ups", new MqttInput("meters/ups", ReadingKind.Register)),
        new("branch", new RemoteInput("piraeus", "total")),
    ];

    public static TheoryData<string> PartNames => [.. NamesOfAllParts()];

    [Theory]
    [MemberData(nameof(PartNames))]
    public async Task A_part_that_throws_is_shown_and_restarted_and_no_pulse_is_lost(string name)
    {
        var bug = new PlantedBug(name);
        await using var agent = new RunningGateway { Adjust = Full, Adapt = bug.In };
        await agent.StartBrokerAsync();
        agent.Start(agent.Broker, Meters);
        await agent.LatestAsync("health");
        agent.Count(minutes: 0.05, 5);

        bug.Strike();
        await agent.UntilAsync(() => agent.Gateway.Status().FailedParts.Any(part => part.Name == name));
        agent.Count(minutes: 0.01, 7);
        var health = await agent.LatestAsync("health", health => FailedIn(health).Contains(name));
        await agent.UntilAsync(() => bug.Starts > 1);
        agent.Count(minutes: 1.1, 30);

        Schemas.AssertValid("health", health.GetRawText());
        Assert.False(health.GetProperty("ok").GetBoolean());
        Assert.Contains(agent.Log.Warnings, line => line.Contains($"'{name}'") && line.EndsWith("(SimulatedBugException)"));
        await agent.LatestAsync("point/energy_kwh/hvac", total => total.GetDouble() == 0.042);

        var secondsBeforeStop = (agent.Time.TrueNow - RunningGateway.Nine).TotalSeconds;
        await agent.StopAsync();
        var secondsAfterStop = (agent.Time.TrueNow - RunningGateway.Nine).TotalSeconds;
        agent.Disk.PowerCut();
        using var store = SiteStore.Open(agent.SiteStore.Site, agent.SiteStore.Host);
        var meters = store.Ledger.Meters();
        Assert.Equal(42, meters[0].Counters.Pulses);
        Assert.InRange(meters[1].Counters.Pulses, (secondsBeforeStop - 1) * SimulatedPulsesPerSecond, secondsAfterStop + 1);
    }

    [Fact]
    public void Every_kind_of_output_is_among_the_parts_that_are_made_to_fail()
    {
        using var folder = new TemporaryFolder();
        using var store = OpenStore(folder);
        var context = new OutputContext(new Gateway(store).Feed, new FakeLink(), store.Host.Time, store.Host.Log);

        Assert.All(OutputKinds.All, kind => Assert.True(kind.Create(context)?.Parts.Any(), $"Switch '{kind.Name}' on in {nameof(Full)}."));
        Assert.Distinct(NamesOfAllParts());
    }

    [Fact]
    public async Task An_output_that_never_finishes_its_flush_does_not_keep_the_agent_from_stopping()
    {
        using var folder = new TemporaryFolder();
        var time = new SimulatedClock(RunningGateway.Nine);
        var site = new Site("athens-1", TimeZoneInfo.Utc, [Meters[0]]) { StorageDirectory = folder.Root };
        using var store = SiteStore.Open(site, new HostServices(time, time, new SimulatedDisk(), new KeptLog()));
        var gateway = new Gateway(store, new FakeLink { InFlight = () => new TaskCompletionSource().Task });
        using var stopping = new CancellationTokenSource();
        var running = gateway.RunAsync(stopping.Token);
        store.Ledger.Inputs[0].Pulse(time.SinceBoot());

        await stopping.CancelAsync();
        await time.UntilAsync(() => running.IsCompleted);

        await running;
        Assert.Equal(0.001, gateway.Feed.Totals.Value?[0].ImportKwh);
    }

    [Fact]
    public async Task A_failure_while_publishing_or_announcing_is_reported_even_during_the_stop()
    {
        using var folder = new TemporaryFolder();
        var (time, log) = (new SimulatedClock(RunningGateway.Nine), new KeptLog());
        var site = new Site("athens-1", TimeZoneInfo.Utc, [Meters[0]]) { StorageDirectory = folder.Root };
        site = site with { Mqtt = site.Mqtt with { HomeAssistant = true } };
        using var store = SiteStore.Open(site, new HostServices(time, time, new SimulatedDisk(), log));
        var link = new FakeLink { InFlight = () => throw new SimulatedBugException() };
        var gateway = new Gateway(store, link);
        using var stopping = new CancellationTokenSource();
        var running = gateway.RunAsync(stopping.Token);
        string[] senders = ["mqtt health", "mqtt announcements"];

        await time.UntilAsync(() =>
        {
            link.Connect();
            return !senders.Except(gateway.Status().FailedParts.Select(part => part.Name)).Any();
        });
        await stopping.CancelAsync();
        await time.UntilAsync(() => running.IsCompleted);

        await running;
        Assert.Contains(log.Warnings, line => line.StartsWith("The last messages were not sent", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Absurd_stored_hours_teach_no_forecast_or_alert_and_the_counts_reach_the_disk()
    {
        await using var agent = new RunningGateway();
        await agent.StartBrokerAsync();
        agent.Start("hvac");

        // An earlier release imported such hours. An alert that expected them would have an infinite figure.
        var hours = Enumerable.Range(1, 3 * HoursIn.Week)
            .Select(ago => new SeriesHour("hvac", new StoredHour(RunningGateway.Nine.AddHours(-ago), 1e39, 1, Origin.Imported)));
        agent.SiteStore.UseStore(store => store.Commit([], store.State.ToArray(), [.. hours]));
        agent.Gateway.HistoryChanged();
        agent.Count(minutes: 6 * 60 + 1, 0);
        await agent.UntilAsync(() => agent.Gateway.Parts.Forecaster.Status.Issued >= RunningGateway.Nine.AddHours(6));
        var hvac = agent.Gateway.Parts.Forecaster.Issued.Value?.Of("hvac");
        Assert.Equal(0, hvac?.Kwh.Max());
        Assert.Contains("too large to be energy for 21 days", hvac?.Notes[0]);
        agent.Count(minutes: 1.1, 30);

        await agent.LatestAsync("point/energy_kwh/hvac", total => total.GetDouble() == 0.03);
        Assert.Empty(agent.Gateway.Status().Alerts ?? []);
        Assert.Empty(FailedIn(await agent.LatestAsync("health")));
    }

    private static IEnumerable<string?> FailedIn(JsonElement health) =>
        health.GetProperty("failed_parts").EnumerateArray().Select(part => part.GetProperty("name").GetString());

    /// <summary>Switches on every output. The LED names a chip that does not exist, so that no real line is driven.</summary>
    private static Site Full(Site site) => site with
    {
        Http = HttpSettings.OnLoopback(0),
        Mqtt = site.Mqtt with { HomeAssistant = true },
        WeatherTopic = new WeatherTopic("sky", Fahrenheit: false),
        TableSettings = [new StatusLed("no-such-chip", 26, ActiveLow: false), new WebhookSettings(WebhookFormat.Json, "no-such-file")],
    };

    private static SiteStore OpenStore(TemporaryFolder folder)
    {
        var time = new SimulatedClock(RunningGateway.Nine);
        var site = Full(new Site("test", TimeZoneInfo.Utc, Meters) { StorageDirectory = folder.Root });
        return SiteStore.Open(site, new HostServices(time, time, new SimulatedDisk(), new KeptLog()));
    }

    private static List<string> NamesOfAllParts()
    {
        using var folder = new TemporaryFolder();
        using var store = OpenStore(folder);
        List<string> names = [];
        Part? LeaveOut(Part part)
        {
            names.Add(part.Name);
            return null;
        }
        var gateway = new Gateway(store, new FakeLink()) { Adapt = LeaveOut };
        Task.Run(() => gateway.RunAsync(new CancellationToken(canceled: true))).Wait();
        return names;
    }

    /// <summary>Lets one part run as it is until it is struck. The part then ends with an exception, once.</summary>
    private sealed class PlantedBug(string name)
    {
        private readonly TaskCompletionSource struck = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private int starts;

        public int Starts => Volatile.Read(ref starts);

        public void Strike() => struck.SetResult();

        public Part In(Part part) => part.Name == name ? part with { RunAsync = stopping => RunAsync(part, stopping) } : part;

        private async Task RunAsync(Part part, CancellationToken stopping)
        {
            if (Interlocked.Increment(ref starts) > 1)
            {
                await part.RunAsync(stopping);
                return;
            }
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            var run = part.RunAsync(ending.Token);
            await struck.Task.WaitAsync(stopping).IgnoringFailure();
            await ending.CancelAsync();
            await run.IgnoringFailure();
            throw new SimulatedBugException();
        }
    }
}
