using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Tests.Inputs.Remote;

/// <summary>The shipped Mosquitto files, with only their paths and addresses changed.</summary>
public sealed class BrokerExampleTests : IDisposable
{
    private const string Password = "change-me";

    private readonly TemporaryFolder folder = new();
    private readonly int tlsPort = Mosquitto.FreePort();

    [Fact]
    public async Task Hours_and_requests_cross_the_bridge_and_no_site_can_write_for_another()
    {
        WriteCertificateAndLogins("head-office", "athens-1", "piraeus");
        folder.Write("sites.acl", Example("sites.acl"));
        using Mosquitto central = new(), local = new();
        await central.StartAsync(Example("central.conf"));
        ConcurrentQueue<string> atHead = [], atAthens = [], atPiraeus = [];
        using var head = await JoinAsync(central, "head-office", atHead);
        using var piraeus = await JoinAsync(central, "piraeus", atPiraeus);
        await local.StartAsync(Example("bridge.conf"));
        using var athens = await JoinAsync(local, "athens-1", atAthens);

        await PublishAsync(athens, "hieredge/athens-1/status", "online", retain: true);
        await Eventually.That(() => atHead.Contains("hieredge/athens-1/status online"));
        await PublishAsync(athens, "hieredge/athens-1/hourly/hvac", "hour");
        await Eventually.That(() => atHead.Contains("hieredge/athens-1/hourly/hvac hour"));

        // Messages keep their order, so once an allowed one is here, the forbidden ones before it never will be.
        await PublishAsync(piraeus, "hieredge/athens-1/hourly/hvac", "foreign");
        await PublishAsync(piraeus, "hieredge/athens-1/status", "foreign");
        await PublishAsync(piraeus, "hieredge/athens-1/request/hourly", "foreign");
        await PublishAsync(head, "hieredge/piraeus/hourly/total", "foreign");
        await PublishAsync(piraeus, "hieredge/piraeus/hourly/total", "own");
        await PublishAsync(head, "hieredge/athens-1/request/hourly", "request");
        await Eventually.That(() => atHead.Contains("hieredge/piraeus/hourly/total own") && !atPiraeus.IsEmpty
            && atAthens.Contains("hieredge/athens-1/request/hourly request"));

        Assert.DoesNotContain(atHead.Concat(atAthens), message => message.EndsWith("foreign", StringComparison.Ordinal));
        Assert.Equal(["hieredge/piraeus/hourly/total own"], atPiraeus);
    }

    public void Dispose() => folder.Dispose();

    private static async Task<IMqttClient> JoinAsync(Mosquitto broker, string login, ConcurrentQueue<string> heard)
    {
        var client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received =>
        {
            heard.Enqueue($"{received.ApplicationMessage.Topic} {received.ApplicationMessage.ConvertPayloadToString()}");
            return Task.CompletedTask;
        };
        var options = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port).WithCredentials(login, Password);
        await client.ConnectAsync(options.WithProtocolVersion(MqttProtocolVersion.V311).Build());
        await client.SubscribeAsync("hieredge/#", MqttQualityOfServiceLevel.AtLeastOnce);
        return client;
    }

    private static Task<MqttClientPublishResult> PublishAsync(IMqttClient client, string topic, string payload, bool retain = false) =>
        client.PublishStringAsync(topic, payload, MqttQualityOfServiceLevel.AtLeastOnce, retain);

    private string Example(string name) =>
        File.ReadAllText(Path.Combine(Needs.RepositoryRoot, "firmware-config", "examples", "mosquitto", name))
            .Replace("/etc/mosquitto/certs", folder.Root).Replace("/etc/mosquitto", folder.Root)
            .Replace("listener 8883", $"listener {tlsPort} 127.0.0.1").Replace("broker.example:8883", $"127.0.0.1:{tlsPort}");

    private void WriteCertificateAndLogins(params string[] logins)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        var now = TimeProvider.System.GetUtcNow();
        using var certificate = request.CreateSelfSigned(now.AddDays(-1), now.AddDays(1));
        folder.Write("broker.pem", certificate.ExportCertificatePem());
        folder.Write("ca.pem", certificate.ExportCertificatePem());
        folder.Write("broker.key", key.ExportPkcs8PrivateKeyPem());

        var passwords = folder.Write("passwords", string.Concat(logins.Select(login => $"{login}:{Password}\n")));
        using var hashing = Process.Start(Needs.Program("mosquitto_passwd", "mosquitto"), ["-U", passwords]);
        hashing.WaitForExit();
        Assert.Equal(0, hashing.ExitCode);
    }
}
