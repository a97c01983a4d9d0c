using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting;

/// <summary>
/// The running agent: the order in which it starts, reloads and stops. Only the ledger's tick and the commit loop are vital. Every other
/// part is started again if it fails.
/// </summary>
internal sealed class Gateway : IRunningAgent
{
    private static readonly TimeSpan MaxFlushTime = TimeSpan.FromSeconds(3);

    // These last through a reload.
    private readonly HostServices host;
    private readonly Supervisor supervisor;
    private readonly Watchdog watchdog;
    private readonly ControlServer control;
    private readonly RunningInputs inputs;
    private RunningBroker broker;

    private RunningParts counting = RunningParts.None, services = RunningParts.None, outputs = RunningParts.None;
    private volatile string? reloadProblem;

    /// <param name="store">The caller disposes it after the run, which also closes any store that a reload has made of it.</param>
    /// <param name="link">Null connects to the broker that the site file names.</param>
    public Gateway(SiteStore store, IBrokerConnection? link = null)
    {
        Store = store;
        host = store.Host;
        supervisor = new Supervisor(host.Time, host.Log);
        watchdog = new Watchdog(host.Time);
        control = new ControlServer(new RequestHandler(store, this), store.Site.StorageDirectory, host);
        inputs = new RunningInputs(source => Supervise([watchdog.Watch(source)]), host.Time);
        broker = new RunningBroker(store.Site, host, link);
        Parts = CreateParts();
    }

    /// <summary>Reads the site file again. Null if there is no file.</summary>
    public Func<Site>? LoadSite { get; init; }

    /// <summary>Each call asks for a reload. Calls that come during one lead to one more.</summary>
    public Wakeup Reloads { get; init; } = new();

    /// <summary>Hosts a broker if the site file names none.</summary>
    public bool HostsBroker { get; init; }

    public IReadOnlyList<IInputKind> Kinds { get; init; } = InputKinds.All;

    /// <summary>Sees each part before it starts. A simulation replaces it, or leaves it out by returning null.</summary>
    public Func<Part, Part?> Adapt { get; init; } = part => part;

    public SiteStore Store { get; private set; }

    public SiteParts Parts { get; private set; }

    public ISiteFeed Feed => Parts.Feed;

    public SiteWeather Weather => Parts.Weather;

    public AlertHistory AlertHistory => Feed.AlertHistory;

    /// <summary>Runs until it is cancelled, or until a vital part fails. In both cases it first saves all that was counted.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        Start();
        var socket = Supervise([new("control socket", control.RunAsync)]);
        Watchdog.Ready();
        host.Log.Info($"hieredge {Product.Version} is counting {Store.Site.Meters.Count} meter(s) of {Store.Site.Id}.");
        while (true)
        {
            await Task.WhenAny(counting.Ended, Reloads.WaitAsync(stopping));
            if (stopping.IsCancellationRequested || counting.Ended.IsCompleted)
                break;
            if (Reloads.TryTake() && LoadSite is not null)
                await control.WhilePausedAsync(() => ReloadAsync(LoadSite, stopping), stopping);
        }

        Watchdog.Stopping();
        var others = Task.WhenAll(socket.StopAsync(), services.StopAsync());
        await Task.WhenAll(inputs.StopAsync(), counting.StopAsync());
        broker.Link.HoldMessages();
        try
        {
            await SaveAndFlushAsync();
        }
        finally
        {
            await Task.WhenAll(others, outputs.StopAsync(), broker.StopAsync());
        }

