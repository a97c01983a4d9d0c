using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>One connection, from login to loss. Any request that fails or goes unanswered ends it.</summary>
internal sealed class BrokerSession : IDisposable
{
    public static readonly TimeSpan AnswerLimit = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(20);

    // Enough to hide the round trips, and below the limits that brokers set on a client.
    private const int MostInFlight = 16;
    private const int FiltersPerRequest = 8;
    private const int MostHeaderBytes = 16;

    private readonly IMqttClient client;
    private readonly TimeProvider time;
    private readonly TaskCompletionSource<string> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly long largestPacketBytes;

    // MQTT 5 lets a broker limit the unacknowledged messages of all callers together.
    private readonly SemaphoreSlim window;
    private bool hasReportedRefusal;

    public BrokerSession(IMqttClient client, MqttClientConnectResult terms, TimeProvider time)
    {
        (this.client, this.time) = (client, time);
        IsVersion5 = client.Options.ProtocolVersion == MqttProtocolVersion.V500;
        largestPacketBytes = terms.MaximumPacketSize is > 0 and { } bytes ? bytes : long.MaxValue;
        window = new SemaphoreSlim(terms.ReceiveMaximum is > 0 and { } most ? most : ushort.MaxValue);
        client.DisconnectedAsync += _ => Task.FromResult(ended.TrySetResult(BrokerProblems.Lost));
    }

    /// <summary>Raised with the problem for the first message that the broker refuses, which only MQTT 5 lets it say.</summary>
    public event Action<string>? Refused;

    public bool IsVersion5 { get; }

    /// <summary>Returns the filters that the broker refused.</summary>
    public async Task<List<string>> SubscribeAsync(Subscriptions subscriptions)
    {
        client.ApplicationMessageReceivedAsync += received =>
        {
            subscriptions.Deliver(received.ApplicationMessage);
            return Task.CompletedTask;
        };

        List<string> refused = [];
        foreach (var filters in subscriptions.Filters.Chunk(FiltersPerRequest))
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
        // The client writes packets in the order of the calls, whenever their answers come.
        var inFlight = new Queue<Task<bool>>();
        var acknowledged = 0;
        using var unsent = messages.GetEnumerator();
        while (true)
        {
            while (inFlight.Count < MostInFlight && !ended.Task.IsCompleted && unsent.MoveNext())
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
                await IsAnsweredAsync(PingAsync()).WaitAsync(stopping);
            }
        }
    }

    /// <summary>Leaves in a way that tells the broker not to publish the will.</summary>
    public Task DisconnectAsync() => IsAnsweredAsync(client.DisconnectAsync());

    public void Dispose()
    {
        ended.TrySetResult(BrokerProblems.Lost);
        client.Dispose();
    }

    // The client throws at the call, not through its task, when the connection has just gone.
    private static async Task<T> Start<T>(Func<Task<T>> request) => await request();

    private async Task PingAsync() => await client.PingAsync();

    /// <summary>Takes over a place in the window. Says whether the messages after this one should still be counted.</summary>
    private async Task<bool> SendAsync(OutgoingMessage message)
    {
        try
        {
            // The broker would hang up on it, and again on every connection after.
            if (message.Payload.Length + Encoding.UTF8.GetByteCount(message.Topic) + MostHeaderBytes > largestPacketBytes)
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
            await request.WaitAsync(AnswerLimit, time);
            return true;
        }
        catch (Exception error)
        {
            ended.TrySetResult(error is TimeoutException ? BrokerProblems.Silent : BrokerProblems.Lost);
            return false;
        }
    }
}
