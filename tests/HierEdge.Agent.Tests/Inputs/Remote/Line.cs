using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace HierEdge.Agent.Tests.Inputs.Remote;

/// <summary>A branch's line to a loopback port, which can be cut and mended.</summary>
internal sealed class Line : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> clients = [];
    private volatile bool isCut;

    public Line(int brokerPort)
    {
        listener.Start();
        _ = AcceptAsync(brokerPort);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public void Cut()
    {
        isCut = true;
        while (clients.TryTake(out var client))
            client.Dispose();
    }

    public void Mend() => isCut = false;

    public void Dispose()
    {
        Cut();
        listener.Dispose();
    }

    private async Task AcceptAsync(int brokerPort)
    {
        while (true)
            _ = CarryAsync(await listener.AcceptTcpClientAsync(), brokerPort);
    }

    private async Task CarryAsync(TcpClient accepted, int brokerPort)
    {
        using TcpClient client = accepted, broker = new() { NoDelay = true };
        clients.Add(client);
        if (isCut)
            return;
        await broker.ConnectAsync(IPAddress.Loopback, brokerPort);
        await Task.WhenAny(client.GetStream().CopyToAsync(broker.GetStream()), broker.GetStream().CopyToAsync(client.GetStream()));
    }
}
