using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>A broker inside the agent. It stores nothing on disk, and queues nothing for clients that are away.</summary>
internal sealed class EmbeddedBroker : IAsyncDisposable
{
    // This queue holds the retained topics of about 2,000 nodes, and costs a few MiB at most for a stalled subscriber.
    private const int MaxQueuedPerClient = 10_000;
    private const int MaxDrainChecks = 10;
    private static readonly TimeSpan DrainCheckInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(2);

    private readonly MqttServer server;

    private EmbeddedBroker(MqttServer server) => this.server = server;

    /// <summary>Starts on loopback, with no login.</summary>
    public static Task<EmbeddedBroker> StartAsync(int port) => StartAsync(new MqttSettings { Port = port });

    /// <exception cref="PortInUseException">Another program listens on the port.</exception>
    public static async Task<EmbeddedBroker> StartAsync(MqttSettings settings)
    {
        var address = settings.Listen;
        var port = settings.Port;
        var isV6 = address.AddressFamily == AddressFamily.InterNetworkV6;

        // Asking to reuse the address would also set SO_REUSEPORT, and two brokers would then share one port with no error.
        // The runtime sets SO_REUSEADDR by itself, which is all that a quick restart needs.
        var options = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointPort(port)
            .WithDefaultEndpointBoundIPAddress(!isV6 ? address : address.Equals(IPAddress.IPv6Any) ? IPAddress.Any : IPAddress.None)
            .WithDefaultEndpointBoundIPV6Address(isV6 ? address : IPAddress.None)
            .WithMaxPendingMessagesPerClient(MaxQueuedPerClient)
            .WithPendingMessagesOverflowStrategy(MqttPendingMessagesOverflowStrategy.DropOldestQueuedMessage)
            .Build();

        // By default the server resets a connection when it closes it, which discards the last messages.
        options.DefaultEndpointOptions.LingerState = new LingerOption(enable: false, seconds: 0);

        var server = new MqttServerFactory().CreateMqttServer(options, [new ClientIdListener()]);
        server.ValidatingConnectionAsync += ClientIdListener.AssignVersion5Id;
        if (settings.Username is not null)
            server.ValidatingConnectionAsync += login => CheckLogin(login, settings);
        try
        {
            await server.StartAsync();
            return new EmbeddedBroker(server);
        }
        catch (SocketException error)
        {
            server.Dispose();
            throw error.SocketErrorCode == SocketError.AddressAlreadyInUse
                ? new PortInUseException(port, error)
                : new FailureException($"Cannot listen on {new IPEndPoint(address, port)}: {error.Message}. "
                    + "Choose an address of this machine, and a port above 1023.", error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        // A subscriber that has stopped reading must not keep the agent from exiting.
        await Task.Run(StopAsync).WaitAsync(MaxStopTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // The password file is read at each login. If it is unreadable, every client is refused, and the agent's own login logs why.
    private static Task CheckLogin(ValidatingConnectionEventArgs login, MqttSettings settings)
    {
        login.ReasonCode = MqttConnectReasonCode.BadUserNameOrPassword;
        try
        {
            if (login.UserName == settings.Username && settings.PasswordFile is { } file
                && CryptographicOperations.FixedTimeEquals(login.RawPassword, Encoding.UTF8.GetBytes(LoginFiles.Password(file))))
            {
                login.ReasonCode = MqttConnectReasonCode.Success;
            }
        }
        catch (FailureException)
        {
            login.ReasonCode = MqttConnectReasonCode.ServerUnavailable;
        }
        return Task.CompletedTask;
    }

    private async Task StopAsync()
    {
        using (server)
        {
            await DrainQueuesAsync();
            await server.StopAsync();
        }
    }

    /// <summary>Waits for the queues to empty. Stopping discards them, and their last message is the agent's <c>offline</c>.</summary>
    private async Task DrainQueuesAsync()
    {
        for (var check = 0; check < MaxDrainChecks && await server.GetSessionsAsync() is [_, ..] sessions; check++)
        {
            var isDrained = sessions.All(session => session.PendingApplicationMessagesCount == 0);
            // A message that has left its queue still needs a moment to be written and read.
            await Task.Delay(DrainCheckInterval, TimeProvider.System);
            if (isDrained)
                return;
        }
    }
}

/// <summary>Another program listens on the port. The caller knows which flag or key chooses another.</summary>
internal sealed class PortInUseException(int port, Exception cause) : Exception($"Port {port} is already in use.", cause)
{
    public int Port => port;
}
