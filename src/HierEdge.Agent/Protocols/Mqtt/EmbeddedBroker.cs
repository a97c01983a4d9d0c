using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>A broker inside the agent that keeps nothing on disk and nothing for absent clients.</summary>
internal sealed class EmbeddedBroker : IAsyncDisposable
{
    // Room for the retained topics of about 2,000 nodes at once, and a few MiB at most for a subscriber that has stalled.
    private const int MostQueuedPerClient = 10_000;
    private const int MostLooks = 10;
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan StopLimit = TimeSpan.FromSeconds(2);

    private readonly MqttServer server;

    private EmbeddedBroker(MqttServer server) => this.server = server;

    /// <summary>Starts on loopback, with no login.</summary>
    public static Task<EmbeddedBroker> StartAsync(int port) => StartAsync(new MqttSettings { Port = port });

    /// <exception cref="PortInUseException">Another program listens on the port.</exception>
    public static async Task<EmbeddedBroker> StartAsync(MqttSettings settings)
    {
        var (address, port) = (settings.Listen, settings.Port);
        var isV6 = address.AddressFamily == AddressFamily.InterNetworkV6;

        // Asking to reuse the address would also set SO_REUSEPORT, and two brokers would then share one port unawares.
        // The runtime sets SO_REUSEADDR by itself, which is all that a quick restart needs.
        var options = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointPort(port)
            .WithDefaultEndpointBoundIPAddress(!isV6 ? address : address.Equals(IPAddress.IPv6Any) ? IPAddress.Any : IPAddress.None)
            .WithDefaultEndpointBoundIPV6Address(isV6 ? address : IPAddress.None)
            .WithMaxPendingMessagesPerClient(MostQueuedPerClient)
            .WithPendingMessagesOverflowStrategy(MqttPendingMessagesOverflowStrategy.DropOldestQueuedMessage)
            .Build();
        // The default resets a connection on closing it, which throws away the last messages.
        options.DefaultEndpointOptions.LingerState = new LingerOption(enable: false, seconds: 0);

        var server = new MqttServerFactory().CreateMqttServer(options, [new ClientIdListener()]);
        server.ValidatingConnectionAsync += ClientIdListener.NameVersion5Client;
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
        await Task.Run(StopAsync).WaitAsync(StopLimit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // The file is read at each login, like the client's. If it cannot be, nobody gets in, and the agent's own login says why.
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
            await LetSubscribersCatchUpAsync();
            await server.StopAsync();
        }
    }

    /// <summary>Stopping discards what is queued, and the agent's <c>offline</c> is the last thing in every queue.</summary>
    private async Task LetSubscribersCatchUpAsync()
    {
        for (var look = 0; look < MostLooks && await server.GetSessionsAsync() is [_, ..] sessions; look++)
        {
            var isDrained = sessions.All(session => session.PendingApplicationMessagesCount == 0);
            // A message that has left its queue still needs a moment to be written and read.
            await Task.Delay(LookInterval, TimeProvider.System);
            if (isDrained)
                return;
        }
    }
}
