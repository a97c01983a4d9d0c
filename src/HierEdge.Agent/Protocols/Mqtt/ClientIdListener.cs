using System.Net;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Server;
using MQTTnet.Server.Internal.Adapter;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>
/// Wraps MQTTnet's TCP listener, and gives an id to each client that sends none, such as mosquitto_sub.
/// MQTTnet refuses such a client, and has a hook for assigning an id only under MQTT 5.
/// </summary>
internal sealed class ClientIdListener : IMqttServerAdapter
{
    private readonly MqttTcpServerAdapter listener = new();

    public ClientIdListener() =>
        listener.ClientHandler = channel => ClientHandler?.Invoke(new ChannelWithId(channel)) ?? Task.CompletedTask;

    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    /// <summary>MQTT 5 tells the client which id it was given, so under MQTT 5 this hook must assign the id.</summary>
    public static Task AssignVersion5Id(ValidatingConnectionEventArgs login)
    {
        if (string.IsNullOrEmpty(login.ClientId))
            login.AssignedClientIdentifier = NewId();
        return Task.CompletedTask;
    }

    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger) => listener.StartAsync(options, logger);

    public Task StopAsync() => listener.StopAsync();

    public void Dispose() => listener.Dispose();

    private static string NewId() => $"auto-{Guid.NewGuid():N}";

    private sealed class ChannelWithId(IMqttChannelAdapter channel) : IMqttChannelAdapter
    {
        public long BytesReceived => channel.BytesReceived;

        public long BytesSent => channel.BytesSent;

        public X509Certificate2 ClientCertificate => channel.ClientCertificate;

        public EndPoint RemoteEndPoint => channel.RemoteEndPoint;

        public EndPoint LocalEndPoint => channel.LocalEndPoint;

        public bool IsSecureConnection => channel.IsSecureConnection;

        public MqttPacketFormatterAdapter PacketFormatterAdapter => channel.PacketFormatterAdapter;

        public async Task<MqttPacket?> ReceivePacketAsync(CancellationToken cancellationToken)
        {
            var packet = await channel.ReceivePacketAsync(cancellationToken);
            if (packet is MqttConnectPacket { ClientId: null or "", CleanSession: true } login
                && PacketFormatterAdapter.ProtocolVersion != MqttProtocolVersion.V500)
            {
                login.ClientId = NewId();
            }
            return packet;
        }

        public Task SendPacketAsync(MqttPacket packet, CancellationToken cancellationToken) =>
            channel.SendPacketAsync(packet, cancellationToken);

        public Task ConnectAsync(CancellationToken cancellationToken) => channel.ConnectAsync(cancellationToken);

        public Task DisconnectAsync(CancellationToken cancellationToken) => channel.DisconnectAsync(cancellationToken);

        public void ResetStatistics() => channel.ResetStatistics();

        public void Dispose() => channel.Dispose();
    }
}
