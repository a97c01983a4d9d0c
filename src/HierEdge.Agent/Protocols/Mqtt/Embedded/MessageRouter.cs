using HierEdge.Agent.Platform;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>A client that is logged in. Nothing of it outlives its connection.</summary>
internal sealed class Client(string id, Account account, Outbox outbox, Action takenOver)
{
    public string Id => id;

    public Account Account => account;

    public Outbox Outbox => outbox;

    public ClientFilters Filters { get; } = new(account.Subscriptions);

    public Action TakenOver => takenOver;
}

/// <summary>Passes messages from publishers to subscribers, within the <see cref="BrokerLimits"/>. Safe for any thread.</summary>
internal sealed class MessageRouter(Refusals refusals, GarbageLimit garbage, TimeProvider time, bool awaitsAgent)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, Client> clients = [];
    private readonly RetainedMessages retained = new();
    private readonly QueuedTotal queued = new();
    private readonly Account agent = new(BrokerLimits.Agent), others = new(BrokerLimits.Others);
    private TaskCompletionSource agentListens = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long agentLeftAt = time.GetTimestamp();

    public bool IsDelivered
    {
        get
        {
            lock (gate)
                return clients.Values.All(client => client.Outbox.IsDelivered);
        }
    }

    /// <summary>Replaces any client with the same id. Null if there are too many clients.</summary>
    public Client? Join(MqttConnectPacket login, bool isAgent, Action takenOver)
    {
        Client? earlier, client = new(login.ClientId, isAgent ? agent : others, new Outbox(login, queued, retained, time), takenOver);
        lock (gate)
        {
            if (clients.TryGetValue(client.Id, out earlier))
                Leave(earlier);
            if (isAgent || clients.Values.Count(each => each.Account == others) < BrokerLimits.Clients)
                clients.Add(client.Id, client);
            else
                client = null;
        }
        earlier?.TakenOver();
        return client;
    }

    /// <summary>A client that was taken over has no will, because its "offline" could follow the "online" of its next connection.</summary>
    public void Leave(Client client, Message? will = null)
    {
        lock (gate)
        {
            if (!IsPresent(client))
                return;
            if (will is not null)
                Publish(client, will.Renewed(time));
            if (client.Account == agent)
                NoteAgentLeft(client);
            clients.Remove(client.Id);
            client.Filters.Clear();
            client.Outbox.Clear();
        }
    }

    /// <summary>
    /// Comes before each message. A reading that was acknowledged while the agent had no subscription would be lost. The agent
    /// subscribes before it publishes, so its own message ends the wait.
    /// </summary>
    public async Task WaitForAgentAsync(Client sender, CancellationToken cancellation)
    {
        Task listens;
        TimeSpan left;
        lock (gate)
        {
            if (sender.Account == agent && IsPresent(sender))
                agentListens.TrySetResult();
            (listens, left) = (agentListens.Task, BrokerLimits.AgentAbsence - time.GetElapsedTime(agentLeftAt));
        }
        if (awaitsAgent && left > TimeSpan.Zero)
            await listens.WaitAsync(left, time, cancellation).IgnoringFailure();
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Returns the subscribers that the sender should wait for.</summary>
    /// <exception cref="OperationCanceledException">The sender was taken over, so the message must not be acknowledged.</exception>
    public List<Client> Publish(Client sender, Message message)
    {
        garbage.Count(message.Bytes);
        lock (gate)
        {
            if (!IsPresent(sender))
                throw new OperationCanceledException();
            if (message.Retain && !retained.TryKeep(message, sender.Account.Retained))
                refusals.Count(Refusal.Retained, sender.Id);
            return Queue(sender, message, clients.Values);
        }
    }

    /// <summary>Tells the agent alone of a message whose payload was left out, so that a meter on that topic can give the cause.</summary>
    public List<Client> PublishSkipped(Client sender, Message message)
    {
        lock (gate)
            return Queue(sender, message, clients.Values.Where(client => client.Account == agent));
    }

    /// <summary>Slows a publisher down to the pace of its subscribers. One that takes too long is left behind.</summary>
    public async Task WaitForAsync(List<Client> subscribers, CancellationToken cancellation)
    {
        var began = time.GetTimestamp();
        foreach (var subscriber in subscribers)
        {
            Task catchingUp;
            lock (gate)
                catchingUp = subscriber.Outbox.CatchingUp ?? Task.CompletedTask;
            var left = subscriber.Account.Quota.MaxDelay - time.GetElapsedTime(began);
            try
            {
                await catchingUp.WaitAsync(left > TimeSpan.Zero ? left : TimeSpan.Zero, time, cancellation);
            }
            catch (TimeoutException)
            {
                lock (gate)
                    subscriber.Outbox.StopDelaying();
            }
        }
    }

    public MqttSubscribeReasonCode Subscribe(Client client, Filter filter)
    {
        if (!filter.IsValid)
            return MqttSubscribeReasonCode.TopicFilterInvalid;
        if (filter.Text.StartsWith("$share/", StringComparison.Ordinal))
            return MqttSubscribeReasonCode.SharedSubscriptionsNotSupported;
        garbage.Count(filter.Bytes);
        lock (gate)
        {
            if (!IsPresent(client))
                return MqttSubscribeReasonCode.UnspecifiedError;
            if (!client.Filters.TryAdd(filter, out var isNew))
            {
                refusals.Count(Refusal.Subscription, client.Id);
                return MqttSubscribeReasonCode.QuotaExceeded;
            }
            var handling = filter.Options.RetainHandling;
            if (handling == MqttRetainHandling.SendAtSubscribe || (isNew && handling != MqttRetainHandling.DoNotSendOnSubscribe))
                client.Outbox.AddRetained(filter);
            DropExcess();
            return (MqttSubscribeReasonCode)filter.Options.QualityOfServiceLevel;
        }
    }

    public MqttUnsubscribeReasonCode Unsubscribe(Client client, string filter)
    {
        lock (gate)
            return client.Filters.Remove(filter) ? MqttUnsubscribeReasonCode.Success : MqttUnsubscribeReasonCode.NoSubscriptionExisted;
    }

    public void Acknowledge(Client client, ushort packetId)
    {
        lock (gate)
            client.Outbox.Acknowledge(packetId);
    }

    /// <summary>Waits for the next message to send to a client.</summary>
    public async Task<MqttPublishPacket> NextAsync(Client client, CancellationToken cancellation)
    {
        while (true)
        {
            bool hasStepped;
            MqttPublishPacket? packet;
            lock (gate)
                hasStepped = client.Outbox.Take(out packet);
            if (packet is not null)
                return packet;
            if (hasStepped)
                await Task.Yield();
            else
                await client.Outbox.Changed.TakeAsync(cancellation);
        }
    }

    private bool IsPresent(Client client) => clients.GetValueOrDefault(client.Id) == client;

    private void NoteAgentLeft(Client client)
    {
        for (var count = client.Outbox.Undelivered; count > 0; count--)
            refusals.Count(Refusal.Queued, client.Id);
        if (agentListens.Task.IsCompleted)
            (agentListens, agentLeftAt) = (new(TaskCreationOptions.RunContinuationsAsynchronously), time.GetTimestamp());
    }

    private List<Client> Queue(Client sender, Message message, IEnumerable<Client> receivers)
    {
        List<Client> busy = [];
        foreach (var receiver in receivers)
        {
            if (receiver.Filters.Matching(message.Topic, isFromThisClient: receiver == sender) is not { } matches)
                continue;
            receiver.Outbox.Add(message, matches);

            // A client that waited for itself could not send the acknowledgements that empty its queue.
            if (receiver != sender && receiver.Outbox.CatchingUp is not null)
                busy.Add(receiver);
        }
        DropExcess();
        return busy;
    }

    /// <summary>The longest queue loses its oldest messages. The agent's has meter readings, so it comes last.</summary>
    private void DropExcess()
    {
        long Rank(Client client) => client.Account == agent ? Math.Min(client.Outbox.Bytes, 1) : client.Outbox.Bytes;
        while (queued.Bytes > BrokerLimits.QueuedBytes && clients.Values.MaxBy(Rank) is { } slowest)
        {
            slowest.Outbox.DropOldest();
            refusals.Count(Refusal.Queued, slowest.Id);
        }
    }
}
