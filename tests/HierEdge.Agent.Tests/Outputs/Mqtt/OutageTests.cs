using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

/// <summary>The whole agent on simulated time, against a Mosquitto that is away or will not have it.</summary>
public sealed class OutageTests : IAsyncDisposable
{
    private readonly Mosquitto broker = new();
    private readonly RunningGateway site = new();

    public async ValueTask DisposeAsync()
    {
        await site.DisposeAsync();
        broker.Dispose();
    }

    [Theory]
    [InlineData("3.1.1")]
    [InlineData("5")]
    public async Task After_48_hours_without_a_broker_and_a_restart_a_persistent_subscriber_has_every_hour_in_order(string protocol)
    {
        var mqtt = MqttSettingsTests.Read($"url = '{broker.Url}'\nprotocol = '{protocol}'");
        Meter[] meters = [RunningGateway.PulseMeter("hvac"), RunningGateway.PulseMeter("ups")];
        await broker.StartAsync(broker.Persistence);
        using var before = await Peer.JoinAsync(broker.Port, "historian");
        site.Start(mqtt, meters);
        CountHours(0, 2);
        await site.UntilAsync(() => Hours(before.On("hieredge/test/hourly/ups")).Length == 2 && IsCaughtUp());

        broker.Stop();
        CountHours(2, 26);
        await site.StopAsync();
        site.Start(mqtt, meters);
        CountHours(26, 50);
        Assert.Equal(48, site.Gateway.Status().Broker?.BacklogHours);

        // The subscriber comes back only when the replay is over.
        await broker.StartAsync(broker.Persistence);
        await site.UntilAsync(IsCaughtUp);
        using var after = await Peer.JoinAsync(broker.Port, "historian");
        await Eventually.That(() => after.On("hieredge/test/hourly/ups").Any(payload => payload.Contains("2026-03-04T10:00")));

        foreach (var (node, pulsesPerStep) in new[] { ("hvac", 10), ("ups", 1), ("total", 11) })
        {
            Assert.Equal(
                Enumerable.Range(0, 50).Select(hour => (RunningGateway.Nine.AddHours(hour), (hour + 1) * pulsesPerStep / 1000.0)),
                Hours([.. before.On($"hieredge/test/hourly/{node}"), .. after.On($"hieredge/test/hourly/{node}")]));
        }
    }

    [Theory]
    [InlineData("password", "wrong user name or password")]
    [InlineData("authority", "certificate is not trusted")]
    [InlineData("host", "certificate is not for the host name '127.0.0.1'")]
    public async Task A_failed_login_names_its_cause_while_counting_goes_on(string wrong, string cause)
    {
        using Authority authority = new(), stranger = new();
        using var folder = new TemporaryFolder();
        await broker.StartAsync(
            [.. authority.BrokerSettings(wrong == "host" ? "broker.example" : null), .. broker.OnlyUser("gateway", "right")]);
        var mqtt = RunningLink.At(broker.Port) with
        {
            UsesTls = true,
            CaFile = (wrong == "authority" ? stranger : authority).CaFile,
            Username = "gateway",
            PasswordFile = folder.Write("password", wrong == "password" ? "wrong" : "right"),
        };

        site.Start(mqtt, RunningGateway.PulseMeter("hvac"), RunningGateway.PulseMeter("ups"));
        await Eventually.That(() => site.Log.Warnings.Any(line => line.StartsWith("mqtts://", StringComparison.Ordinal)));
        Assert.Contains(site.Log.Warnings, line => line.Contains(cause));
        Assert.Contains(cause, site.Gateway.Status().Broker?.Problem);
        CountHours(0, 3);

        var stored = site.SiteStore.UseStore(store => store.Read("hvac", RunningGateway.Nine, RunningGateway.Nine.AddHours(3)).ToList());
        Assert.Equal([0.01, 0.02, 0.03], stored.Select(hour => Math.Round(hour.Kwh, 6)));
    }

    // At QoS 1 a message may come twice.
    private static (DateTimeOffset Start, double Kwh)[] Hours(string[] payloads) =>
    [
        .. payloads.Select(payload => JsonElement.Parse(payload))
            .Select(hour => (hour.GetProperty("start").GetDateTimeOffset(), hour.GetProperty("kwh").GetDouble())).Distinct(),
    ];

    private bool IsCaughtUp() => site.Gateway.Status().Broker is { Connected: true, BacklogHours: 0 };

    /// <summary>Hour n has n + 1 pulses of the second meter, and ten times as many of the first.</summary>
    private void CountHours(int from, int to)
    {
        for (var hour = from; hour < to; hour++)
        {
            site.Count(minutes: 30, 10 * (hour + 1), hour + 1);
            site.Count((RunningGateway.Nine.AddHours(hour + 1).AddMinutes(1) - site.Time.TrueNow).TotalMinutes, 0, 0);
            site.SiteStore.Ledger.Tick();
            site.Gateway.Commit();
        }
    }
}
