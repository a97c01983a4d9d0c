using System.Globalization;
using System.Net.Sockets;
using HierEdge.Agent.Platform;
using Microsoft.Extensions.Hosting.Systemd;

namespace HierEdge.Agent.Hosting;

/// <summary>Tells systemd that we are ready, and then that we are alive for as long as every source is.</summary>
internal sealed class Watchdog(int sources, TimeProvider time)
{
    private static readonly ServiceState Alive = new("WATCHDOG=1");
    private static readonly TimeSpan LongestInterval = TimeSpan.FromSeconds(10);

    private readonly SystemdNotifier systemd = new();
    private readonly bool[] wasHeard = new bool[sources];

    private readonly TimeSpan interval =
        long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out var microseconds)
            ? TimeSpan.FromMicroseconds(Math.Clamp(microseconds / 4, 0, (long)LongestInterval.TotalMicroseconds))
            : LongestInterval;

    private TimeSpan? lastFed;

    public void Ready() => Notify(ServiceState.Ready);

    public void Stopping() => Notify(ServiceState.Stopping);

    public void Heard(int source) => Volatile.Write(ref wasHeard[source], true);

    public void Tick()
    {
        if (time.SinceBoot() - lastFed < interval || wasHeard.Contains(false))
            return;
        Array.Clear(wasHeard);
        lastFed = time.SinceBoot();
        Notify(Alive);
    }

    private void Notify(ServiceState state)
    {
        try
        {
            systemd.Notify(state);
        }
        catch (SocketException)
        {
            // Nobody is listening, which is no reason to stop counting.
        }
    }
}