        await counting.Ended;
        if (Parts.Committer.Failure is { } failure)
            throw new FailureException($"Stopped with counts that could not be saved. {failure}");
    }

    public SiteStatus Status() => Feed.ReadStatus();

    public void Commit()
    {
        if (!Parts.Committer.Commit())
            throw new FailureException(Parts.Committer.Problem ?? "The store cannot be written.");
    }

    public void HistoryChanged(Correction? correction = null)
    {
        if (correction is not null)
            Parts.Alerts.Corrected(correction);
        Parts.Alerts.HistoryChanged();
        Parts.Forecaster.Request();
    }

    private SiteParts CreateParts() => new(Store, broker, supervisor, watchdog, () => reloadProblem);

    private RunningParts Supervise(IEnumerable<Part> parts) => supervisor.Start([.. parts.Select(Adapt).OfType<Part>()]);

    private void Start()
    {
        inputs.Start(Kinds, Parts.InputContext);
        counting = RunningParts.Start(Parts.CountAsync);
        services = Supervise(Parts.Services);
        broker.Start(Supervise, HostsBroker);
        outputs = Supervise(Parts.Outputs);
    }

    /// <summary>
    /// A reload is a restart that keeps the pulse inputs, the store and the broker connection open. Pulses and messages wait while the
    /// old ledger is committed and a new one is opened from that commit.
    /// </summary>
    private async Task ReloadAsync(Func<Site> load, CancellationToken stopping)
    {
        if (await TryAsync(() => CheckedSite(load())).WaitAsync(stopping) is not { } site)
            return;

        // The old ledger goes on counting until the parts that use it have stopped, which can take a while.
        await Task.WhenAll(services.StopAsync(), outputs.StopAsync()).WaitAsync(stopping).IgnoringFailure();
        Parts.Link.End();
        await using var feeding = RunningParts.Start(watchdog.RunAsync);
        await Task.WhenAll(inputs.StopAllButLastingAsync(), counting.StopAsync());
        if (stopping.IsCancellationRequested || counting.Ended.IsFaulted)
            return;

        inputs.HoldLasting();
        broker.Link.HoldMessages();
        if (await TryAsync(() => Store.Reopen(site)) is { } reopened)
        {
            Store = reopened;
            control.Handler = new RequestHandler(Store, this);
            reloadProblem = null;
        }
        if (!broker.Serves(Store.Site))
        {
            await broker.StopAsync();
            broker = new RunningBroker(Store.Site, host);
        }
        Parts = CreateParts();
        Start();
        if (reloadProblem is null)
            host.Log.Info($"Reloaded {site.FilePath}. The agent now counts {site.Meters.Count} meter(s) of {site.Id}.");
    }

    private Site CheckedSite(Site site)
    {
        static string Folder(Site site) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(site.StorageDirectory));
        return Folder(site) == Folder(Store.Site) ? site : throw new InputException(
            $"storage.directory cannot change while the agent runs. Set it back to {Store.Site.StorageDirectory}, or stop the agent, "
            + $"move that folder to {site.StorageDirectory}, and start the agent.");
    }

    /// <summary>Does one step of a reload. Whatever makes it fail is reported, and the agent goes on as it was.</summary>
    private async Task<T?> TryAsync<T>(Func<T> step) where T : class
    {
        try
        {
            return await host.RunBlockingAsync(step);
        }
        catch (Exception failure)
        {
            reloadProblem = $"The site file was not reloaded, so the agent keeps its earlier settings. {failure.Message}";
            host.Log.Warning(reloadProblem);
            return null;
        }
    }

    private async Task SaveAndFlushAsync()
    {
        try
        {
            Store.Ledger.Tick();
        }
        finally
        {
            // The counts are saved even if it is the tick that has failed.
            Parts.Committer.Commit();
        }

        using var timeUp = new CancellationTokenSource(MaxFlushTime, host.Time);
        try
        {
            await Parts.FlushAsync(timeUp.Token).WaitAsync(timeUp.Token);
        }
        catch (OperationCanceledException) when (timeUp.IsCancellationRequested)
        {
            // A slow broker must not keep the agent from stopping. The hours are sent after the next start.
        }
        catch (Exception failure)
        {
            host.Log.Warning($"The last messages were not sent before the stop: {failure.Message}");
        }
    }
}
