using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Publishes a site's topics. Only the latest value of each is sent, so a slow or absent broker fills no queue.</summary>
internal sealed class MqttOutput : IOutput
{
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(30);

    private readonly IBrokerLink link;
    private readonly TimeProvider time;
    private readonly PublishLoop alerts, hours;
    private readonly PublishLoop[] loops;
    private readonly List<(PublishLoop Loop, Func<IEnumerable<OutgoingMessage>> Messages)> retained = [];
    private readonly HourRequests requests;
    private volatile NodePower[]? powerBeforeConnecting;

    public MqttOutput(OutputContext context)
    {
        var feed = context.Feed;
        link = context.Link;
        time = context.Time;
        var messages = new SiteMessages(feed.Site, time);
        var replay = new HourReplay(feed, link, messages);
        requests = new HourRequests(feed.Site, link, replay, time, context.Log);
        alerts = PublishLoop.Following("mqtt alerts", feed.Alerts, new AlertTopics(feed, link).SendAsync);
        hours = new PublishLoop("mqtt hours", feed.Delivered.Changed, replay.CatchUpAsync);
        loops =
        [
            alerts,
            Retaining("mqtt totals", feed.Totals, messages.Totals),

            // A status from an outage is untrue by the time that it can be sent, and a new one follows at once.
            Retaining(
                "mqtt health", feed.Status, status => status.Broker is { Connected: false, Problem: { } } ? [] : [messages.Health(status)]),
            Retaining("mqtt forecasts", feed.Forecast, messages.Forecasts),
            PublishLoop.Following(
                "mqtt power", feed.Power, power => link.PublishAsync(power == powerBeforeConnecting ? [] : messages.Power(power))),
            hours,
        ];
        feed.Delivered.Changed.Wake();

        // A round is cut short only by the loss of its connection, so everything is sent again on the next one. Old power is not.
        link.Connected += () =>
        {
            powerBeforeConnecting = feed.Power.Value;
            Array.ForEach(loops, loop => loop.Wake());
        };
    }

    public IEnumerable<Part> Parts => [.. loops.Select(loop => loop.Part), requests.Part, new("mqtt retries", RetryAsync)];

    public Task FlushAsync(CancellationToken timeUp) =>
        link.State.IsConnected ? Task.WhenAll(loops.Select(loop => loop.SendIfDueAsync(timeUp))) : Task.CompletedTask;

    private PublishLoop Retaining<T>(string name, Latest<T> latest, Func<T, IEnumerable<OutgoingMessage>> messagesOf) where T : class
    {
        var loop = PublishLoop.Following(name, latest, value => link.PublishAsync(messagesOf(value)));
        retained.Add((loop, () => latest.Value is { } value ? messagesOf(value) : []));
        return loop;
    }

    /// <summary>Offers refused messages again, since a broker does not say when its rules change.</summary>
    private async Task RetryAsync(CancellationToken stopping)
    {
        while (await time.PauseAsync(RetryInterval, stopping))
        {
            // Requested hours may still wait after a new hour has ended the refusal of their topic.
            requests.Resume();
            if (link.State is not { IsConnected: true, Refusals: not [] })
                continue;
            alerts.Wake();
            hours.Wake();
            foreach (var (loop, messages) in retained)
                await loop.InTurnAsync(() => SendRefusedAsync(messages())).WaitAsync(stopping);
        }
    }

    // It stops at the first new refusal, so that a lasting one costs little traffic.
    private async Task SendRefusedAsync(IEnumerable<OutgoingMessage> messages)
    {
        foreach (var message in messages.Where(message => link.IsRefused(message.Topic)))
        {
            if (await link.PublishAsync([message]) == 0 || link.IsRefused(message.Topic))
                return;
        }
    }
}
