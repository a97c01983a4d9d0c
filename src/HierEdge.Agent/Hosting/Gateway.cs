using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Outputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting;

/// <summary>
/// The running agent. Only the ledger's tick and the commit loop are vital. Every other part is a row of <see cref="Parts"/>, and is
/// started again if it fails.
/// </summary>
internal sealed class Gateway : IRunningAgent
{
    private static readonly TimeSpan MaxFlushTime = TimeSpan.FromSeconds(3);

    private readonly SiteStore store;
    private readonly HostServices host;
    private readonly Supervisor supervisor;
    private readonly Watchdog watchdog;
    private readonly ClockTicker ticker;
    private readonly AlertWatch alerts;
    private readonly IOutput[] outputs;

    public Gateway(SiteStore store)
        : this(store, new BrokerConnection(store.Site.Mqtt, store.Site.Id, store.Host.Time, store.Host.Log))
    {
    }

    public Gateway(SiteStore store, IBrokerConnection link)
    {
        this.store = store;
        host = store.Host;
        var site = store.Site;
        var sums = new NodeSums(site);
        supervisor = new Supervisor(host.Time, host.Log);
        watchdog = new Watchdog(host.Time);
        Committer = new Committer(store);
        Weather = new SiteWeather(store);
        Forecaster = new HourlyForecaster(store, Weather);
        Scorer = new ForecastScorer(store, sums);
        alerts = new AlertWatch(store, Committer, Weather, Forecaster.Issued);
        var snapshot = new DailySnapshot(store);
        var remoteMeters = RemoteMeters.IsHeadOffice(site) ? new RemoteMeterSync(store, link, ModelHistory.UsefulHours(site)) : null;
        var weatherFeed = new WeatherFeed(site, Weather.Received, () => store.Ledger.Clock, host.Log);
        weatherFeed.Resumed += Forecaster.Request;

        // A head office forecasts when its branches have sent the hour, which is later than the hour's end.
        ticker = new ClockTicker(store.Ledger, watchdog, host)
        {
            HourClosed = remoteMeters is null ? Forecaster.Request : null,
            TrustChanged = Forecaster.Request,
        };
        var feed = new SiteFeed(store, sums)
        {
            Committer = Committer,
            Snapshot = snapshot,
            Broker = link,
            Weather = weatherFeed,
            Forecaster = Forecaster,
            Scorer = Scorer,
            AlertWatch = alerts,
            RemoteMeters = remoteMeters,
            Supervisor = supervisor,
        };
        Feed = feed;
        var context = new OutputContext(feed, link, host.Time, host.Log);
        outputs = [.. OutputKinds.All.Select(kind => kind.Create(context)).OfType<IOutput>()];

        Parts = new PartTable(
            Inputs: [.. InputKinds.CreateSources(new InputContext(site, store.Ledger, link, host.Time)).Select(watchdog.Watch)],
            Services:
            [
                new("control socket", new ControlServer(new RequestHandler(store, this), site.StorageDirectory, host).RunAsync),
                new("forecast", Forecaster.RunAsync),
                new("scoring", stopping => Scorer.RunAsync(Forecaster.Issued, stopping)),
                new("daily snapshot", stopping => snapshot.RunAsync(Committer, stopping)),
                new("alerts", alerts.RunAsync),
                new("status", feed.RunAsync),
                .. weatherFeed.Subscribe(link, host.Time),
                .. remoteMeters?.Parts(Committer.Commit, Forecaster.Request) ?? [],
            ],
            Outputs: [new("broker connection", link.RunAsync), .. outputs.SelectMany(output => output.Parts)]);
    }

    public PartTable Parts { get; }

    public ISiteFeed Feed { get; }

    public Committer Committer { get; }

    public SiteWeather Weather { get; }

    public HourlyForecaster Forecaster { get; }

    public ForecastScorer Scorer { get; }

    /// <summary>Runs until it is cancelled, or until a vital part fails. In both cases it first saves all that was counted.</summary>
    /// <param name="parts">These are <see cref="Parts"/>, with any rows that the caller adds.</param>
    /// <param name="stopping">Ends the run.</param>
    public async Task RunAsync(PartTable parts, CancellationToken stopping)
    {
        using var counting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using var publishing = new CancellationTokenSource();
        using var hosting = new CancellationTokenSource();
        var broker = supervisor.RunAsync(parts.Broker, hosting.Token);
        var inputs = supervisor.RunAsync(parts.Inputs, counting.Token);
        Task[] vital = [ticker.RunAsync(counting.Token), Committer.RunAsync(counting.Token)];
        var services = supervisor.RunAsync(parts.Services, counting.Token);
        var publishers = supervisor.RunAsync(parts.Outputs, publishing.Token);
        watchdog.Ready();
        host.Log.Info($"hieredge {Product.Version} is counting {store.Site.Meters.Count} meter(s) of {store.Site.Id}.");

        await Task.WhenAny(vital);
        watchdog.Stopping();
        counting.Cancel();
        await Task.WhenAll([inputs, .. vital]).IgnoringFailure();
        try
        {
            await SaveAndFlushAsync();
        }
        finally
        {
            publishing.Cancel();
            await Task.WhenAll(services, publishers);
            hosting.Cancel();
            await broker;
        }

        await Task.WhenAll(vital);
        if (Committer.Failure is { } failure)
            throw new FailureException($"Stopped with counts that could not be saved. {failure}");
    }

    public SiteStatus Status() => Feed.ReadStatus();

    public void Commit()
    {
        if (!Committer.Commit())
            throw new FailureException(Committer.Problem ?? "The store cannot be written.");
    }

    public void HistoryChanged()
    {
        alerts.HistoryChanged();
        Forecaster.Request();
    }

    private async Task SaveAndFlushAsync()
    {
        try
        {
            store.Ledger.Tick();
        }
        finally
        {
            // The counts are saved even if it is the tick that has failed.
            Committer.Commit();
        }

        using var timeUp = new CancellationTokenSource(MaxFlushTime, host.Time);
        await Task.WhenAll(outputs.Select(async output => await output.FlushAsync(timeUp.Token))).WaitAsync(timeUp.Token).IgnoringFailure();
    }
}
