using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using MQTTnet;
using MQTTnet.Formatter;

namespace HierEdge.Agent.Tests.Protocols.Mqtt.Embedded;

public sealed class EmbeddedBrokerTests
{
    private readonly int port = Mosquitto.FreePort();

    [Fact]
    public async Task It_listens_on_loopback_only()
    {
        await using var broker = EmbeddedBroker.Start(port);

        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(end => end.Port == port);

        Assert.Equal([new IPEndPoint(IPAddress.Loopback, port)], listeners);
    }

    [Theory]
    [InlineData("3.1.1")]
    [InlineData("5")]
    public async Task Told_an_address_and_a_login_it_listens_there_and_admits_only_that_login(string protocol)
    {
        using var folder = new TemporaryFolder();
        var password = folder.Write("password", "right horse\n");
        var settings = MqttSettingsTests.Read(
            $"listen = '127.0.0.2:{port}'\nusername = 'site'\npassword_file = '{password}'\nprotocol = '{protocol}'");
        await using var broker = EmbeddedBroker.Start(settings);
        static Task<string?> Probe(MqttSettings client) => RunningLink.ProbeAsync(client, TestContext.Current.CancellationToken);

        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(end => end.Port == port);
        Assert.Equal([IPEndPoint.Parse($"127.0.0.2:{port}")], listeners);
        Assert.Null(await Probe(settings));
        Assert.Contains("wants a login", await Probe(settings with { Username = null }));
        Assert.Contains("wrong user name", await Probe(settings with { Username = "other" }));
        Assert.Contains("wrong user name", await Probe(settings with { PasswordFile = folder.Write("wrong", "right") }));

        folder.Write("password", "\n");
        Assert.Contains("ServerUnavailable", await Probe(settings with { PasswordFile = null }));
        Assert.Contains("password is empty", await Probe(settings));
    }

    [Fact]
    public async Task A_second_broker_cannot_share_the_port_and_leaves_the_first_working()
    {
        await using var first = EmbeddedBroker.Start(port);

        var error = Assert.Throws<PortInUseException>(() => EmbeddedBroker.Start(port));

        Assert.Equal(port, error.Port);
        Assert.Null(await RunningLink.ProbeAsync(RunningLink.At(port), TestContext.Current.CancellationToken));
    }

    [Fact]
    public void A_port_is_in_use_even_if_its_owner_would_share_it()
    {
        using var owner = new TcpListener(IPAddress.Loopback, port);
        owner.Server.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
        owner.Start();

        Assert.Throws<PortInUseException>(() => EmbeddedBroker.Start(port));
    }

    [Theory]
    [InlineData(MqttProtocolVersion.V311)]
    [InlineData(MqttProtocolVersion.V500)]
    public async Task Clients_that_give_no_id_are_admitted_side_by_side(MqttProtocolVersion version)
    {
        await using var broker = EmbeddedBroker.Start(port);
        var nameless = new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).WithProtocolVersion(version).Build();
        nameless.ClientId = "";
        using IMqttClient first = new MqttClientFactory().CreateMqttClient(), second = new MqttClientFactory().CreateMqttClient();
        var cancellation = TestContext.Current.CancellationToken;

        var answers = await Task.WhenAll(first.ConnectAsync(nameless, cancellation), second.ConnectAsync(nameless, cancellation));

        Assert.All(answers, answer => Assert.Equal(MqttClientConnectResultCode.Success, answer.ResultCode));
        Assert.All(answers, one => Assert.Equal(version == MqttProtocolVersion.V500, one.AssignedClientIdentifier is [_, ..]));
        Assert.True(await first.TryPingAsync(cancellation));
    }

    [Fact]
    public async Task It_can_start_again_at_once_after_closing_on_a_client()
    {
        for (var round = 0; round < 5; round++)
        {
            var broker = EmbeddedBroker.Start(port);
            using var peer = await Peer.JoinAsync(port);
            await peer.PublishAsync("hieredge/round", "again");
            await Eventually.That(() => peer.On("hieredge/round") is ["again"]);
            await broker.DisposeAsync();
        }
    }

    [Fact]
    public async Task Subscribers_hear_offline_before_it_stops()
    {
        for (var round = 0; round < 10; round++)
        {
            var broker = EmbeddedBroker.Start(port);
            using var peer = await Peer.JoinAsync(port);
            await using var agent = new RunningLink(RunningLink.At(port));
            await agent.ConnectAsync();
            await agent.Link.PublishAsync(Enumerable.Repeat(new OutgoingMessage("hieredge/x", [1], Delivery.AtLeastOnce), 200));

            await agent.StopAsync();
            await broker.DisposeAsync();

            await Eventually.That(() => peer.On(RunningLink.StatusTopic) is ["online", "offline"]);
        }
    }
}
