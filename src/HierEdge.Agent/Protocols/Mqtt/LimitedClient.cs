using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Implementations;
using MQTTnet.Packets;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Makes an MQTTnet client whose memory is bounded, whatever the broker sends.</summary>
/// <remarks>
/// The client states no Maximum Packet Size. The broker would then drop a large message in silence, and its meter could not say why.
/// </remarks>
internal sealed class LimitedClient(MessageReceiver? receiver) : IMqttClientAdapterFactory
{
    /// <param name="receiver">Null ignores every message.</param>
    public static IMqttClient Create(MessageReceiver? receiver)
    {
        var client = new MqttClientFactory().CreateMqttClient(new LimitedClient(receiver));
        if (receiver is not null)
            client.ApplicationMessageReceivedAsync += receiver.ReceiveAsync;
        return client;
    }

    public IMqttChannelAdapter CreateClientAdapter(MqttClientOptions options, MqttPacketInspector packetInspector, IMqttNetLogger logger)
    {
        var channel = new MqttTcpChannel(options);
        var formatter = new MqttPacketFormatterAdapter(
            options.ProtocolVersion, new MqttBufferWriter(options.WriterBufferSize, options.WriterBufferSizeMax));
        var adapter = new MqttChannelAdapter(channel, formatter, logger) { AllowPacketFragmentation = options.AllowPacketFragmentation };
        return new LimitedAdapter(adapter, new PacketReader(channel, formatter), receiver);
    }

    private sealed class LimitedAdapter(MqttChannelAdapter adapter, PacketReader reader, MessageReceiver? receiver) : IMqttChannelAdapter
    {
        public long BytesReceived => adapter.BytesReceived;

        public long BytesSent => adapter.BytesSent;

        public X509Certificate2 ClientCertificate => adapter.ClientCertificate;

        public EndPoint RemoteEndPoint => adapter.RemoteEndPoint;

        public EndPoint LocalEndPoint => adapter.LocalEndPoint;

        public bool IsSecureConnection => adapter.IsSecureConnection;

        public MqttPacketFormatterAdapter PacketFormatterAdapter => adapter.PacketFormatterAdapter;

        /// <summary>Null tells the client that the connection has ended.</summary>
        public async Task<MqttPacket?> ReceivePacketAsync(CancellationToken cancellationToken)
        {
            try
            {
                while (true)
                {
                    var packet = await reader.ReadAsync(PacketReader.MaxPacketBytes, cancellationToken);
                    if (packet is not MqttPublishPacket message)
                        return packet;
                    if (receiver is not null)
                        return await receiver.AdmitAsync(message, cancellationToken);
                }
            }
            catch (Exception error) when (error is EndOfStreamException or SocketException or OperationCanceledException)
            {
                return null;
            }
        }

        public Task SendPacketAsync(MqttPacket packet, CancellationToken cancellationToken) =>
            adapter.SendPacketAsync(packet, cancellationToken);

        public Task ConnectAsync(CancellationToken cancellationToken) => adapter.ConnectAsync(cancellationToken);

        public Task DisconnectAsync(CancellationToken cancellationToken) => adapter.DisconnectAsync(cancellationToken);

        public void ResetStatistics() => adapter.ResetStatistics();

        public void Dispose() => adapter.Dispose();
    }
}
