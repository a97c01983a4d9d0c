using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Hosting;

/// <summary>Moves the ledger on each second, feeds the watchdog, and logs what happens to the clock.</summary>
internal sealed class ClockTicker(Ledger ledger, Watchdog watchdog, HostServices host)
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);

    public Action? HourClosed { get; init; }

    public Action? TrustChanged { get; init; }

    public async Task RunAsync(CancellationToken stopping)
    {
        var hour = ledger.CurrentHour;
        var clock = ledger.Clock;
        if (!clock.IsTrusted)
        {
            host.Log.Warning("The clock is not trusted yet, so counts are held until NTP says which hours they belong to. "
                + "If this site never gets NTP, set clock = \"trusted\" under [site].");
        }

        while (await host.Time.PauseAsync(TickInterval, stopping))
        {
            ledger.Tick();
            watchdog.Tick();
            var now = ledger.Clock;
            if (ledger.CurrentHour != hour)
                HourClosed?.Invoke();
            if (now.IsTrusted != clock.IsTrusted)
                TrustChanged?.Invoke();
            if (now.Boot != clock.Boot || now.IsTrusted != clock.IsTrusted)
            {
                host.Log.Info($"The clock moved by {(now.Boot - clock.Boot).TotalSeconds:0} s, "
                    + $"and is {(now.IsTrusted ? "trusted" : "not trusted")}.");
            }
            hour = ledger.CurrentHour;
            clock = now;
        }
    }
}
