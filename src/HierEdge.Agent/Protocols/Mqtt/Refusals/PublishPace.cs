using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt.Refusals;

/// <summary>Spaces the messages out once a broker has shown a quota, which MQTT cannot announce. Safe for any thread.</summary>
internal sealed class PublishPace(TimeProvider time)
{
    // AWS IoT Core allows 100 messages a second.
    private const double FirstPerSecond = 80;
    private const double MinPerSecond = 1.25;

    // Brokers count by the second.
    private static readonly TimeSpan PauseAfterRefusal = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RecoveryInterval = TimeSpan.FromHours(1);

    private readonly Lock gate = new();
    private double? perSecond;
    private TimeSpan changedAt, nextSend;

    /// <summary>Null while the broker has shown no quota.</summary>
    public double? PerSecond
    {
        get
        {
            lock (gate)
                return perSecond;
        }
    }

    /// <summary>Waits until the next message may go.</summary>
    public Task WaitAsync()
    {
        lock (gate)
        {
            if (perSecond is not { } rate)
                return Task.CompletedTask;
            var now = time.SinceBoot();
            if (now - changedAt >= RecoveryInterval)
                (perSecond, changedAt) = (Math.Min(FirstPerSecond, rate * 2), now);
            var wait = nextSend > now ? nextSend - now : TimeSpan.Zero;
            nextSend = now + wait + TimeSpan.FromSeconds(1 / rate);
            return Task.Delay(wait, time);
        }
    }

    /// <summary>Halves the pace, unless it has been changed since the refused message was sent.</summary>
    public void SlowDown(double? refusedPerSecond)
    {
        lock (gate)
        {
            if (perSecond != refusedPerSecond)
                return;
            perSecond = perSecond is { } rate ? Math.Max(MinPerSecond, rate / 2) : FirstPerSecond;
            changedAt = time.SinceBoot();
            nextSend = changedAt + PauseAfterRefusal;
        }
    }

    public void Clear()
    {
        lock (gate)
            perSecond = null;
    }
}
