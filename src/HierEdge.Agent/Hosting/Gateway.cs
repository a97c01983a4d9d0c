using System.Text.Json;
using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.Forecasts.Scoring;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Outputs.HomeAssistant;
using HierEdge.Agent.Outputs.Led;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting;

/// <summary>The running agent: sources, ledger, store, forecaster and outputs, each on its own so that none waits for another.</summary>
internal sealed class Gateway : IRunningAgent
{
    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PowerInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan HealthInterval = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan LongestFlush = TimeSpan.FromSeconds(3);

    private readonly SiteStore books;
    private readonly HostServices machine;
    private readonly BrokerConnection link;
    private readonly NodeSums sums;
    private readonly Committer committer;
    private readonly DailySnapshot caretaker;
    private readonly Publisher publisher;
    private readonly DiscoveryPublisher announcer;
    private readonly ISource[] sources;
    private readonly Watchdog watchdog;
    private readonly WeatherFeed weather;
    private readonly RemoteMeterSync? headOffice;
    private readonly AlertWatch alerts;

    public Gateway(SiteStore books, HostServices machine)
    {
        this.books = books;
        this.machine = machine;
        var (site, time, log) = (books.Site, machine.Time, machine.Log);
        link = new BrokerConnection(site.Mqtt, site.Id, time, log);
        sums = new NodeSums(site);
        committer = new Committer(books, machine);
        caretaker = new DailySnapshot(books, machine);
        var closedHours = new ClosedHours(books, sums, () => committer.CommittedUntil);
        publisher = new Publisher(site, link, closedHours, books.PublishedUntil ?? books.Ledger.CurrentHour, time, log);
        announcer = new DiscoveryPublisher(site, link, time, log);
        sources = InputKinds.CreateSources(new InputContext(site, books.Ledger, link, time));
        headOffice = RemoteMeterSync.For(books, link, machine);
        watchdog = new Watchdog(sources.Length, time);
        Forecaster = new HourlyForecaster(books, machine.Time, log);
        weather = new WeatherFeed(site, books.Weather, () => books.Ledger.Clock, log);
        weather.Resumed += Forecaster.Request;
        Scorekeeper = new ForecastScorer(books, sums, log);
        Forecaster.Issued += Scorekeeper.Published;
        alerts = new AlertWatch(books, machine);
        Forecaster.Issued += alerts.ForecastIssued;
    }

    public HourlyForecaster Forecaster { get; }

    public ForecastScorer Scorekeeper { get; }

    public NodeSums Sums => sums;

    public IReadOnlyList<NodeTotal> SavedTotals => committer.Totals;

    /// <summary>Runs until cancelled, or until a part fails by a fault of ours. Either way it saves all that was counted.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        using var counting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using var publishing = new CancellationTokenSource();
        Array.ForEach(sources, source => source.Open());
        Task[] inputs =
        [
            .. sources.Select((source, index) => source.RunAsync(() => watchdog.Heard(index), counting.Token)),
            KeepTimeAsync(counting.Token),
            committer.RunAsync(publisher, counting.Token),
        ];
        Task[] others =
        [
            new ControlServer(new Requests(books, this), books.Site.StorageDirectory, machine).RunAsync(counting.Token),
            Forecaster.RunAsync(publisher, counting.Token),
            Scorekeeper.RunAsync(counting.Token),
            weather.RunAsync(link, machine.Time, counting.Token),
            .. headOffice?.Start(() => committer.Commit(publisher), Forecaster.Request, counting.Token) ?? [],
            caretaker.RunAsync(committer, counting.Token),
            alerts.RunAsync(publisher.Alerts, () => committer.Commit(publisher), counting.Token),

            // On another thread from the first, since a status waits for the store.
            Task.Run(() => ReportAsync(counting.Token), CancellationToken.None),
            new StatusLight(books.Site.Settings<StatusLed>(), machine.Time, machine.Log).RunAsync(
                () => LedSignals.Of(books.Ledger, committer.Problem, link.State.IsConnected), counting.Token),
        ];
        Task[] outputs = [link.RunAsync(publishing.Token), publisher.RunAsync(publishing.Token), announcer.RunAsync(publishing.Token)];
        watchdog.Ready();
        machine.Log.Info($"hieredge {Product.Version} is counting {books.Site.Meters.Count} meter(s) of {books.Site.Id}.");

