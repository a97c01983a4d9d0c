using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Protocols.Tcp;
using HierEdge.Agent.Tests.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Protocols.Tcp;

public sealed class TcpDialerTests
{
    private static readonly IPAddress Other = IPAddress.Parse("127.0.0.2");

    [Fact]
    public async Task An_address_that_drops_packets_does_not_hide_the_next()
    {
        var cancellation = TestContext.Current.CancellationToken;
        using var answering = new TcpListener(IPAddress.Loopback, 0);
        answering.Start();
        var port = ((IPEndPoint)answering.LocalEndpoint).Port;

        // Linux drops the first packet of a connection while the listener's queue is full.
        using var dropping = new TcpListener(Other, port);
        dropping.Start(backlog: 0);
        using var queued = new TcpClient();
        await queued.ConnectAsync(Other, port, cancellation);

        using var stream = await TcpDialer.ConnectAsync([Other, IPAddress.Loopback], port, cancellation)
            .WaitAsync(Eventually.Patience, cancellation);

        Assert.Equal(answering.LocalEndpoint, stream.Socket.RemoteEndPoint);
    }

    [Fact]
    public async Task When_every_address_refuses_that_is_the_error()
    {
        var error = await Assert.ThrowsAsync<SocketException>(
            () => TcpDialer.ConnectAsync([Other, IPAddress.Loopback], Mosquitto.FreePort(), TestContext.Current.CancellationToken));

        Assert.Equal(SocketError.ConnectionRefused, error.SocketErrorCode);
    }
}
