using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Outputs.HomeAssistant;

/// <summary>Clears the retained topics and sensors that the site no longer has, and announces the site to Home Assistant.</summary>
internal sealed class DiscoveryPublisher : IOutput
{
    private static readonly TimeSpan MinInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMinutes(1);

    private readonly bool isAnnouncing;
    private readonly IBrokerLink link;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly DiscoveryPayload discovery;
    private readonly RetainedTopicList retained;
    private readonly PublishLoop loop;
    private bool areLeftoversCleared;

    public DiscoveryPublisher(OutputContext context)
    {
        var site = context.Feed.Site;
        isAnnouncing = site.Mqtt.HomeAssistant;
        link = context.Link;
        time = context.Time;
        log = context.Log;
        discovery = new DiscoveryPayload(site);
        retained = new RetainedTopicList(site, discovery);
        loop = new PublishLoop("mqtt announcements", new Wakeup(), SendAsync);
        link.Connected += loop.Wake;
        if (!isAnnouncing)
            return;

        link.Subscribe(DiscoveryPayload.StatusTopic, status =>
        {
            if (!status.IsRetained && status.Payload.AsSpan().SequenceEqual("online"u8))
                loop.Wake();
        });
        if (site.Hierarchy.Count > DiscoveryPayload.MaxNodes)
            log.Warning($"Home Assistant gets only the {DiscoveryPayload.MaxNodes} nodes nearest the root, of {site.Hierarchy.Count}.");
    }

    public IEnumerable<Part> Parts => [loop.Part, new("mqtt announcement retries", RetryAsync)];

    private async Task RetryAsync(CancellationToken stopping)
    {
        while (await time.PauseAsync(RetryInterval, stopping))
        {
            if (link.IsRefused(discovery.ConfigTopic))
                loop.Wake();
        }
    }

    private async Task SendAsync(CancellationToken cancellation)
    {
        areLeftoversCleared = areLeftoversCleared || await ClearLeftoversAsync();
        if (!isAnnouncing)
            return;
        await link.PublishAsync([discovery.Announcement([])]);
        await Task.Delay(MinInterval, time, cancellation);
    }

    /// <summary>Returns false if it must be tried again on the next connection.</summary>
    private async Task<bool> ClearLeftoversAsync()
    {
        try
        {
            if (retained.IsSaved)
                return true;

            // Sensors go before their topics, so that Home Assistant has no empty payload to parse.
            var (topics, sensorIds) = retained.Leftovers();
            List<OutgoingMessage> messages =
            [
                .. isAnnouncing && sensorIds is not [] ? [discovery.Announcement(sensorIds)] : Array.Empty<OutgoingMessage>(),
                .. topics.OrderBy(topic => topic != discovery.ConfigTopic)
                    .Select(topic => new OutgoingMessage(topic, [], Delivery.Retained)),
            ];
            if (await link.PublishAsync(messages) < messages.Count || (sensorIds is not [] && link.IsRefused(discovery.ConfigTopic)))
                return false;
            retained.Save();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.Warning($"Cannot keep the list of retained topics, so a removed node's may stay with the broker: {error.Message}");
            return true;
        }
    }
}
