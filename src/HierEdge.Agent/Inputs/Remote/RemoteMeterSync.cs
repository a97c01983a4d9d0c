using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Runs a site's remote meters: stores their hours in batches, asks for gaps, and says when to forecast.</summary>
internal sealed class RemoteMeterSync
{
    public static readonly TimeSpan MaxWaitForBranches = TimeSpan.FromMinutes(2);

    private const int HoursInOneBatch = Inbox.MaxHours / 4;
    private const int MaxHoursAsked = 53 * HoursIn.Week;

    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan BatchInterval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan CatchUpForecastInterval = TimeSpan.FromMinutes(15);

    private readonly IRemoteHourStore store;
    private readonly IBrokerLink link;
    private readonly TimeProvider time;
    private readonly Branches branches;
    private readonly int historyHours;
    private DateTimeOffset forecastHour;
    private TimeSpan? batchDue;
    private TimeSpan lastLateHour, nextCatchUpForecast;
    private long lateHoursSeen, lateHoursForecast;
    private bool hasLoadedStoredHours;

    /// <summary>Subscribes to the branches, so create it before the link runs.</summary>
    /// <param name="store">Takes the hours.</param>
    /// <param name="link">The broker that the branches publish to.</param>
    /// <param name="usefulHours">How many past hours the forecast can use.</param>
    public RemoteMeterSync(IRemoteHourStore store, IBrokerLink link, int usefulHours)
    {
        this.store = store;
        this.link = link;
        time = store.Host.Time;
        historyHours = Math.Min(usefulHours, MaxHoursAsked);
        branches = new Branches(store.Site, store.Ledger, store.Inbox, historyHours, link, time, store.Host.Log);
        forecastHour = store.Ledger.CurrentHour;
    }

    public BranchStatus[] WithPresence(BranchStatus[] statuses) =>
        Array.ConvertAll(statuses, branch => branch with { Online = branches.IsOnline(branch.Site) });

    /// <summary>Storing and asking are two parts, so that a slow broker does not delay storing.</summary>
    public Part[] Parts(Func<bool> commit, Action requestForecast) =>
        [new("branch hours", stopping => StoreAsync(commit, requestForecast, stopping)), new("branch requests", AskAsync)];

    private async Task StoreAsync(Func<bool> commit, Action requestForecast, CancellationToken stopping)
    {
        while (await time.PauseAsync(TickInterval, stopping))
        {
            var isForecastDue = TakeDueForecast();
            var waiting = store.Inbox.Count;
            batchDue = waiting == 0 ? null : batchDue ?? time.SinceBoot() + BatchInterval;
            if (isForecastDue || waiting >= HoursInOneBatch || time.SinceBoot() >= batchDue)
            {
                batchDue = null;
                if (!await store.Host.RunBlockingAsync(commit))
                    await time.PauseAsync(BatchInterval, stopping);
            }
            if (isForecastDue)
                requestForecast();
        }
    }

    /// <summary>
    /// A forecast is due once an hour, when the branches' last hour has come or is overdue. Another is due when late hours stop coming.
    /// </summary>
    private bool TakeDueForecast()
    {
        var hour = store.Ledger.CurrentHour;
        var now = store.Ledger.Clock.Now;
        var sinceBoot = time.SinceBoot();
        if (branches.LateHours != lateHoursSeen)
        {
            lateHoursSeen = branches.LateHours;
            lastLateHour = sinceBoot;
        }

        if (hour != forecastHour)
        {
            if (now - hour < MaxWaitForBranches && branches.IsAnyAwaited(now))
                return false;
        }
        else if (lateHoursSeen == lateHoursForecast || sinceBoot - lastLateHour < Branch.QuietPeriod || sinceBoot < nextCatchUpForecast)
        {
            return false;
        }
        else
        {
            nextCatchUpForecast = sinceBoot + CatchUpForecastInterval;
        }
        forecastHour = hour;
        lateHoursForecast = lateHoursSeen;
        return true;
    }

    private async Task AskAsync(CancellationToken stopping)
    {
        while (await time.PauseAsync(TickInterval, stopping))
        {
            // Which hours are missing depends on the date.
            if (!store.Ledger.Clock.IsTrusted)
                continue;
            hasLoadedStoredHours = hasLoadedStoredHours || await store.Host.RunBlockingAsync(() => LoadStoredHours(stopping));
            if (hasLoadedStoredHours && link.State.IsConnected && branches.Requests(store.Ledger.Clock.Now) is [_, ..] requests)
                await link.PublishAsync(requests).WaitAsync(stopping);
        }
    }

    // It reads one meter at a time, so that commits go on meanwhile.
    private bool LoadStoredHours(CancellationToken stopping)
    {
        var now = store.Ledger.Clock.Now;
        foreach (var meter in branches.Meters.TakeWhile(_ => !stopping.IsCancellationRequested))
            store.UseStore(stored => branches.LoadStoredHours(meter, stored, now.AddHours(-historyHours - 2), now));
        return !stopping.IsCancellationRequested;
    }
}
