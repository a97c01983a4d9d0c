using System.Globalization;
using System.Net.Sockets;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using Microsoft.Extensions.Hosting.Systemd;

namespace HierEdge.Agent.Hosting;

/// <summary>Tells systemd that the agent is ready, and then that it is alive for as long as no source hangs.</summary>
internal sealed class Watchdog(TimeProvider time)
{
    private static readonly ServiceState Alive = new("WATCHDOG=1");
    private static readonly TimeSpan MaxInterval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);
    private static readonly SystemdNotifier Systemd = new();

    private readonly Dictionary<string, WatchedSource> sources = [];

    private readonly TimeSpan interval =
        long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out var microseconds)
            ? TimeSpan.FromMicroseconds(Math.Clamp(microseconds / 4, 0, (long)MaxInterval.TotalMicroseconds))
            : MaxInterval;

    private TimeSpan nextNotice;

    public static void Ready() => Notify(ServiceState.Ready);

    public static void Stopping() => Notify(ServiceState.Stopping);

    /// <summary>systemd keeps the cause after the process has ended, for <c>status</c> and <c>doctor</c>.</summary>
    public static void Failed(string cause) => Notify(new ServiceState($"STATUS={cause.ReplaceLineEndings(" ")}"));

    /// <summary>Makes a part of a source.</summary>
    public Part Watch(ISource source)
    {
        var watched = new WatchedSource(source);
        lock (sources)
            sources[source.Name] = watched;
        return new Part(source.Name + ISource.PartSuffix, watched.RunAsync);
    }

    /// <summary>Ticks by itself, for the time in a reload when the ledger does not.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        while (await time.PauseAsync(TickInterval, stopping))
            Tick();
    }

    public void Tick()
    {
        lock (sources)
        {
            if (time.SinceBoot() < nextNotice || sources.Values.Any(source => source.IsAwaited))
                return;
            foreach (var source in sources.Values)
                source.AwaitHeartbeat();
            nextNotice = time.SinceBoot() + interval;
        }
        Notify(Alive);
    }

    private static void Notify(ServiceState state)
    {
        try
        {
            Systemd.Notify(state);
        }
        catch (SocketException)
        {
            // Nobody is listening, which is no reason to stop counting.
        }
    }

    /// <summary>A source that has failed gives no heartbeat until it is started again, and that is no reason to kill the agent.</summary>
    private sealed class WatchedSource(ISource source)
    {
        private bool isOpen;
        private volatile bool isRunning, hasHeartbeat;

        public bool IsAwaited => isRunning && !hasHeartbeat;

        public void AwaitHeartbeat() => hasHeartbeat = false;

        public async Task RunAsync(CancellationToken stopping)
        {
            if (!isOpen)
                source.Open();
            isOpen = true;
            isRunning = true;
            try
            {
                await source.RunAsync(() => hasHeartbeat = true, stopping);
            }
            finally
            {
                isRunning = false;
            }
        }
    }
}
