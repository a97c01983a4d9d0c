using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Publishes an alert when it is raised or cleared, and every alert on a new connection.</summary>
internal sealed class AlertTopics
{
    private readonly ISiteFeed feed;
    private readonly IBrokerLink link;
    private readonly HashSet<string> simulated;

    // It is replaced on each new connection, and otherwise used by one round at a time.
    private volatile Dictionary<(string Node, AlertKind Kind), (DateTimeOffset Since, bool IsCleared)> acknowledged = [];

    public AlertTopics(ISiteFeed feed, IBrokerLink link)
    {
        this.feed = feed;
        this.link = link;
        simulated = [.. NodeSums.SimulatedNodes(feed.Site)];
        link.Connected += () => acknowledged = [];
    }

    public async Task SendAsync(AlertState[] states)
    {
        var topics = new SiteTopics(feed.Site.Id);
        foreach (var state in states)
        {
            // An acknowledgement counts only for the connection that gave it.
            var ofThisConnection = acknowledged;

            // An alert's figures grow each hour, and that alone is no reason to disturb a subscriber.
            var key = AlertBoard.KeyOf(state);
            var stage = (state.Alert.Since, state.IsCleared);
            if (ofThisConnection.GetValueOrDefault(key) == stage)
                continue;

            // The topic of a removed node first says that the alert is over, and is then deleted.
            var isRemoved = feed.Site.Hierarchy.IndexOf(state.Alert.Node) < 0;
            var topic = topics.Alert(state.Alert.Kind.Name(), state.Alert.Node);
            var message = new OutgoingMessage(topic, Payloads.Alert(state, simulated.Contains(state.Alert.Node)), Delivery.Retained);
            OutgoingMessage[] messages = isRemoved ? [message, message with { Payload = [] }] : [message];
            if (await link.PublishAsync(messages) < messages.Length)
                return;
            if (link.IsRefused(topic))
                continue;
            ofThisConnection[key] = stage;
            if (isRemoved)
                feed.ForgetAlert(state);
        }
    }
}
