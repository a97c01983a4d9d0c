using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting;

/// <summary>Hosts the embedded broker when the site file names no other, for as long as no other program has a claim to the port.</summary>
internal sealed class HostedBroker(MqttSettings settings, string siteId, PortClaims claims, TimeProvider time, ILog log)
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(10);

    private volatile EmbeddedBroker? broker;
    private volatile string? note;

    public Part[] Parts => settings.IsEmbedded ? [new("hosted broker", RunAsync)] : [];

    /// <summary>Null if the broker neither runs nor has left its port to another.</summary>
    public EmbeddedBrokerStatus? Status =>
        broker is { } running ? new(Hosting: true, Note: null, running.Refused)
        : note is { } reason ? new(Hosting: false, reason, RefusalCounts.None)
        : null;

    private async Task RunAsync(CancellationToken stopping)
    {
        do
        {
            if (claims.Find() is null && await TryStartAsync(stopping) is { } started)
                await HostAsync(started, stopping);
            stopping.ThrowIfCancellationRequested();

            // This is no failure of the part, because a gateway that publishes to the other broker is healthy.
            var reason = claims.Find() ?? claims.InUse;
            if (reason != note)
                log.Warning(reason);
            note = reason;
        }
        while (await time.PauseAsync(CheckInterval, stopping));
    }

    private async Task<EmbeddedBroker?> TryStartAsync(CancellationToken stopping)
    {
        if (TryStart() is { } started)
            return started;
        if (await claims.IsHeldByHierEdgeAsync(stopping))
            return null;

        // What was on the port may have gone before it could answer.
        var second = TryStart();
        if (second is null)
            claims.Remember();
        return second;
    }

    private EmbeddedBroker? TryStart()
    {
        try
        {
            return EmbeddedBroker.Start(settings, siteId, log, awaitsAgent: true);
        }
        catch (PortInUseException)
        {
            return null;
        }
    }

    private async Task HostAsync(EmbeddedBroker started, CancellationToken stopping)
    {
        (broker, note) = (started, null);
        try
        {
            while (await time.PauseAsync(CheckInterval, stopping))
            {
                if (claims.HasRivalOnIPv6())
                    claims.Remember();
                if (claims.Find() is not null)
                    return;
            }
        }
        finally
        {
            await started.DisposeAsync();
            broker = null;
        }
    }
}
