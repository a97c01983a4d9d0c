using System.Net;
using System.Net.Sockets;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>A broker inside the agent. It stores nothing on disk, and keeps nothing for clients that are away.</summary>
/// <remarks>
/// MQTTnet encodes and decodes the packets. Its server is not used, because that server has no limit on packets, retained messages,
/// unacknowledged messages, topic aliases or the answers that a client does not read.
/// </remarks>
internal sealed class EmbeddedBroker : IAsyncDisposable
{
    // The kernel's buffers count towards the service's memory too, and it would let each grow to some MiB.
    private const int SocketBufferBytes = 32 * 1024;
    private const int MaxDrainChecks = 10;
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(1);

    private readonly Socket listener;
    private readonly Admission admission;
    private readonly Refusals refusals;
    private readonly TimeProvider time;
    private readonly MessageRouter router;
    private readonly GarbageLimit garbage = new();
    private readonly Lock gate = new();
    private readonly OrderedDictionary<ClientConnection, Task> connections = [];
    private readonly Task accepting;
    private volatile bool isStopping;

    private EmbeddedBroker(Socket listener, Admission admission, Refusals refusals, TimeProvider time, bool awaitsAgent)
    {
        this.listener = listener;
        this.admission = admission;
        this.refusals = refusals;
        this.time = time;
        router = new MessageRouter(refusals, garbage, time, awaitsAgent);
        accepting = Task.Run(AcceptAsync);
    }

    public RefusalCounts Refused => refusals.Counts;

    /// <summary>Starts on loopback, with no login.</summary>
    public static EmbeddedBroker Start(int port, string? siteId = null) => Start(new MqttSettings { Port = port }, siteId);

    /// <param name="settings">The address, the port and the login.</param>
    /// <param name="siteId">The site whose agent gets <see cref="BrokerLimits.Agent"/>.</param>
    /// <param name="log">Hears of refusals.</param>
    /// <param name="time">Null is real time, on which the network runs even when the agent's clock is simulated.</param>
    /// <param name="awaitsAgent">Messages wait for the agent, for at most <see cref="BrokerLimits.AgentAbsence"/>.</param>
    /// <exception cref="PortInUseException">Another program listens on the port.</exception>
    public static EmbeddedBroker Start(
        MqttSettings settings, string? siteId = null, ILog? log = null, TimeProvider? time = null, bool awaitsAgent = false)
    {
        time ??= TimeProvider.System;
        var listener = Listen(new IPEndPoint(settings.Listen, settings.Port));
        return new(listener, new Admission(settings, siteId), new Refusals(log, time), time, awaitsAgent);
    }

    public async ValueTask DisposeAsync()
    {
        isStopping = true;
        listener.Dispose();
        await accepting;
        await DrainQueuesAsync();
        KeyValuePair<ClientConnection, Task>[] open;
        lock (gate)
            open = [.. connections];
        foreach (var (connection, _) in open)
            connection.Close(MqttDisconnectReasonCode.ServerShuttingDown);
        await Task.WhenAll(open.Select(each => each.Value)).WaitAsync(MaxStopTime).IgnoringFailure();
    }

    // Asking to reuse the address would also set SO_REUSEPORT, and two brokers would then share one port with no error.
    // The runtime sets SO_REUSEADDR by itself, which is all that a quick restart needs.
    private static Socket Listen(IPEndPoint end)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(end.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            if (end.Address.Equals(IPAddress.IPv6Any))
                socket.DualMode = true;
            socket.ReceiveBufferSize = socket.SendBufferSize = SocketBufferBytes;
            socket.Bind(end);
            socket.Listen();
            return socket;
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw error.SocketErrorCode == SocketError.AddressAlreadyInUse
                ? new PortInUseException(end.Port, error)
                : new FailureException(
                    $"Cannot listen on {end}: {error.Message}. Choose an address of this machine, and a port above 1023.", error);
        }
    }

    private async Task AcceptAsync()
    {
        while (!isStopping)
        {
            Socket? socket = null;
            try
            {
                socket = await listener.AcceptAsync();
                socket.NoDelay = true;

                // This frees the place of a client that asked for no keep-alive and has vanished.
                socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
                await Add(new ClientConnection(socket, router, refusals, time)).IgnoringFailure();
            }
            catch (Exception error) when (error is SocketException or IOException or ObjectDisposedException)
            {
                // The client has left already, or the process has no file descriptor to spare.
                socket?.Dispose();
                if (socket is null && !isStopping)
                    await Task.Delay(CheckInterval, TimeProvider.System);
            }
        }
    }

    /// <summary>The oldest login makes room, so that silent connections cannot lock a client out. The task ends when it has.</summary>
    private Task Add(ClientConnection connection)
    {
        lock (gate)
        {
            connections.Add(connection, Task.Run(() => ServeAsync(connection)));
            if (connections.Keys.Count(each => each.IsLoggingIn) <= BrokerLimits.Logins)
                return Task.CompletedTask;
            var (oldest, serving) = connections.FirstOrDefault(each => each.Key.IsLoggingIn, connections.GetAt(connections.Count - 1));
            refusals.Count(Refusal.Connection, oldest.Address);
            oldest.Close();
            return serving;
        }
    }

    private async Task ServeAsync(ClientConnection connection)
    {
        using (connection)
            await connection.RunAsync(admission);
        lock (gate)
            connections.Remove(connection);
        garbage.Count(PacketReader.MaxPacketBytes);
    }

    /// <summary>
    /// Waits a limited time for the queues to empty. Stopping discards them, and their last message is the agent's <c>offline</c>.
    /// </summary>
    private async Task DrainQueuesAsync()
    {
        for (var check = 0; check < MaxDrainChecks && connections.Count > 0; check++)
        {
            var isDelivered = router.IsDelivered;

            // A QoS 0 message that has left its queue still needs a moment to be written.
            await Task.Delay(CheckInterval, TimeProvider.System);
            if (isDelivered)
                return;
        }
    }
}

/// <summary>Another program listens on the port. The caller knows which flag or key chooses another.</summary>
internal sealed class PortInUseException(int port, Exception cause) : Exception($"Port {port} is already in use.", cause)
{
    public int Port => port;
}
