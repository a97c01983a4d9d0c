using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Weather;

/// <summary>Takes temperature forecasts from the site's topic, if it has one. A retained one is used, since it has times.</summary>
internal sealed class WeatherFeed(Site site, ReceivedWeather received, Func<ClockReading> clock, ILog log)
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(5);

    // Saving seldom spares the card. A power cut costs little, because earlier forecasts cover the same hours.
    private static readonly TimeSpan SaveInterval = TimeSpan.FromHours(6);

    private readonly WeatherMessage reader = new(site.TimeZone, site.WeatherTopic?.Fahrenheit ?? false);
    private readonly Lock gate = new();
    private Dictionary<DateTimeOffset, double>? waiting;
    private DateTimeOffset? lastMessage;
    private string? problem;
    private long rejected;

    /// <summary>There are temperatures ahead where there were none, which is worth a forecast before the next hour.</summary>
    public event Action? Resumed;

    public WeatherStatus? Status()
    {
        if (site.WeatherTopic is not { Topic: var topic })
            return null;
        var now = clock().Now;
        var until = received.Until;
        lock (gate)
        {
            return new WeatherStatus(topic, lastMessage, until, rejected, problem ?? (until > now ? null
                : $"No temperature ahead has come on {topic}, so forecasts do without. Check what publishes it."));
        }
    }

    /// <summary>Subscribes to the site's topic, so call it before the link runs. A site without a topic has no part.</summary>
    public Part[] Subscribe(IBrokerLink link, TimeProvider time)
    {
        if (site.WeatherTopic is not { Topic: var topic })
            return [];
        link.Subscribe(topic, Receive);
        return [new Part("weather", stopping => RunAsync(time, stopping))];
    }

    public void Receive(IncomingMessage message)
    {
        // An empty message only clears the retained one.
        if (message is { Payload: [], IsOversized: false })
            return;
        try
        {
            var hours = message.IsOversized
                ? throw new InputException("it is over 64 KiB. Send only the times and temperatures.")
                : reader.Read(message.Payload);
            lock (gate)
                waiting = hours;
            AcceptWaiting();
        }
        catch (InputException refusal)
        {
            message.MarkMalformed();
            Reject(refusal.Message);
        }
    }

    /// <summary>A message waits until the clock can say which of its hours are near.</summary>
    public void AcceptWaiting()
    {
        var now = clock();
        bool isResumed;
        lock (gate)
        {
            if (waiting is not { } hours || !now.IsTrusted)
                return;
            waiting = null;
            var wasAhead = received.Until > now.Now;
            if (!received.Add(hours, site.Hours.StartOf(now.Now)))
            {
                Reject("its times are far from today. Check the sender's clock.");
                return;
            }
            lastMessage = now.Now;
            problem = null;
            isResumed = !wasAhead && received.Until > now.Now;
        }
        if (isResumed)
            Resumed?.Invoke();
    }

    private async Task RunAsync(TimeProvider time, CancellationToken stopping)
    {
        var nextSave = TimeSpan.Zero;
        while (await time.PauseAsync(TickInterval, stopping))
        {
            AcceptWaiting();
            if (lastMessage is not null && time.SinceBoot() >= nextSave)
            {
                nextSave = time.SinceBoot() + SaveInterval;
                received.Save();
            }
        }
        received.Save();
    }

    private void Reject(string reason)
    {
        lock (gate)
        {
            problem = $"Dropped a message on {site.WeatherTopic?.Topic}: {reason}";
            if (++rejected == 1)
                log.Warning($"{problem} Further ones show in 'hieredge status'.");
        }
    }
}

/// <param name="Topic">Where the forecast comes.</param>
/// <param name="LastMessage">When the last good one came, in this run.</param>
/// <param name="Until">How far the temperatures reach.</param>
/// <param name="Rejected">Messages dropped in this run.</param>
/// <param name="Problem">Null if the last message was good and there are temperatures ahead.</param>
internal sealed record WeatherStatus(string Topic, DateTimeOffset? LastMessage, DateTimeOffset? Until, long Rejected, string? Problem);
