using System.Buffers;
using HierEdge.Agent.Platform;
using MQTTnet;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Hands each incoming message to the handlers of its topic. Add every handler before the first message arrives.</summary>
internal sealed class Subscriptions(ILog log)
{
    private const int MaxPayloadBytes = 64 * 1024;

    private readonly Dictionary<string, Subscription> byFilter = [];
    private readonly List<Subscription> wildcards = [];
    private long oversizedCount, malformedCount;

    public IEnumerable<string> Filters => byFilter.Keys;

    public long OversizedCount => Interlocked.Read(ref oversizedCount);

    public long MalformedCount => Interlocked.Read(ref malformedCount);

    public void Add(string filter, Action<IncomingMessage> handler)
    {
        if (!byFilter.TryGetValue(filter, out var subscription))
        {
            subscription = new Subscription(filter);
            byFilter[filter] = subscription;
            if (filter.AsSpan().ContainsAny('+', '#'))
                wildcards.Add(subscription);
        }
        subscription.Handlers.Add(handler);
    }

    public void Deliver(MqttApplicationMessage received)
    {
        var isOversized = received.Payload.Length > MaxPayloadBytes;
        if (isOversized && Interlocked.Increment(ref oversizedCount) == 1)
            log.Warning($"A message on {received.Topic} was dropped, because it is over 64 KiB. Later ones are counted, not logged.");

        var payload = isOversized ? [] : received.Payload.ToArray();
        var message = new IncomingMessage(received.Topic, payload, received.Retain) { IsOversized = isOversized };
        if (byFilter.TryGetValue(message.Topic, out var exact))
            Deliver(message, exact);
        foreach (var wildcard in wildcards)
        {
            if (MqttTopicFilterComparer.Compare(message.Topic, wildcard.Filter) == MqttTopicFilterCompareResult.IsMatch)
                Deliver(message, wildcard);
        }
        if (message.IsMalformed && !isOversized)
            Interlocked.Increment(ref malformedCount);
    }

    private void Deliver(IncomingMessage message, Subscription subscription)
    {
        foreach (var handler in subscription.Handlers)
        {
            try
            {
                handler(message);
            }
            catch (Exception error)
            {
                if (!subscription.HasFailed)
                    log.Warning($"A message on {subscription.Filter} could not be handled: {error.Message}");
                subscription.HasFailed = true;
            }
        }
    }

    private sealed class Subscription(string filter)
    {
        public string Filter => filter;

        public List<Action<IncomingMessage>> Handlers { get; } = [];

        public bool HasFailed { get; set; }
    }
}
