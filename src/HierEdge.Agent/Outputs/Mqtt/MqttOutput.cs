using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Publishes a site's topics. Only the latest value of each is sent, so a slow or absent broker fills no queue.</summary>
internal sealed class MqttOutput : IOutput
{
    private readonly IBrokerLink link;
    private readonly PublishLoop[] loops;
    private readonly HourRequests requests;
    private volatile NodePower[]? powerBeforeConnecting;

    public MqttOutput(OutputContext context)
    {
        var feed = context.Feed;
        link = context.Link;
        var messages = new SiteMessages(feed.Site, context.Time);
        var replay = new HourReplay(feed, link, messages);
        requests = new HourRequests(feed.Site, link, replay, context.Time, context.Log);
        loops =
        [
            PublishLoop.Following("mqtt alerts", feed.Alerts, new AlertTopics(feed, link).SendAsync),
            PublishLoop.Following("mqtt totals", feed.Totals, totals => link.PublishAsync(messages.Totals(totals))),
            PublishLoop.Following("mqtt health", feed.Status, status => link.PublishAsync([messages.Health(status)])),
            PublishLoop.Following("mqtt forecasts", feed.Forecast, forecast => link.PublishAsync(messages.Forecasts(forecast))),
            PublishLoop.Following(
                "mqtt power", feed.Power, power => link.PublishAsync(power == powerBeforeConnecting ? [] : messages.Power(power))),
            new PublishLoop("mqtt hours", feed.Delivered.Changed, replay.CatchUpAsync),
        ];
        feed.Delivered.Changed.Wake();

        // A round is cut short only by the loss of its connection, so everything is sent again on the next one. Old power is not.
        link.Connected += () =>
        {
            powerBeforeConnecting = feed.Power.Value;
            Array.ForEach(loops, loop => loop.Wake());
        };
    }

    public IEnumerable<Part> Parts => [.. loops.Select(loop => loop.Part), requests.Part];

    public Task FlushAsync(CancellationToken timeUp) =>
        link.State.IsConnected ? Task.WhenAll(loops.Select(loop => loop.SendIfDueAsync(timeUp))) : Task.CompletedTask;
}
