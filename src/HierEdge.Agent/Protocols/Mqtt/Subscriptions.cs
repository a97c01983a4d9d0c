using System.Buffers;
using HierEdge.Agent.Platform;
using MQTTnet;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Hands each incoming message to the handlers of its topic. Safe for any thread.</summary>
internal sealed class Subscriptions(ILog log)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, Subscription> byFilter = [];
    private readonly List<Subscription> wildcards = [];
    private volatile Holding? holding;
    private long oversizedCount, malformedCount;

    /// <summary>While messages are held the handlers are incomplete, so these are the filters from before.</summary>
    public string[] Filters
    {
        get
        {
            lock (gate)
                return holding?.Filters ?? [.. byFilter.Keys];
        }
    }

    /// <summary>The filters for which the broker has sent a retained message that was too large.</summary>
    public string[] FiltersWithOversizedRetained
    {
        get
        {
            lock (gate)
                return [.. byFilter.Values.Where(each => each.HasOversizedRetained).Select(each => each.Filter)];
        }
    }

    /// <summary>Ends when messages are no longer held.</summary>
    public Task Released => holding?.End.Task ?? Task.CompletedTask;

    public long OversizedCount => Interlocked.Read(ref oversizedCount);

    public long MalformedCount => Interlocked.Read(ref malformedCount);

    public void Add(string filter, Action<IncomingMessage> handler)
    {
        lock (gate)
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
    }

    /// <summary>Removes every handler, and takes no message until <see cref="Release"/>.</summary>
    public void Hold()
    {
        lock (gate)
        {
            holding ??= new Holding(Filters, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
            byFilter.Clear();
            wildcards.Clear();
        }
    }

    public void Release()
    {
        lock (gate)
        {
            holding?.End.SetResult();
            holding = null;
        }
    }

    /// <summary>False if messages are held.</summary>
    public bool TryDeliver(MqttApplicationMessage received, bool isQueued)
    {
        lock (gate)
        {
            if (holding is null)
                Deliver(received, isQueued);
            return holding is null;
        }
    }

    private void Deliver(MqttApplicationMessage received, bool isQueued)
    {
        var isOversized = received.Payload.Length > PacketReader.MaxPayloadBytes;
        if (isOversized && Interlocked.Increment(ref oversizedCount) == 1)
            log.Warning($"A message on {received.Topic} was dropped, because it is over 64 KiB. Later ones are counted, not logged.");

        var payload = isOversized ? [] : received.Payload.ToArray();
        var message = new IncomingMessage(received.Topic, payload, received.Retain) { IsOversized = isOversized, IsQueued = isQueued };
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
        subscription.HasOversizedRetained |= message is { IsOversized: true, IsRetained: true };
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

    private sealed record Holding(string[] Filters, TaskCompletionSource End);

    private sealed class Subscription(string filter)
    {
        public string Filter => filter;

        public List<Action<IncomingMessage>> Handlers { get; } = [];

        public bool HasFailed { get; set; }

        public bool HasOversizedRetained { get; set; }
    }
}
