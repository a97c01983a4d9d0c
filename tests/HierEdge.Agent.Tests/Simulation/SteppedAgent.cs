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
    private Task running = Task.CompletedTask;

    public SteppedAgent(Site site, HostServices host, Random random)
    {
        thread.Run(() => host = host with { Scheduler = TaskScheduler.FromCurrentSynchronizationContext() });
        Store = SiteStore.Open(site, host);
        Gateway = new Gateway(Store, Link);
        Wires = [.. Store.Ledger.Inputs.Select(input => new Wire(input, random))];
    }

    public SiteStore Store { get; }

    public Gateway Gateway { get; }

    public FakeLink Link { get; } = new();

    public Wire[] Wires { get; }

    /// <summary>Starts every part but the control socket, which needs a real folder. Returns true if a commit worked.</summary>
    public bool Start()
    {
        var parts = Gateway.Parts with { Services = [.. Gateway.Parts.Services.Where(part => part.Name != "control socket")] };
        return RunParts(() => running = Gateway.RunAsync(parts, stopping.Token));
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
        return Gateway.Committer.Commit();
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
