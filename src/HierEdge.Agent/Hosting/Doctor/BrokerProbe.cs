using HierEdge.Agent.Configuration;
using HierEdge.Agent.Outputs.HomeAssistant;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>
/// Asks of the broker what the agent will: a session, a will, a subscription and retained messages. It has its own client id and
/// topics, and its payloads are empty, so it disturbs no agent and leaves nothing behind.
/// </summary>
internal sealed record BrokerProbe(string[] Problems, string[] Limits)
{
    // A forecast has three numbers for each hour, each of about 9 characters.
    private const int ForecastBytesPerHour = 28;

    /// <summary>Only under MQTT 5 does every broker say which messages it refuses.</summary>
    public bool IsVersion5 { get; init; }

    public static async Task<BrokerProbe> RunAsync(Site site, CancellationToken cancellation)
    {
        var topics = new SiteTopics(site.Id);
        var will = new OutgoingMessage(topics.Doctor, [], Delivery.Retained);
        var identity = new BrokerIdentity($"{topics.ClientId}-doctor", will);
        var log = new SilentLog();
        using var receiver = new MessageReceiver(new Subscriptions(log), new SessionRecord(identity.ClientId, null, log));
        var login = new BrokerLogin(site.Mqtt, identity, TimeProvider.System) { Receiver = receiver };
        try
        {
            BrokerProbe probe;
            using (var session = await login.ConnectAsync(SessionRequest.New, cancellation))
            {
                probe = new([.. await ProblemsAsync(site, session, will).WaitAsync(cancellation)], [.. LimitsOf(site, session)])
                {
                    IsVersion5 = session.IsVersion5,
                };
                if (probe.Problems is [] && !await IsDeliveredAsync(session, will).WaitAsync(cancellation))
                    probe = probe with { Limits = [.. probe.Limits, BrokerProblems.OfMissingEcho(topics)] };
                await session.DisconnectAsync().WaitAsync(cancellation);
            }

            // Only a login that keeps no session makes the broker discard the probe's.
            using var discarding = await new BrokerLogin(site.Mqtt, identity with { Will = null }, TimeProvider.System)
                .ConnectAsync(SessionRequest.None, cancellation);
            await discarding.DisconnectAsync().WaitAsync(cancellation);
            return probe;
        }
        catch (FailureException failure)
        {
            var hint = login.MayRefuseClientId
                ? $" This check used the client id {identity.ClientId}. If the broker admits only the agent's, start the agent first."
                : "";
            return new([failure.Message + hint], []);
        }
    }

    private static async Task<List<string>> ProblemsAsync(Site site, BrokerSession session, OutgoingMessage empty)
    {
        List<string> problems = [.. (await session.SubscribeAsync([new SiteTopics(site.Id).HourRequest])).Select(BrokerProblems.OfFilter)];
        if (site.Mqtt.HomeAssistant && new DiscoveryPayload(site).Announcement([]) is var announcement
            && session.CauseIfTooLarge(announcement) is { } cause)
        {
            problems.Add($"The broker refuses messages on {announcement.Topic}{cause}");
        }

        // This topic has as many levels as the site's deepest point.
        var deepestNode = site.Hierarchy.Nodes.MaxBy(node => node.AsSpan().Count('/'));
        var deepest = empty with { Topic = $"{empty.Topic}/{Points.Energy}/{deepestNode}" };
        if (await new Publisher(TimeProvider.System, problems.Add).PublishAsync(session, [deepest]) == 0)
        {
            problems.Add(session.MayHaveHungUpOnMessage
                ? $"The broker refuses messages on {deepest.Topic}{BrokerProblems.OfHangUpOnMessage(deepest, session.DisconnectReason)}"
                : await session.WaitForEndAsync(CancellationToken.None));
        }
        return problems;
    }

    private static async Task<bool> IsDeliveredAsync(BrokerSession session, OutgoingMessage empty)
    {
        if (session.IsDeliveryConfirmed)
            return true;
        await session.ListenForEchoAsync(empty.Topic);
        await session.SendAsync(empty);
        await session.WaitForEchoAsync();
        return session.IsDeliveryConfirmed;
    }

    private static IEnumerable<string> LimitsOf(Site site, BrokerSession session)
    {
        var forecastBytes = site.Forecast.HorizonHours * ForecastBytesPerHour;
        return forecastBytes <= session.MaxPacketBytes ? session.Limits : session.Limits.Append(
            $"The broker takes packets of {session.MaxPacketBytes} bytes, and a forecast may need {forecastBytes}. Raise its limit.");
    }

    // The probe waits only for its own message, so nothing about the others is worth a line.
    private sealed class SilentLog : ILog
    {
        public void Info(string message) { }

        public void Warning(string message) { }
    }
}
