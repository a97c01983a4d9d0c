using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

/// <summary>Carries one connection to a loopback port, until it is muted or cut. Later ones are accepted and ignored.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Socket toBroker = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    private readonly ConcurrentQueue<byte[]> fromClient = [];
    private volatile bool isMuted;
    private volatile bool hasSwallowed;

    public Relay(int brokerPort)
    {
        listener.Start();
        _ = CarryAsync(brokerPort);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public bool HasSwallowed => hasSwallowed;

    public byte[] FromClient => [.. fromClient.SelectMany(bytes => bytes)];

    public void Mute() => isMuted = true;

    public void Cut() => toBroker.Dispose();

    public void Dispose()
    {
        toBroker.Dispose();
        listener.Dispose();
    }

    private async Task CarryAsync(int brokerPort)
    {
        using var toClient = await listener.AcceptSocketAsync();
        await toBroker.ConnectAsync(IPAddress.Loopback, brokerPort);
        await Task.WhenAny(CopyAsync(toClient, toBroker), CopyAsync(toBroker, toClient));
    }

    private async Task CopyAsync(Socket from, Socket to)
    {
        var buffer = new byte[4096];
        while (await from.ReceiveAsync(buffer) is > 0 and var count)
        {
            if (to == toBroker)
                fromClient.Enqueue(buffer[..count]);
            if (isMuted)
                hasSwallowed = true;
            else
                await to.SendAsync(buffer.AsMemory(0, count));
        }
    }
}
