using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Weather;

/// <summary>Takes temperature forecasts from the site's topic, if it has one. A retained one counts: it carries its own times.</summary>
internal sealed class WeatherFeed(Site site, ReceivedWeather received, Func<ClockReading> clock, ILog log)
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(5);

    // A power cut then costs little, because earlier forecasts already cover those hours.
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
        var (now, until) = (clock().Now, received.Until);
        lock (gate)
        {
            return new WeatherStatus(topic, lastMessage, until, rejected, problem ?? (until > now ? null
                : $"No temperature ahead has come on {topic}, so forecasts do without. Check what publishes it."));
        }
    }

    /// <summary>Subscribes at once, so call it before the link runs.</summary>
    public async Task RunAsync(IBrokerLink link, TimeProvider time, CancellationToken stopping)
    {
        if (site.WeatherTopic is { Topic: var topic })
            link.Subscribe(topic, Receive);
        TimeSpan? lastSave = null;
        while (await time.PauseAsync(site.WeatherTopic is null ? SaveInterval : TickInterval, stopping))
        {
            Place();
            if (lastMessage is not null && !(time.SinceBoot() - lastSave < SaveInterval))
            {
                lastSave = time.SinceBoot();
                received.Save();
            }
        }
        received.Save();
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
            Place();
        }
        catch (InputException refusal)
        {
            message.MarkMalformed();
            Reject(refusal.Message);
        }
    }

    /// <summary>A message waits until the clock can say which of its hours are near.</summary>
    public void Place()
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
            (lastMessage, problem, isResumed) = (now.Now, null, !wasAhead && received.Until > now.Now);
        }
        if (isResumed)
            Resumed?.Invoke();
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
