using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>One connection, from login to loss. Any request that fails or goes unanswered ends it.</summary>
internal sealed class BrokerSession : IDisposable
{
    private static readonly TimeSpan MaxAnswerTime = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(20);

    // This many messages in flight hide the round trips, and stay below the limits that brokers set for a client.
    private const int MaxInFlight = 16;
    private const int FiltersPerRequest = 8;
    private const int MaxHeaderBytes = 16;

    private readonly IMqttClient client;
    private readonly TimeProvider time;
    private readonly TaskCompletionSource<string> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly long maxPacketBytes;

    // MQTT 5 lets a broker limit the unacknowledged messages of all callers together.
    private readonly SemaphoreSlim window;
    private readonly SemaphoreSlim pingTurn = new(1);
    private bool hasReportedRefusal;

    public BrokerSession(IMqttClient client, MqttClientConnectResult connectResult, TimeProvider time)
    {
        this.client = client;
        this.time = time;
        IsVersion5 = client.Options.ProtocolVersion == MqttProtocolVersion.V500;
        IsResumed = connectResult.IsSessionPresent;
        maxPacketBytes = connectResult.MaximumPacketSize is > 0 and { } bytes ? bytes : long.MaxValue;
        window = new SemaphoreSlim(connectResult.ReceiveMaximum is > 0 and { } count ? count : ushort.MaxValue);
        client.DisconnectedAsync += _ => Task.FromResult(ended.TrySetResult(BrokerProblems.Lost));
    }

    /// <summary>Raised with the problem when the broker first refuses a message. Only an MQTT 5 broker reports refusals.</summary>
    public event Action<string>? Refused;

    public bool IsVersion5 { get; }

    /// <summary>The broker had kept a session for this client.</summary>
    public bool IsResumed { get; }

    public bool HasEnded => ended.Task.IsCompleted;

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

    /// <inheritdoc cref="IBrokerLink.PublishAsync"/>
    public async Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages)
    {
        // The client writes packets in the order of the calls, even if their answers come in another order.
        var inFlight = new Queue<Task<bool>>();
        var acknowledged = 0;
        using var unsent = messages.GetEnumerator();
        while (true)
        {
            while (inFlight.Count < MaxInFlight && !ended.Task.IsCompleted && unsent.MoveNext())
            {
                await window.WaitAsync();
                inFlight.Enqueue(SendAsync(unsent.Current));
            }
            if (!inFlight.TryDequeue(out var oldest) || !await oldest)
                return acknowledged;
            acknowledged++;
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
                return await ended.Task.WaitAsync(PingInterval, time, stopping);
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
    public Task DisconnectAsync() => IsAnsweredAsync(client.DisconnectAsync());

    public void Dispose()
    {
        ended.TrySetResult(BrokerProblems.Lost);
        client.Dispose();
    }

    // When the connection has just been lost, the client throws at the call. This moves the exception into the task.
    private static async Task<T> Start<T>(Func<Task<T>> request) => await request();

    private async Task SendPingAsync() => await client.PingAsync();

    /// <summary>Sends one message, and frees the caller's place in the window. False if it must not count as delivered.</summary>
    private async Task<bool> SendAsync(OutgoingMessage message)
    {
        try
        {
            // A broker closes the connection on a packet that is too large, and would do so again after each reconnect.
            if (message.Payload.Length + Encoding.UTF8.GetByteCount(message.Topic) + MaxHeaderBytes > maxPacketBytes)
                return Refuse(message, "too large");
            var request = Start(() => client.PublishAsync(Packet(message)));
            if (!await IsAnsweredAsync(request))
                return false;
            var answer = await request;
            return answer.IsSuccess || Refuse(message, $"{answer.ReasonCode}");
        }
        finally
        {
            window.Release();
        }
    }

    private bool Refuse(OutgoingMessage message, string reason)
    {
        if (!Interlocked.Exchange(ref hasReportedRefusal, true))
            Refused?.Invoke(BrokerProblems.OfRefused(message.Topic, reason));
        return message.Delivery != Delivery.AtLeastOnce;
    }

    private MqttApplicationMessage Packet(OutgoingMessage message) => new()
    {
        Topic = message.Topic,
        PayloadSegment = message.Payload,
        Retain = message.Delivery == Delivery.Retained,
        QualityOfServiceLevel = message.Delivery == Delivery.AtMostOnce
            ? MqttQualityOfServiceLevel.AtMostOnce
            : MqttQualityOfServiceLevel.AtLeastOnce,
        MessageExpiryInterval = IsVersion5 && message.Life is { } life ? (uint)Math.Max(1, life.TotalSeconds) : 0,
    };

    private async Task<bool> IsAnsweredAsync(Task request)
    {
        try
        {
            await request.WaitAsync(MaxAnswerTime, time);
            return true;
        }
        catch (Exception error)
        {
            ended.TrySetResult(error is TimeoutException ? BrokerProblems.NoAnswer : BrokerProblems.Lost);
            return false;
        }
    }
}
