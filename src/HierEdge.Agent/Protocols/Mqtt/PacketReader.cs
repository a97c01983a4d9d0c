using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using MQTTnet.Adapter;
using MQTTnet.Channel;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>
/// Reads packets, and judges each by its length before it keeps any of it. MQTTnet's own reader allocates whatever length a packet claims.
/// </summary>
internal sealed class PacketReader(IMqttChannel channel, MqttPacketFormatterAdapter formatter)
{
    /// <summary>The largest payload that the agent reads.</summary>
    public const int MaxPayloadBytes = 64 * 1024;

    /// <summary>Holds that payload with its topic and properties, and stays out of the runtime's heap for large objects.</summary>
    public const int MaxPacketBytes = 80 * 1024;

    private const int MaxLengthBytes = 4;
    private const int SkipBufferBytes = 16 * 1024;

    // It takes the place of a payload that was not read, and is itself too large for any handler.
    private static readonly ReadOnlySequence<byte> SkippedPayload = new(new byte[MaxPayloadBytes + 1]);

    private readonly byte[] oneByte = new byte[1];
    private int bytesToSkip;

    /// <summary>Whether <see cref="ReadAsync"/> left this message's payload out.</summary>
    public static bool IsSkipped(MqttPublishPacket message) => message.Payload.Start.Equals(SkippedPayload.Start);

    /// <summary>
    /// A message over the limit is returned as soon as its topic is known, and the next call discards the rest of it. It can so be
    /// acknowledged even on a link that is too slow ever to carry it.
    /// </summary>
    /// <exception cref="EndOfStreamException">The connection was closed.</exception>
    /// <exception cref="PacketTooLargeException">A packet that is no message is over the limit.</exception>
    public async Task<MqttPacket> ReadAsync(int maxBytes, CancellationToken cancellation)
    {
        await SkipAsync(cancellation);
        var flags = await ReadByteAsync(cancellation);
        var length = await ReadLengthAsync(cancellation);
        var isFirst = formatter.ProtocolVersion == MqttProtocolVersion.Unknown;
        if (length > maxBytes)
        {
            return !isFirst && (MqttControlPacketType)(flags >> 4) == MqttControlPacketType.Publish
                ? await ReadHeadAsync(flags, length, cancellation)
                : throw new PacketTooLargeException();
        }

        var packet = new ReceivedMqttPacket(flags, await ReadBytesAsync(length, cancellation), length + 2);
        if (isFirst)
            formatter.DetectProtocolVersion(packet);
        return formatter.Decode(packet) ?? throw new MqttProtocolViolationException("A packet is malformed.");
    }

    private async Task<MqttPublishPacket> ReadHeadAsync(byte flags, int length, CancellationToken cancellation)
    {
        var qos = (MqttQualityOfServiceLevel)((flags >> 1) & 3);
        var topicBytes = BinaryPrimitives.ReadUInt16BigEndian(await ReadBytesAsync(2, cancellation));
        var idBytes = qos == MqttQualityOfServiceLevel.AtMostOnce ? 0 : 2;
        var head = await ReadBytesAsync(topicBytes + idBytes, cancellation);
        bytesToSkip = length - 2 - head.Length;
        return new MqttPublishPacket
        {
            Topic = Encoding.UTF8.GetString(head, 0, topicBytes),
            PacketIdentifier = idBytes == 0 ? default : BinaryPrimitives.ReadUInt16BigEndian(head.AsSpan(topicBytes)),
            QualityOfServiceLevel = qos,
            Retain = (flags & 1) != 0,
            Dup = (flags & 8) != 0,
            Payload = SkippedPayload,
        };
    }

    private async ValueTask SkipAsync(CancellationToken cancellation)
    {
        var buffer = bytesToSkip > 0 ? new byte[SkipBufferBytes] : [];
        while (bytesToSkip > 0)
            bytesToSkip -= await ReadSomeAsync(buffer, 0, Math.Min(buffer.Length, bytesToSkip), cancellation);
    }

    private async ValueTask<int> ReadLengthAsync(CancellationToken cancellation)
    {
        var length = 0;
        for (var index = 0; index < MaxLengthBytes; index++)
        {
            var digit = await ReadByteAsync(cancellation);
            length |= (digit & 0x7F) << (7 * index);
            if (digit < 0x80)
                return length;
        }
        throw new MqttProtocolViolationException("A packet's length is malformed.");
    }

    private async ValueTask<byte> ReadByteAsync(CancellationToken cancellation)
    {
        await ReadSomeAsync(oneByte, 0, 1, cancellation);
        return oneByte[0];
    }

    private async ValueTask<byte[]> ReadBytesAsync(int count, CancellationToken cancellation)
    {
        var bytes = new byte[count];
        for (var filled = 0; filled < count;)
            filled += await ReadSomeAsync(bytes, filled, count - filled, cancellation);
        return bytes;
    }

    private async ValueTask<int> ReadSomeAsync(byte[] buffer, int offset, int count, CancellationToken cancellation) =>
        await channel.ReadAsync(buffer, offset, count, cancellation) is > 0 and var read ? read : throw new EndOfStreamException();
}

internal sealed class PacketTooLargeException() : Exception("A packet is too large.");
