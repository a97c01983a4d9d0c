using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Outputs.Mqtt;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>One run of the real <see cref="Gateway"/> with all its parts, on one thread. The wires and the broker are simulated.</summary>
internal sealed class SteppedAgent : IDisposable
{
    private readonly OneThread thread = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly WireSource source;
    private Task running = Task.CompletedTask;

    public SteppedAgent(Site site, HostServices host, Random random)
    {
        thread.Run(() => host = host with { Scheduler = TaskScheduler.FromCurrentSynchronizationContext() });
        source = new WireSource(random);

        // The control socket is left out, because it needs a real folder.
        Gateway = new Gateway(SiteStore.Open(site, host), Link)
        {
            Adapt = part => part.Name == "control socket" ? null : part,
            Kinds = [source, .. InputKinds.All],
            LoadSite = () => site,
        };
    }

    public SiteStore Store => Gateway.Store;

    public Gateway Gateway { get; }

    public FakeLink Link { get; } = new();

    public Wire[] Wires => source.Wires;

    /// <summary>Returns true if a commit worked.</summary>
    public bool Start() => RunParts(() => running = Gateway.RunAsync(stopping.Token));

    /// <summary>Reloads as on SIGHUP. Returns true if the reload was applied.</summary>
    public bool Reload()
    {
        var before = Store;
        RunParts(Gateway.Reloads.Wake);
        return Store != before;
    }

    /// <summary>Runs the parts whose time has come. Returns true if a commit worked.</summary>
    public bool Work()
    {
        // The simulated clock leaps over a minute's ticks, and the parts must find the ledger as those would have left it.
        Store.Ledger.Tick();
        return RunParts();
    }

    /// <summary>Commits as a command does through the control socket. No other part runs.</summary>
    public bool Commit()
    {
        Store.Ledger.Tick();
        return Gateway.Parts.Committer.Commit();
    }

    /// <summary>Stops as on SIGTERM. Returns false if the agent says that counts could not be saved.</summary>
    public bool Stop()
    {
        thread.Run(stopping.Cancel);
        Assert.True(running.IsCompleted, "The agent does not stop.");
        if (running.Exception?.InnerException is FailureException)
            return false;
        running.GetAwaiter().GetResult();
        return true;
    }

    public void Dispose()
    {
        Store.Dispose();
        stopping.Dispose();
    }

    private bool RunParts(Action? first = null)
    {
        var totals = Gateway.Feed.Totals.Value;
        thread.Run(first);
        Assert.False(running.IsCompleted, $"The agent has stopped by itself. {running.Exception}");
        return totals != Gateway.Feed.Totals.Value;
    }
}
