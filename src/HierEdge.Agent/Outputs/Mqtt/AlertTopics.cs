using System.Text.Json;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Keeps the retained <c>alert/</c> topics true: one message when an alert turns, and all of them on a new connection.</summary>
internal sealed class AlertTopics
{
    private readonly SiteTopics topics;
    private readonly IBrokerLink link;
    private readonly Lock gate = new();
    private Dictionary<(string, AlertKind), Turn> acknowledged = [];
    private volatile Posting posting = new([], _ => false);

    public AlertTopics(string siteId, IBrokerLink link, TimeProvider time, ILog log)
    {
        (topics, this.link) = (new SiteTopics(siteId), link);
        Lane = new PublishLoop("alerts", _ => SendAsync(), time, log);
        link.Connected += () =>
        {
            lock (gate)
                acknowledged = [];
        };
    }

    public PublishLoop Lane { get; }

    /// <summary>Takes the whole board. The topics of a node that is gone are deleted, once they have said that it is over.</summary>
    public void Post(AlertState[] board, Func<string, bool> isGone)
    {
        posting = new Posting(board, isGone);
        Lane.Wake();
    }

    public bool IsAcknowledged(AlertState episode)
    {
        lock (gate)
            return acknowledged.GetValueOrDefault(AlertBoard.KeyOf(episode)) == Turn.Of(episode);
    }

    private static byte[] Payload(AlertState episode) => Payloads.Json(episode.Alert.Node, json =>
    {
        json.WriteString("kind", episode.Alert.Kind.Name());
        json.WriteBoolean("active", !episode.IsCleared);
        Payloads.WriteInstant(json, "since", episode.Alert.Since);
        WriteNumber(json, "expected", episode.Alert.Expected);
        WriteNumber(json, "observed", episode.Alert.Observed);
        json.WriteString("message", episode.Alert.Message);
    });

    private static void WriteNumber(Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        json.WriteRawValue(value is { } number ? Payloads.Number(number) : "null"u8);
    }

    private async Task SendAsync()
    {
        var (board, isGone) = posting;
        foreach (var episode in board.Where(episode => !IsAcknowledged(episode)))
        {
            // An acknowledgement counts for the connection that gave it, and not for one that has come since.
            Dictionary<(string, AlertKind), Turn> ofThisConnection;
            lock (gate)
                ofThisConnection = acknowledged;
            var topic = $"{topics.Prefix}alert/{episode.Alert.Kind.Name()}/{episode.Alert.Node}";
            var message = new OutgoingMessage(topic, Payload(episode), Delivery.Retained);
            OutgoingMessage[] messages = isGone(episode.Alert.Node) ? [message, message with { Payload = [] }] : [message];
            if (await link.PublishAsync(messages) < messages.Length)
                return;
            lock (gate)
                ofThisConnection[AlertBoard.KeyOf(episode)] = Turn.Of(episode);
        }
    }

    private sealed record Posting(AlertState[] Board, Func<string, bool> IsGone);

    /// <summary>An alert's figures grow by the hour, and that alone is no reason to wake a subscriber.</summary>
    private sealed record Turn(DateTimeOffset Since, bool IsCleared)
    {
        public static Turn Of(AlertState episode) => new(episode.Alert.Since, episode.IsCleared);
    }
}
