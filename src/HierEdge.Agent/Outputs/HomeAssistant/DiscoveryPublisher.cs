using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Outputs.HomeAssistant;

/// <summary>Tells subscribers what the site is made of: clears what it no longer has, and announces it to Home Assistant.</summary>
internal sealed class DiscoveryPublisher
{
    private static readonly TimeSpan LeastInterval = TimeSpan.FromSeconds(5);

    private readonly bool isAnnouncing;
    private readonly IBrokerLink link;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly DiscoveryPayload homeAssistant;
    private readonly RetainedTopicList footprint;
    private readonly PublishLoop lane;
    private bool isTidy;

    public DiscoveryPublisher(Site site, IBrokerLink link, TimeProvider time, ILog log)
    {
        (isAnnouncing, this.link, this.time, this.log) = (site.Mqtt.HomeAssistant, link, time, log);
        homeAssistant = new DiscoveryPayload(site);
        footprint = new RetainedTopicList(site, homeAssistant);
        lane = new PublishLoop("announcements", SendAsync, time, log);
        link.Connected += lane.Wake;
        if (!isAnnouncing)
            return;

        link.Subscribe(DiscoveryPayload.StatusTopic, status =>
        {
            if (!status.IsRetained && status.Payload.AsSpan().SequenceEqual("online"u8))
                lane.Wake();
        });
        if (site.Hierarchy.Count > DiscoveryPayload.MostNodes)
            log.Warning($"Home Assistant is told only of the {DiscoveryPayload.MostNodes} nodes nearest the root, of {site.Hierarchy.Count}.");
    }

    /// <summary>Returns, without throwing, as soon as it is told to stop.</summary>
    public async Task RunAsync(CancellationToken stopping) =>
        await lane.RunAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task SendAsync(CancellationToken cancellation)
    {
        isTidy = isTidy || await TidyAsync();
        if (!isAnnouncing)
            return;
        await link.PublishAsync([homeAssistant.Announcement([])]);
        await Task.Delay(LeastInterval, time, cancellation);
    }

    /// <summary>False if it must be tried again on the next connection.</summary>
    private async Task<bool> TidyAsync()
    {
        try
        {
            if (footprint.IsSaved)
                return true;

            // Sensors go before their topics, so that Home Assistant has no empty payload to parse.
            var (topics, sensorIds) = footprint.Leftovers();
            List<OutgoingMessage> messages =
            [
                .. isAnnouncing && sensorIds is not [] ? [homeAssistant.Announcement(sensorIds)] : Array.Empty<OutgoingMessage>(),
                .. topics.OrderBy(topic => topic != homeAssistant.ConfigTopic)
                    .Select(topic => new OutgoingMessage(topic, [], Delivery.Retained)),
            ];
            if (await link.PublishAsync(messages) < messages.Count)
                return false;
            footprint.Save();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.Warning($"Cannot keep the list of retained topics, so a removed node's may stay with the broker: {error.Message}");
            return true;
        }
    }
}
