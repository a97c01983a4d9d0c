using HierEdge.Agent.Platform;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>The memory of some queues together. A message that several of them hold counts once.</summary>
internal sealed class QueuedTotal
{
    public long Bytes { get; set; }
}

/// <summary>What waits to be sent to one client. The caller holds the router's lock.</summary>
internal sealed class Outbox(MqttConnectPacket login, QueuedTotal total, RetainedMessages retained, TimeProvider time)
{
    private const int EntryBytes = 160;
    private const int IdentifierPacketBytes = 5;

    private readonly long maxPacketBytes = login.MaximumPacketSize > 0 ? login.MaximumPacketSize : long.MaxValue;
    private readonly int maxInFlight = Math.Min(login.ReceiveMaximum > 0 ? login.ReceiveMaximum : int.MaxValue, BrokerLimits.InFlight);
    private readonly LinkedList<Entry> entries = [];
    private readonly HashSet<ushort> inFlight = [];
    private TaskCompletionSource? caughtUp;
    private ushort lastPacketId;

    /// <summary>Called when <see cref="Take"/> may have more.</summary>
    public Wakeup Changed { get; } = new();

    public long Bytes { get; private set; }

    public bool IsDelivered => entries.Count == 0 && inFlight.Count == 0;

    /// <summary>The messages that wait, or that were sent and are not acknowledged.</summary>
    public int Undelivered => entries.Count(entry => entry is Live) + inFlight.Count;

    /// <summary>Publishers should wait for this task. Null if they need not.</summary>
    public Task? CatchingUp => caughtUp is { Task.IsCompleted: false } ? caughtUp.Task : null;

    /// <summary>Lets the publishers go on. They do not wait for this client again until it has caught up.</summary>
    public void StopDelaying() => caughtUp?.TrySetResult();

    public void Add(Message message, List<Filter> matches)
    {
        if (message.Queues++ == 0)
            total.Bytes += message.Bytes;
        Bytes += message.Bytes;
        Add(new Live(message, Terms.Of(matches, message.Retain && matches.Any(filter => filter.Options.RetainAsPublished))));
    }

    /// <summary>Adds what is retained now. A topic that changes before its turn comes only as a live message.</summary>
    public void AddRetained(Filter filter) => Add(new RetainedScan(filter, retained.LastNumber));

    public void DropOldest()
    {
        var entry = entries.First?.Value ?? throw new InvalidOperationException("The queue is empty.");
        entries.RemoveFirst();
        Bytes -= entry.Bytes;
        total.Bytes -= entry.Bytes;
        if (entry is Live { Message: var message })
        {
            Bytes -= message.Bytes;
            if (--message.Queues == 0)
                total.Bytes -= message.Bytes;
        }
    }

    public void Clear()
    {
        while (entries.Count > 0)
            DropOldest();
        StopDelaying();
    }

    public void Acknowledge(ushort packetId)
    {
        if (inFlight.Remove(packetId))
            Changed.Wake();
    }

    /// <summary>
    /// Does one step. False if nothing can be done until <see cref="Changed"/>. The packet is null if the step found nothing to send.
    /// </summary>
    public bool Take(out MqttPublishPacket? packet)
    {
        packet = null;
        if (inFlight.Count >= maxInFlight || entries.First?.Value is not { } entry)
            return false;
        if (entry is RetainedScan scan && retained.Next(scan.Filter, scan.SentNumber, scan.LastNumber) is { } next)
        {
            scan.SentNumber = next.Number;
            packet = PacketOf(next.Message, Terms.Of([scan.Filter], retain: true));
            return true;
        }

        if (entry is Live live)
            packet = PacketOf(live.Message, live.Terms);
        DropOldest();
        if (Bytes <= BrokerLimits.BusyQueueBytes / 2)
        {
            StopDelaying();
            caughtUp = null;
        }
        return true;
    }

    private void Add(Entry entry)
    {
        entries.AddLast(entry);
        Bytes += entry.Bytes;
        total.Bytes += entry.Bytes;
        if (Bytes > BrokerLimits.BusyQueueBytes)
            caughtUp ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Changed.Wake();
    }

    // MQTT 5 has the broker discard a message that has expired, or that is larger than the client takes.
    private MqttPublishPacket? PacketOf(Message message, Terms terms)
    {
        if (message.MaxPacketBytes + terms.Identifiers.Length * IdentifierPacketBytes > maxPacketBytes
            || message.ToPacket(time) is not { } packet)
        {
            return null;
        }
        packet.Retain = terms.Retain;
        packet.SubscriptionIdentifiers = [.. terms.Identifiers];
        packet.QualityOfServiceLevel = terms.MaxQos < message.Qos ? terms.MaxQos : message.Qos;
        if (packet.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce)
        {
            do
                packet.PacketIdentifier = ++lastPacketId;
            while (lastPacketId == 0 || !inFlight.Add(lastPacketId));
        }
        return packet;
    }

    /// <summary>How a message is sent, given the subscriptions that it matched.</summary>
    private readonly record struct Terms(MqttQualityOfServiceLevel MaxQos, bool Retain, uint[] Identifiers)
    {
        public static Terms Of(List<Filter> matches, bool retain) => new(
            matches.Max(filter => filter.Options.QualityOfServiceLevel),
            retain,
            [.. matches.Select(filter => filter.Identifier).Where(identifier => identifier > 0)]);
    }

    /// <summary>Its bytes leave out the message, which is shared.</summary>
    private abstract record Entry(int Bytes);

    private sealed record Live(Message Message, Terms Terms) : Entry(EntryBytes + Terms.Identifiers.Length * sizeof(uint));

    private sealed record RetainedScan(Filter Filter, long LastNumber) : Entry(EntryBytes + Filter.Bytes)
    {
        public long SentNumber { get; set; }
    }
}
