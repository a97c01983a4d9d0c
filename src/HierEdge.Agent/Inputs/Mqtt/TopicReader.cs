using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Reads one input's topic. It passes on the good live numbers, and reports what is wrong with the other messages.</summary>
internal sealed class TopicReader(string topic, string? path, IReadings readings, IMeterFeed feed, TimeSpan started)
{
    private static readonly TimeSpan FirstReadingDue = TimeSpan.FromMinutes(16);

    private TimeSpan? lastGood;
    private bool isRejecting;

    public string Topic => topic;

    public IReadings Readings => readings;

    public void Receive(IncomingMessage message, TimeSpan now)
    {
        var payload = message.IsOversized
            ? new Payload(0, "a message is over 64 KiB. Publish the reading on a topic of its own.")
            : Payload.Read(message.Payload, path);
        var problem = payload.Problem ?? readings.Objection(payload.Value);
        if (problem is null)
        {
            // A retained reading may be of any age. A register loses nothing by this: its next live reading includes it.
            if (message.IsRetained)
                return;
            lastGood = now;
            isRejecting = false;
            feed.Fault(null);
            readings.Take(payload.Value, now, readings.NeedsMessageIds ? Payload.Fingerprint(message.Payload) : null);
            return;
        }

        feed.Rejected();
        if (payload is { Problem: not null, LacksPath: false })
            message.MarkMalformed();

        // Some devices send several kinds of message on one topic.
        if (payload.LacksPath && lastGood is not null && now - lastGood < FirstReadingDue)
            return;
        readings.Interrupt();

        // Only the first cause is reported, so that a stream of different bad payloads does not flood the log.
        if (!isRejecting)
            feed.Fault($"On {topic}, {problem}");
        isRejecting = true;
    }

    public void Tick(TimeSpan now, bool isConnected)
    {
        readings.Tick(now);
        var maxSilence = lastGood is null ? FirstReadingDue : ReportingInterval.Max;
        if (isRejecting || now - (lastGood ?? started) <= maxSilence)
            return;
        feed.Fault($"No live reading has come on {topic} for over {maxSilence.TotalMinutes:0} minutes. "
            + (isConnected ? "Check the topic, and that the device is on and uses this broker." : "Check the broker connection."));
    }
}
