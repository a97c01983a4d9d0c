using System.Text;
using HierEdge.Agent.Platform;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>One connection, from login to loss. Any request that fails or goes unanswered ends it.</summary>
internal sealed class BrokerSession : IDisposable
{
    private static readonly TimeSpan MaxAnswerTime = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan MaxPingInterval = TimeSpan.FromSeconds(20);

    // The network runs on real time, even when the agent's clock is simulated.
    private static readonly TimeSpan MaxWaitForReason = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxEchoTime = TimeSpan.FromSeconds(2);

    private const int FiltersPerRequest = 8;
    private const int MaxHeaderBytes = 16;

    private readonly IMqttClient client;
    private readonly TimeProvider time;
    private readonly TaskCompletionSource<Ending> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource echo = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly BrokerFeatures features;
    private readonly TimeSpan pingInterval;

    // MQTT 5 lets a broker limit the unacknowledged messages of all callers together.
    private readonly SemaphoreSlim window;
    private readonly SemaphoreSlim pingTurn = new(1);
    private long requestCount, latestAnswered;
    private volatile string? echoTopic;

    /// <summary>The features are those that the login has not shown the broker to lack.</summary>
    public BrokerSession(IMqttClient client, MqttClientConnectResult answer, BrokerFeatures features, TimeProvider time)
    {
        this.client = client;
        this.time = time;
        IsVersion5 = client.Options.ProtocolVersion == MqttProtocolVersion.V500;
        IsResumed = answer.IsSessionPresent;
        if (IsVersion5 && !answer.RetainAvailable)
            features &= ~BrokerFeatures.Retain;
        if (IsVersion5 && answer.MaximumQoS == MqttQualityOfServiceLevel.AtMostOnce)
            features &= ~BrokerFeatures.Qos1;
        this.features = features;
        MaxPacketBytes = answer.MaximumPacketSize is > 0 and { } bytes ? bytes : long.MaxValue;
        var halfKeepAlive = TimeSpan.FromSeconds(answer.ServerKeepAlive / 2.0);
        pingInterval = answer.ServerKeepAlive > 0 && halfKeepAlive < MaxPingInterval ? halfKeepAlive : MaxPingInterval;
        window = new SemaphoreSlim(answer.ReceiveMaximum is > 0 and { } count ? count : ushort.MaxValue);
        client.DisconnectedAsync += lost => Task.FromResult(ended.TrySetResult(Ending.Of(lost.Reason)));
        client.ApplicationMessageReceivedAsync += received => Task.FromResult(
            received.ApplicationMessage is { Retain: false } message && message.Topic == echoTopic && echo.TrySetResult());
    }

    public long MaxPacketBytes { get; }

    /// <summary>What the broker lacks, and what follows from that.</summary>
    public IEnumerable<string> Limits => BrokerProblems.OfLacking(features);

    public bool IsVersion5 { get; }

    /// <summary>The broker had kept a session for this client.</summary>
    public bool IsResumed { get; }

    public bool HasEnded => ended.Task.IsCompleted;

    /// <summary>Why the broker closed the connection. Null if it did not say, as under MQTT 3.1.1.</summary>
    public MqttClientDisconnectReason? DisconnectReason => HasEnded ? ended.Task.Result.Reason : null;

    public bool MayHaveHungUpOnMessage => HasEnded && ended.Task.Result.Blame == Blame.Message;

    public bool HasEndedOverQuota => HasEnded && ended.Task.Result.Blame == Blame.Quota;

    /// <summary>
    /// Whether an acknowledgement shows that a message was taken. Under MQTT 3.1.1 a broker also acknowledges what its access rules
    /// discard, so one of the client's own messages must first have come back.
    /// </summary>
    public bool IsDeliveryConfirmed => IsVersion5 || echo.Task.IsCompleted;

