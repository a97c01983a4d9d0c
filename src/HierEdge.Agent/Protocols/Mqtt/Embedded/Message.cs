using System.Text;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>A published message. The retained messages and every queue share one copy.</summary>
internal sealed class Message
{
    // These are a little more than the objects around a message and a property need.
    private const int OverheadBytes = 384;
    private const int PropertyOverheadBytes = 128;

    // The fixed header, the packet id, and the lengths and numbers among the properties.
    private const int FramingBytes = 28;
    private const int PropertyFramingBytes = 5;

    private readonly MqttPublishPacket packet;
    private readonly long arrived;

    public Message(MqttPublishPacket packet, TimeProvider time)
    {
        this.packet = packet;
        arrived = time.GetTimestamp();
        var properties = packet.UserProperties ?? [];
        string?[] texts = [packet.Topic, packet.ResponseTopic, packet.ContentType, .. properties.Select(property => property.Name)];
        var textBytes = texts.Sum(text => Encoding.UTF8.GetByteCount(text ?? ""));
        var dataBytes = (packet.CorrelationData?.Length ?? 0) + properties.Sum(property => property.ValueBuffer.Length);
        HeaderBytes = OverheadBytes + textBytes * sizeof(char) + dataBytes + properties.Count * PropertyOverheadBytes;
        MaxPacketBytes = FramingBytes + textBytes + dataBytes + properties.Count * PropertyFramingBytes + (int)packet.Payload.Length;

        // A client may not send these, and they are not passed on.
        packet.SubscriptionIdentifiers = null;
    }

    public string Topic => packet.Topic;

    public MqttQualityOfServiceLevel Qos => packet.QualityOfServiceLevel;

    public bool Retain => packet.Retain;

    public bool IsEmpty => packet.Payload.IsEmpty;

    /// <summary>The memory for all but the payload.</summary>
    public int HeaderBytes { get; }

    public int Bytes => HeaderBytes + (int)packet.Payload.Length;

    /// <summary>Its packet is no larger than this, without subscription identifiers.</summary>
    public int MaxPacketBytes { get; }

    /// <summary>How many queues hold it.</summary>
    public int Queues { get; set; }

    public static Message? WillOf(MqttConnectPacket login, TimeProvider time) => !login.WillFlag ? null : new(
        new MqttPublishPacket
        {
            Topic = login.WillTopic,
            PayloadSegment = login.WillMessage ?? [],
            QualityOfServiceLevel = login.WillQoS,
            Retain = login.WillRetain,
            ContentType = login.WillContentType,
            CorrelationData = login.WillCorrelationData,
            MessageExpiryInterval = login.WillMessageExpiryInterval,
            PayloadFormatIndicator = login.WillPayloadFormatIndicator,
            ResponseTopic = login.WillResponseTopic,
            UserProperties = login.WillUserProperties,
        },
        time);

    /// <summary>The same message as if it had arrived now. A will's life begins when it is published.</summary>
    public Message Renewed(TimeProvider time) => new(packet, time);

    /// <summary>Null if the message has expired.</summary>
    public MqttPublishPacket? ToPacket(TimeProvider time)
    {
        var waitedSeconds = packet.MessageExpiryInterval == 0 ? 0 : (uint)time.GetElapsedTime(arrived).TotalSeconds;
        return waitedSeconds > 0 && waitedSeconds >= packet.MessageExpiryInterval ? null : new MqttPublishPacket
        {
            Topic = packet.Topic,
            Payload = packet.Payload,
            ContentType = packet.ContentType,
            CorrelationData = packet.CorrelationData,
            MessageExpiryInterval = packet.MessageExpiryInterval - waitedSeconds,
            PayloadFormatIndicator = packet.PayloadFormatIndicator,
            ResponseTopic = packet.ResponseTopic,
            UserProperties = packet.UserProperties,
        };
    }
}