        await Task.WhenAny([.. inputs, .. others, .. outputs]);
        watchdog.Stopping();
        await counting.CancelAsync();
        await Task.WhenAll(inputs).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        books.Ledger.Tick();
        var isSaved = committer.Commit(publisher);
        await publisher.FlushAsync(LongestFlush);
        await publishing.CancelAsync();
        await Task.WhenAll([.. inputs, .. others, .. outputs]);
        if (!isSaved)
            throw new FailureException($"Stopped with counts that could not be saved. {committer.Problem?.Replace(Committer.Advice, "")}");
    }

    public SiteStatus Status() => Status(withToday: true);

    private SiteStatus Status(bool withToday)
    {
        var (status, broker) = (StatusReader.Read(books, isRunning: true, withToday), link.State);
        var backlogHours = (int)Math.Max(0, (committer.CommittedUntil - publisher.Cursor).TotalHours);
        return status with
        {
            Disk = status.Disk with
            {
                Problem = committer.Problem ?? caretaker.Problem,
                LastCommit = committer.LastCommit,
                UnsavedHours = books.Ledger.WaitingHours,
            },
            Weather = weather.Status(),
            Broker = new BrokerStatus(broker.Url, broker.IsConnected, broker.Problem, backlogHours)
            {
                Dropped = new DroppedMessages(link.MalformedMessages, link.OversizedMessages),
            },
            Forecast = Forecaster.Status,
            Accuracy = Scorekeeper.Accuracy,
            Branches = headOffice?.WithPresence(status.Branches) ?? [],
        };
    }

    public void Commit()
    {
        if (!committer.Commit(publisher))
            throw new FailureException(committer.Problem ?? "The store cannot be written.");
    }

    public void HistoryChanged()
    {
        alerts.HistoryChanged();
        Forecaster.Request();
    }

    private async Task KeepTimeAsync(CancellationToken stopping)
    {
        var (hour, clock) = (books.Ledger.CurrentHour, books.Ledger.Clock);
        LogClock(null, clock);
        while (await machine.Time.PauseAsync(TickInterval, stopping))
        {
            books.Ledger.Tick();
            watchdog.Tick();
            var now = books.Ledger.Clock;
            if ((books.Ledger.CurrentHour != hour && headOffice is null) || now.IsTrusted != clock.IsTrusted)
                Forecaster.Request();
            LogClock(clock, now);
            (hour, clock) = (books.Ledger.CurrentHour, now);
        }
    }

    private void LogClock(ClockReading? before, ClockReading now)
    {
        if (before is null && !now.IsTrusted)
        {
            machine.Log.Warning("The clock is not trusted yet, so counts are held until NTP says which hours they belong to. "
                + "If this site never gets NTP, set clock = \"trusted\" under [site].");
        }
        if (before is { } then && (then.Boot != now.Boot || then.IsTrusted != now.IsTrusted))
        {
            machine.Log.Info($"The clock moved by {(now.Boot - then.Boot).TotalSeconds:0} s, "
                + $"and is {(now.IsTrusted ? "trusted" : "not trusted")}.");
        }
    }

    private async Task ReportAsync(CancellationToken stopping)
    {
        var (time, ledger) = (machine.Time, books.Ledger);
        TimeSpan? lastPower = null, lastHealth = null;
        string? reported = null;
        do
        {
            var meters = ledger.Meters();
            if (!(time.SinceBoot() - lastPower < PowerInterval))
            {
                lastPower = time.SinceBoot();
                var known = meters.Where(meter => meter.PowerKw is not null);
                publisher.Power(sums.Power(known.ToDictionary(meter => meter.Counters.Node, meter => meter.PowerKw ?? 0)));
            }

            // Health goes out each minute, and at once when something in it turns.
            var states = meters.Select(meter => StatusReader.StateOf(meter, ledger.Clock.Now));
            var summary = $"{ledger.Clock.Trust} {committer.Problem} {Forecaster.Status} {Scorekeeper.Accuracy.Until} "
                + $"{books.Alerts.Count(episode => !episode.IsCleared)} {string.Join(' ', states)}";
            if (summary != reported || !(time.SinceBoot() - lastHealth < HealthInterval))
            {
                (reported, lastHealth) = (summary, time.SinceBoot());
                publisher.Health(JsonSerializer.SerializeToUtf8Bytes(Health.Of(Status(withToday: false)), PublicJson.Contract.Health));
            }
        }
        while (await time.PauseAsync(TickInterval, stopping));
    }
}
