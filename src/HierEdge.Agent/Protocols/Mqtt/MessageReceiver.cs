using System.Buffers;
using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>
/// Takes the messages of one connection, one at a time. A message is acknowledged only after its handlers have had it, so the broker
/// keeps any other for the next connection.
/// </summary>
internal sealed class MessageReceiver(Subscriptions subscriptions, SessionRecord record) : IDisposable
{
    /// <summary>While this much waits for the handlers, the agent reads no more, and further messages stay with the broker.</summary>
    public const int MaxWaitingBytes = 4 << 20;

    private const int OverheadBytes = 256;

    // The network runs on real time, even when the agent's clock is simulated.
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxBacklogTime = TimeSpan.FromSeconds(30);

    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Wakeup roomMade = new();
    private long waitingBytes;

    // Only a resumed session can deliver before the agent has subscribed, so the first messages count as queued.
    private volatile bool isInBacklog = true;
    private volatile bool isBusy, hasReceived;

    public long WaitingBytes => Interlocked.Read(ref waitingBytes);

    /// <summary>Waits for room in the client's queue. Returns the message without its properties, which the agent does not read.</summary>
    public async Task<MqttPublishPacket> AdmitAsync(MqttPublishPacket message, CancellationToken cancellation)
    {
        while (WaitingBytes >= MaxWaitingBytes)
            await roomMade.TakeAsync(cancellation);
        Interlocked.Add(ref waitingBytes, BytesOf(message.Topic, message.Payload));
        return new MqttPublishPacket
        {
            Topic = message.Topic,
            Payload = message.Payload,
            PacketIdentifier = message.PacketIdentifier,
            QualityOfServiceLevel = message.QualityOfServiceLevel,
            Retain = message.Retain,
            Dup = message.Dup,
        };
    }

    public async Task ReceiveAsync(MqttApplicationMessageReceivedEventArgs received)
    {
        var message = received.ApplicationMessage;
        Interlocked.Add(ref waitingBytes, -BytesOf(message.Topic, message.Payload));
        roomMade.Wake();
        var isQueued = isInBacklog && !message.Retain;
        if (message.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtMostOnce)
        {
            await DeliverAsync(message, isQueued);
            return;
        }

        isBusy = true;
        var receipt = ReceiptOf(received);
        if (!message.Dup || !record.HasReceipt(receipt))
        {
            received.AutoAcknowledge = await DeliverAsync(message, isQueued);
            if (received.AutoAcknowledge)
                record.AddReceipt(receipt);
        }
        hasReceived |= !message.Retain;
        isBusy = false;
    }

    /// <summary>Says that the broker had no session, and so has queued nothing.</summary>
    public void EndBacklog() => isInBacklog = false;

    /// <summary>
    /// Finds the end of the queued messages, which MQTT does not mark. A broker sends more of them for each acknowledgement, so they
    /// are over once two round trips have brought none. Where live messages leave no such pause, they count as queued for a while.
    /// </summary>
    public async Task AwaitEndOfBacklogAsync(Func<Task<bool>> roundTrip)
    {
        var began = TimeProvider.System.GetTimestamp();
        while (isInBacklog)
        {
            hasReceived = false;
            if (!await roundTrip())
                return;
            await Task.Delay(QuietTime, TimeProvider.System);
            if (!await roundTrip())
                return;
            isInBacklog = isBusy || (hasReceived && TimeProvider.System.GetElapsedTime(began) < MaxBacklogTime);
        }
    }

    /// <summary>Leaves every further message with the broker.</summary>
    public void Dispose() => ended.TrySetResult();

    private static long BytesOf(string topic, ReadOnlySequence<byte> payload) =>
        OverheadBytes + topic.Length * sizeof(char) + payload.Length;

    private static long ReceiptOf(MqttApplicationMessageReceivedEventArgs received)
    {
        var message = received.ApplicationMessage;
        var content = Crc32C.Of(Encoding.UTF8.GetBytes(message.Topic))
            ^ Crc32C.Of(message.Payload.IsSingleSegment ? message.Payload.FirstSpan : message.Payload.ToArray());
        return ((long)received.PacketIdentifier << 32) | content;
    }

    private async Task<bool> DeliverAsync(MqttApplicationMessage message, bool isQueued)
    {
        while (!ended.Task.IsCompleted)
        {
            if (subscriptions.TryDeliver(message, isQueued))
                return true;
            await Task.WhenAny(subscriptions.Released, ended.Task);
        }
        return false;
    }
}