    /// <summary>Subscribes to a topic on which this client is about to publish. A refusal is no fault.</summary>
    public Task ListenForEchoAsync(string topic)
    {
        echoTopic = topic;
        var options = new MqttClientSubscribeOptionsBuilder().WithTopicFilter(topic, MqttQualityOfServiceLevel.AtMostOnce).Build();
        return IsAnsweredAsync(Start(() => client.SubscribeAsync(options)));
    }

    /// <summary>Ends when the message has come back, or has had enough time to.</summary>
    public async Task WaitForEchoAsync()
    {
        if (!IsDeliveryConfirmed)
            await echo.Task.WaitAsync(MaxEchoTime).IgnoringFailure();
    }

    public async Task UnsubscribeAsync(IEnumerable<string> stale)
    {
        foreach (var filters in stale.Chunk(FiltersPerRequest))
        {
            var options = new MqttClientUnsubscribeOptions { TopicFilters = [.. filters] };
            if (!await IsAnsweredAsync(Start(() => client.UnsubscribeAsync(options))))
                break;
        }
    }

    /// <summary>Returns the filters that the broker refused.</summary>
    public async Task<List<string>> SubscribeAsync(IEnumerable<string> wanted)
    {
        List<string> refused = [];
        foreach (var filters in wanted.Chunk(FiltersPerRequest))
        {
            var options = new MqttClientSubscribeOptionsBuilder();
            foreach (var filter in filters)
                options.WithTopicFilter(filter, MqttQualityOfServiceLevel.AtLeastOnce);
            var request = Start(() => client.SubscribeAsync(options.Build()));
            if (!await IsAnsweredAsync(request))
                break;
            refused.AddRange(
                from item in (await request).Items
                where item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2
                select item.TopicFilter.Topic);
        }
        return refused;
    }

    /// <summary>Whether the message goes with QoS 1.</summary>
    public bool IsAcknowledged(OutgoingMessage message) => message.Delivery != Delivery.AtMostOnce && features.HasFlag(BrokerFeatures.Qos1);

    /// <summary>Null if the message is within the size that the broker has announced.</summary>
    public string? CauseIfTooLarge(OutgoingMessage message) =>
        message.Payload.Length + Encoding.UTF8.GetByteCount(message.Topic) + MaxHeaderBytes is var bytes && bytes > MaxPacketBytes
            ? BrokerProblems.OfSize(bytes, MaxPacketBytes)
            : null;

    /// <summary>Waits until the broker allows one more unanswered message. Senders must take turns from here to the sending.</summary>
    public async Task WaitForRoomAsync()
    {
        await window.WaitAsync();
        window.Release();
    }

    /// <summary>Returns the broker's answer, or null if the connection ended first. A QoS 0 message succeeds once it is written.</summary>
    public async Task<MqttClientPublishReasonCode?> SendAsync(OutgoingMessage message)
    {
        await window.WaitAsync();
        try
        {
            var request = Start(() => client.PublishAsync(Packet(message)));
            return await IsAnsweredAsync(request, IsAcknowledged(message)) ? (await request).ReasonCode : null;
        }
        finally
        {
            window.Release();
        }
    }

    /// <summary>Returns the problem that ended the connection.</summary>
    public async Task<string> WaitForEndAsync(CancellationToken stopping)
    {
        // The client's own keep-alive pings only an idle connection, so a steady QoS 0 stream would hide a hung broker.
        while (true)
        {
            try
            {
                return (await ended.Task.WaitAsync(pingInterval, time, stopping)).Problem;
            }
            catch (TimeoutException)
            {
                await PingAsync().WaitAsync(stopping);
            }
        }
    }

    /// <summary>
    /// False if the connection has ended. Callers take turns, because the client cannot tell the answers to two pings apart.
    /// </summary>
    public async Task<bool> PingAsync()
    {
        await pingTurn.WaitAsync();
        try
        {
            return await IsAnsweredAsync(SendPingAsync());
        }
        finally
        {
            pingTurn.Release();
        }
    }

