using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs.Mqtt;

/// <summary>Reads one input's topic, and tells the input's judge what arrived.</summary>
internal sealed class TopicReader(MqttInput input, ReadingJudge judge, IReadingFeed feed, TimeZoneInfo zone)
{
    // Why the latest message was not this input's. If no reading comes, that is the likely cause.
    private string? otherMessage;

    public string Topic => input.Topic;

    public ReadingJudge Judge => judge;

    /// <summary>Whether a list of numbers is added up. A list of temperatures is not.</summary>
    public bool TakesLists { get; init; } = true;

    /// <summary>What to check when no message comes at all.</summary>
    public required string SilenceHint { get; init; }

    public void Receive(IncomingMessage message, TimeSpan now)
    {
        var payload = message.IsOversized
            ? new Payload([], "a message is over 64 KiB. Publish the reading on a topic of its own.")
            : Payload.Read(message.Payload, input);
        if (payload.IsList && !TakesLists)
            payload = new Payload([], "path names a list. Name one of its numbers, as in \"values[0]\".");
        otherMessage = payload.IsOther ? payload.Problem : null;
        if (payload.IsOther && (judge.HasRead || !payload.IsPathMisspelt))
            return;

        if (payload is { Problem: not null, IsOther: false })
            message.MarkMalformed();
        if ((payload.Problem ?? judge.Objection(payload.Values, payload.IsList)) is { } problem)
        {
            judge.Refuse(problem);
            return;
        }

        // A retained reading may be of any age. A register loses nothing by this: its next live reading includes it.
        if (message.IsRetained)
            return;
        var stamp = input.TimePath is null ? null : StampOf(payload);
        var lacksStamp = input.TimePath is not null && stamp is null;
        var reading = new Reading(payload.Values[0], now)
        {
            Stamp = stamp,
            LacksStamp = lacksStamp,
            MessageId = lacksStamp ? null : payload.Id,
            IsQueued = message.IsQueued,
        };
        judge.Take(reading, payload.Values, payload.IsList);
    }

    public void Tick(TimeSpan now, bool isConnected) => judge.Tick(now,
        !isConnected ? "Check the broker connection."
        : otherMessage is null ? SilenceHint
        : $"Other messages do come, but {otherMessage}");

    private DateTimeOffset? StampOf(Payload payload)
    {
        if (payload.StampText is { } text && MessageStamp.Parse(text, zone, feed.Clock.Now) is { } stamp)
            return stamp;
        var cause = payload.StampText is null
            ? $"A message has no '{input.TimePath}'"
            : $"'{JsonPath.Quote(payload.StampText)}' is no Unix time or ISO 8601 stamp";
        feed.Note(NoteKind.Stamp, $"{cause}, so the time of arrival was used. Check time_path.");
        return null;
    }
}
