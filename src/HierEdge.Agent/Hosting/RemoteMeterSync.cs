using HierEdge.Agent.History;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Hosting;

/// <summary>Runs a site's remote meters: stores their hours in batches, asks for gaps, and says when to forecast.</summary>
internal sealed class RemoteMeterSync
{
    public static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(2);

    private const int HoursInOneBatch = Inbox.MostHours / 4;
    private const int MostWeeksAsked = 53;
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan BatchInterval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan CatchUpForecastInterval = TimeSpan.FromMinutes(15);

    private readonly SiteStore books;
    private readonly IBrokerLink link;
    private readonly TimeProvider time;
    private readonly Branches branches;
    private readonly int historyHours;
    private DateTimeOffset forecastHour;
    private TimeSpan? batchDue;
    private TimeSpan lastLateHour, nextCatchUpForecast;
    private long lateHoursSeen, lateHoursForecast;

    public RemoteMeterSync(SiteStore books, IBrokerLink link, HostServices machine)
    {
        (this.books, this.link, time) = (books, link, machine.Time);
        var weeks = Math.Min(ModelHistory.WeeksFor(books.Site.Forecast), MostWeeksAsked);
        historyHours = Math.Min(weeks * 168, ModelHistory.MostHours(books.Site));
        branches = new Branches(books.Site, books.Ledger, books.Inbox, historyHours, link, time, machine.Log);
        forecastHour = books.Ledger.CurrentHour;
    }

    /// <summary>Null for a site without remote meters.</summary>
    public static RemoteMeterSync? For(SiteStore books, IBrokerLink link, HostServices machine) =>
        books.Site.Meters.Any(meter => meter.Input is RemoteInput) ? new RemoteMeterSync(books, link, machine) : null;

    public BranchStatus[] WithPresence(BranchStatus[] statuses) =>
        Array.ConvertAll(statuses, branch => branch with { Online = branches.IsOnline(branch.Site) });

    /// <summary>Starts the two loops, so that a slow broker holds up no storing.</summary>
    public Task[] Start(Func<bool> commit, Action forecast, CancellationToken stopping) =>
        [StoreAsync(commit, forecast, stopping), AskAsync(stopping)];

    private async Task StoreAsync(Func<bool> commit, Action forecast, CancellationToken stopping)
    {
        while (await time.PauseAsync(TickInterval, stopping))
        {
            var isForecastDue = TakeForecastTurn();
            var waiting = books.Inbox.Count;
            batchDue = waiting == 0 ? null : batchDue ?? time.SinceBoot() + BatchInterval;
            if (isForecastDue || waiting >= HoursInOneBatch || time.SinceBoot() >= batchDue)
            {
                batchDue = null;
                if (!await Background.RunAsync(commit))
                    await time.PauseAsync(BatchInterval, stopping);
            }
            if (isForecastDue)
                forecast();
        }
    }

    /// <summary>Once an hour, when the branches' last hour is in or has had its time; and when a run of late hours has ended.</summary>
    private bool TakeForecastTurn()
    {
        var (hour, now, sinceBoot) = (books.Ledger.CurrentHour, books.Ledger.Clock.Now, time.SinceBoot());
        if (branches.LateHours != lateHoursSeen)
            (lateHoursSeen, lastLateHour) = (branches.LateHours, sinceBoot);
        if (hour != forecastHour)
        {
            if (now - hour < LongestWait && branches.IsAnyAwaited(now))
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
        (forecastHour, lateHoursForecast) = (hour, lateHoursSeen);
        return true;
    }

    private async Task AskAsync(CancellationToken stopping)
    {
        var hasRecalled = false;
        while (await time.PauseAsync(TickInterval, stopping))
        {
            // Which hours are missing depends on the date.
            if (!books.Ledger.Clock.IsTrusted)
                continue;
            hasRecalled = hasRecalled || await Background.RunAsync(() => TryRecall(stopping));
            if (!hasRecalled)
                await time.PauseAsync(BatchInterval, stopping);
            else if (link.State.IsConnected && branches.Requests(books.Ledger.Clock.Now) is [_, ..] requests)
                await ((Task)link.PublishAsync(requests)).WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    // A meter at a time, so that commits go on meanwhile.
    private bool TryRecall(CancellationToken stopping)
    {
        try
        {
            var now = books.Ledger.Clock.Now;
            foreach (var meter in branches.Meters.TakeWhile(_ => !stopping.IsCancellationRequested))
                books.UseStore(store => branches.Recall(meter, store, now.AddHours(-historyHours - 2), now));
            return !stopping.IsCancellationRequested;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