    /// <summary>Disconnects cleanly, so that the broker does not publish the will.</summary>
    public Task DisconnectAsync() => HasEnded ? Task.CompletedTask : IsAnsweredAsync(client.DisconnectAsync());

    public void Dispose()
    {
        ended.TrySetResult(new Ending(BrokerProblems.Lost, Blame.None));
        client.Dispose();
    }

    // When the connection has just been lost, the client throws at the call. This moves the exception into the task.
    private static async Task<T> Start<T>(Func<Task<T>> request) => await request();

    private async Task SendPingAsync() => await client.PingAsync();

    private MqttApplicationMessage Packet(OutgoingMessage message) => new()
    {
        Topic = message.Topic,
        PayloadSegment = message.Payload,
        Retain = message.Delivery == Delivery.Retained && features.HasFlag(BrokerFeatures.Retain),
        QualityOfServiceLevel = IsAcknowledged(message) ? MqttQualityOfServiceLevel.AtLeastOnce : MqttQualityOfServiceLevel.AtMostOnce,
        MessageExpiryInterval = IsVersion5 && message.Life is { } life ? (uint)Math.Max(1, life.TotalSeconds) : 0,
    };

    private async Task<bool> IsAnsweredAsync(Task request, bool getsAnswer = true)
    {
        var number = Interlocked.Increment(ref requestCount);
        try
        {
            await request.WaitAsync(MaxAnswerTime, time);
            if (getsAnswer)
                Volatile.Write(ref latestAnswered, number);
            return true;
        }
        catch (TimeoutException)
        {
            // MQTT 3.1.1 cannot refuse a message, so a broker drops those over its quota and goes on answering.
            ended.TrySetResult(Volatile.Read(ref latestAnswered) > number
                ? new Ending(BrokerProblems.Dropped, Blame.Quota)
                : new Ending(BrokerProblems.NoAnswer, Blame.None));
        }
        catch (Exception)
        {
            // The client fails its requests before it reports the broker's reason.
            await ((Task)ended.Task.WaitAsync(MaxWaitForReason)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            ended.TrySetResult(Ending.Of(MqttClientDisconnectReason.UnspecifiedError));
        }
        return false;
    }

    private enum Blame { None, Message, Quota }

    private sealed record Ending(string Problem, Blame Blame, MqttClientDisconnectReason? Reason = null)
    {
        // The client reports one of these two when the broker gave no reason.
        public static Ending Of(MqttClientDisconnectReason reason) =>
            reason is MqttClientDisconnectReason.NormalDisconnection or MqttClientDisconnectReason.UnspecifiedError
                ? new(BrokerProblems.Lost, Blame.Message)
                : new(BrokerProblems.Of(reason), BlameOf(reason), reason);

        private static Blame BlameOf(MqttClientDisconnectReason reason) => reason switch
        {
            MqttClientDisconnectReason.QuotaExceeded or MqttClientDisconnectReason.MessageRateTooHigh => Blame.Quota,
            MqttClientDisconnectReason.NotAuthorized or MqttClientDisconnectReason.TopicNameInvalid
                or MqttClientDisconnectReason.PacketTooLarge or MqttClientDisconnectReason.PayloadFormatInvalid
                or MqttClientDisconnectReason.RetainNotSupported or MqttClientDisconnectReason.QosNotSupported
                or MqttClientDisconnectReason.MalformedPacket or MqttClientDisconnectReason.ProtocolError
                or MqttClientDisconnectReason.ImplementationSpecificError => Blame.Message,
            _ => Blame.None,
        };
    }
}

/// <summary>What the agent uses where a broker offers it.</summary>
[Flags]
internal enum BrokerFeatures
{
    None = 0,
    Retain = 1,
    Qos1 = 2,
    Will = 4,
    Session = 8,
    All = Retain | Qos1 | Will | Session,
}
