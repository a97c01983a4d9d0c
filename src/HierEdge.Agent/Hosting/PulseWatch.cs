using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Hosting;

/// <summary>Follows pulses as the agent counts them, or reads the inputs itself while no agent runs.</summary>
internal static class PulseWatch
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(200);

    public static async Task RunAsync(Site site, HostServices host, Action<SeenPulse[]> show, CancellationToken stopping)
    {
        try
        {
            if (!SiteClient.IsAgentRunning(site))
                await ReadInputsAsync(site, host, show, stopping);
            if (!stopping.IsCancellationRequested)
                await FollowAgentAsync(site, host, show, stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // Ctrl-C is how a watch ends.
        }
    }

    private static async Task FollowAgentAsync(Site site, HostServices host, Action<SeenPulse[]> show, CancellationToken stopping)
    {
        using var client = new SiteClient(site, host);
        foreach (var meter in (await client.AskAgentAsync(new StatusRequest(), stopping)).Status?.Meters ?? [])
        {
            if (meter.Problem is { } problem)
                host.Log.Warning($"{meter.Node}: {problem}");
        }
        var seen = (await client.AskAgentAsync(new PulsesRequest(0), stopping)).Pulses?.LastOrDefault().Number ?? 0;
        host.Log.Info("These pulses come from the running agent. Press Ctrl-C to stop.");
        while (await host.Time.PauseAsync(PollInterval, stopping))
        {
            var pulses = (await client.AskAgentAsync(new PulsesRequest(seen), stopping)).Pulses ?? [];
            seen = Math.Max(seen, pulses.LastOrDefault().Number);
            show(pulses);
        }
    }

    /// <summary>Returns when an agent starts, so that the agent can have the lines.</summary>
    private static async Task ReadInputsAsync(Site site, HostServices host, Action<SeenPulse[]> show, CancellationToken stopping)
    {
        Meter[] pulsed = [.. site.Meters.Where(meter => meter.Input.CountsPulses)];
        if (pulsed.Length == 0)
            throw new InputException("No meter of this site has a pulse input. 'hieredge status' shows the others.");
        var pulsedSite = new Site(site.Id, site.TimeZone, pulsed);
        var ledger = new Ledger(pulsedSite, LedgerState.Empty, host.Time, host.Clock, host.Log);
        var unusedLink = new BrokerConnection(site.Mqtt, site.Id, host.Time, host.Log);
        var sources = InputKinds.CreateSources(new InputContext(pulsedSite, ledger, unusedLink, host.Time));
        Array.ForEach(sources, source => source.Open());
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var running = Task.WhenAll(sources.Select(source => source.RunAsync(() => { }, reading.Token)));
        host.Log.Info("The agent is not running, so these pulses are shown but not stored. Press Ctrl-C to stop.");
        for (long seen = 0; await host.Time.PauseAsync(PollInterval, stopping) && !SiteClient.IsAgentRunning(site);)
        {
            ledger.Tick();
            var pulses = ledger.PulsesAfter(seen);
            seen = Math.Max(seen, pulses.LastOrDefault().Number);
            show(pulses);
        }
        await reading.CancelAsync();
        await running;
    }
}
