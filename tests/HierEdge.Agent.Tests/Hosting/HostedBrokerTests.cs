using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Hosting;

public sealed class HostedBrokerTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly FakeTimeProvider time = new();
    private readonly KeptLog log = new();
    private readonly Supervisor supervisor;
    private MqttSettings settings = new() { Port = Mosquitto.FreePort() };
    private HostedBroker? hosted;

    public HostedBrokerTests() => supervisor = new Supervisor(time, log);

    private PortClaims Claims => new(settings, folder.Root) { Etc = folder.PathOf("etc") };

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_broker_that_was_there_gets_its_port_back_even_after_a_restart_until_the_claim_is_deleted()
    {
        using var mosquitto = new Mosquitto();
        settings = settings with { Port = mosquitto.Port };
        await mosquitto.StartAsync(mosquitto.OnlyUser("someone", "else"));
        await using (Start())
            await UntilAsync(isHosting: false);
        mosquitto.Kill();

        await using var restarted = Start();
        await UntilAsync(isHosting: false);
        time.Advance(TimeSpan.FromMinutes(1));
        await mosquitto.StartAsync();
        mosquitto.Kill();

        var (finding, willHost) = await EmbeddedBrokerChecks.RunAsync(settings, folder.Root, live: null);
        Assert.Equal((hosted?.Status?.Note, false), (finding?.Message, willHost));
        Assert.Contains($"url = \"{mosquitto.Url}\"", finding?.Message);
        Assert.Null(new PortClaims(settings with { Port = mosquitto.Port - 1 }, folder.Root).Find());
        Assert.Equal(2, log.Warnings.Count);
        Assert.Empty(supervisor.FailedParts);

        File.Delete(folder.PathOf(PortClaims.FileName));
        await UntilAsync(isHosting: true);
    }

    [Fact]
    public async Task The_broker_of_a_demo_has_no_claim_so_the_port_is_taken_once_it_is_free()
    {
        var demo = EmbeddedBroker.Start(settings with { Username = "someone" });
        await using var running = Start();
        await UntilAsync(isHosting: false);

        await demo.DisposeAsync();

        await UntilAsync(isHosting: true);
        Assert.Contains("is in use", Assert.Single(log.Warnings));
        Assert.Empty(supervisor.FailedParts);
    }

    [Fact]
    public async Task The_port_is_given_up_to_a_later_broker_that_got_only_IPv6()
    {
        Needs.That(File.Exists("/proc/net/if_inet6") && File.ReadAllText("/proc/net/if_inet6").Contains(" lo"), "needs IPv6 on loopback");
        await using var running = Start();
        await UntilAsync(isHosting: true);

        using var later = new TcpListener(IPAddress.IPv6Loopback, settings.Port);
        later.Start();

        await UntilAsync(isHosting: false);
        using var restarted = new TcpListener(IPAddress.Loopback, settings.Port);
        restarted.Start();
    }

    [Fact]
    public async Task The_port_is_given_up_when_Mosquitto_is_installed()
    {
        await using var running = Start();
        await UntilAsync(isHosting: true);

        InstallMosquitto($"listener {settings.Port}", isEnabled: true);

        await UntilAsync(isHosting: false);
        Assert.Contains("systemctl restart mosquitto", Assert.Single(log.Warnings));
    }

    [Theory]
    [InlineData("#listener 8883", true, true)]
    [InlineData("#listener 8883", false, false)]
    [InlineData("listener 8883", true, false)]
    [InlineData("listener 8883\n  listener\t1883 localhost", true, true)]
    [InlineData("listener 1883 0.0.0.0", true, true)]
    [InlineData("listener 1883 192.0.2.1", true, false)]
    [InlineData("port 1883", true, true)]
    public void Mosquitto_has_a_claim_before_it_was_ever_seen_if_it_starts_at_boot_on_the_port(string conf, bool isEnabled, bool hasClaim)
    {
        settings = new MqttSettings();

        InstallMosquitto(conf, isEnabled);

        Assert.Equal(hasClaim, Claims.Find() is not null);
    }

    [Fact]
    public async Task Doctor_shows_what_the_broker_has_refused()
    {
        await using var running = Start();
        await UntilAsync(isHosting: true);
        using var agent = await RawMqtt.JoinAsync(settings.Port, "hieredge-athens-1");
        await agent.PublishAsync("status", []);
        using var client = await RawMqtt.JoinAsync(settings.Port, "large");
        Assert.Null(await DoctorAsync());

        await client.PublishAsync("a", new byte[100_000]);

        Assert.Contains("has refused 1 packet(s) that were too large.", (await DoctorAsync())?.Message);

        async Task<Finding?> DoctorAsync() => (await EmbeddedBrokerChecks.RunAsync(
            settings, folder.Root, new BrokerStatus(settings.Url, Connected: true, null, 0) { Embedded = hosted?.Status })).Finding;
    }

    private RunningParts Start()
    {
        hosted = new HostedBroker(settings, "athens-1", Claims, time, log);
        return supervisor.Start(hosted.Parts);
    }

    private Task UntilAsync(bool isHosting) => Eventually.That(() =>
    {
        time.Advance(TimeSpan.FromSeconds(10));
        return hosted?.Status?.Hosting == isHosting;
    });

    private void InstallMosquitto(string conf, bool isEnabled)
    {
        var included = Directory.CreateDirectory(folder.PathOf("etc/mosquitto/conf.d")).FullName;
        var wanted = Directory.CreateDirectory(folder.PathOf("etc/systemd/system/multi-user.target.wants")).FullName;
        File.WriteAllText(Path.Combine(included, "local.conf"), conf);
        File.WriteAllText(Path.Combine(included, "../mosquitto.conf"), $"persistence true\ninclude_dir {included}\n");
        if (isEnabled)
            File.WriteAllText(Path.Combine(wanted, "mosquitto.service"), "");
    }
}
