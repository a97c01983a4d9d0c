using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Forecasts;
using HierEdge.Agent.History;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Outputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting;

/// <summary>The table of the parts that are made from one site file. A reload makes all of them anew.</summary>
internal sealed class SiteParts
{
    private readonly ClockTicker ticker;
    private readonly IOutput[] outputs;

    public SiteParts(SiteStore store, RunningBroker broker, Supervisor supervisor, Watchdog watchdog, Func<string?> reloadProblem)
    {
        var host = store.Host;
        var site = store.Site;
        var sums = new NodeSums(site);
        Link = new BrokerLease(broker.Link);
        InputContext = new InputContext(site, store.Ledger, Link, host.Time);
        Committer = new Committer(store);
        Weather = new SiteWeather(store);
        Forecaster = new HourlyForecaster(store, Weather);
        Scorer = new ForecastScorer(store, sums);
        Alerts = new AlertWatch(store, Committer, Weather, Forecaster.Issued);
        var snapshot = new DailySnapshot(store);
        var remoteMeters = RemoteMeters.IsHeadOffice(site) ? new RemoteMeterSync(store, Link, ModelHistory.UsefulHours(site)) : null;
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
            Broker = broker.Link,
            EmbeddedBroker = () => broker.Hosted.Status,
            Weather = weatherFeed,
            Forecaster = Forecaster,
            Scorer = Scorer,
            AlertWatch = Alerts,
            RemoteMeters = remoteMeters,
            Supervisor = supervisor,
            ReloadProblem = reloadProblem,
        };
        Feed = feed;
        var context = new OutputContext(feed, Link, host.Time, host.Log);
        outputs = [.. OutputKinds.All.Select(kind => kind.Create(context)).OfType<IOutput>()];
        Services =
        [
            new("forecast", Forecaster.RunAsync),
            new("scoring", stopping => Scorer.RunAsync(Forecaster.Issued, stopping)),
            new("daily snapshot", stopping => snapshot.RunAsync(Committer, stopping)),
            new("alerts", Alerts.RunAsync),
            new("status", feed.RunAsync),
            .. weatherFeed.Subscribe(Link, host.Time),
            .. remoteMeters?.Parts(Committer.Commit, Forecaster.Request) ?? [],
        ];
    }

    /// <summary>Work from the history. They stop with the inputs, but the last commit does not wait for them.</summary>
    public IReadOnlyList<Part> Services { get; }

    /// <summary>Stop after the last commit has been sent.</summary>
    public IEnumerable<Part> Outputs => outputs.SelectMany(output => output.Parts);

    public BrokerLease Link { get; }

    public InputContext InputContext { get; }

    public ISiteFeed Feed { get; }

    public Committer Committer { get; }

    public SiteWeather Weather { get; }

    public HourlyForecaster Forecaster { get; }

    public ForecastScorer Scorer { get; }

    public AlertWatch Alerts { get; }

    /// <summary>Runs the two vital loops, which are the ledger's tick and the commits. If one fails, the other ends too.</summary>
    public async Task CountAsync(CancellationToken stopping)
    {
        using var counting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Task[] vital = [ticker.RunAsync(counting.Token), Committer.RunAsync(counting.Token)];
        await Task.WhenAny(vital);
        counting.Cancel();
        await Task.WhenAll(vital);
    }

    public Task FlushAsync(CancellationToken timeUp) => Task.WhenAll(outputs.Select(async output => await output.FlushAsync(timeUp)));
}
