using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks an installation from the wires to the broker. It claims no line, and disturbs no running agent.</summary>
internal static class InstallationChecks
{
    public static async Task<List<Finding>> RunAsync(
        Site site, IReadOnlyList<IInputKind> kinds, HostServices host, CancellationToken cancellation)
    {
        // Without the store's folder, nothing tells whether an agent runs, and every other check depends on that.
        if (Sandbox.WhyNoStoreIn(site.StorageDirectory) is { } reason)
            return [Finding.Problem("disk", reason)];
        try
        {
            _ = SiteClient.IsAgentRunning(site);
        }
        catch (FailureException refusal)
        {
            return [Finding.Problem("disk", refusal.Message)];
        }

        var (status, store, fingerprint) = await ReadStoreAsync(site, host, cancellation);

        // The other checks would take the agent for stopped, and its ports for another program's.
        if (!status.Running && SiteClient.WhyAgentIsUnreachable(site) is { } unreachable)
            return [Finding.Problem("agent", unreachable)];
        var inputs = new InputChecks(site, status, kinds);
        return
        [
            .. CheckAgent(site, status, fingerprint),
            .. AccessChecks.Files(site),
            .. inputs.Devices(),
            .. site.Meters.SelectMany(MeterChecks.PulseRate),
            .. inputs.Activity(),
            .. await BrokerChecks.RunAsync(site, status.Broker, cancellation),
            .. CheckWebhook(status),
            .. !status.Running && site.Http is { } http ? AccessChecks.HttpPort(http.Listen) : [],
            CheckClock(status.Clock),
            .. DiskChecks.Run(site.StorageDirectory, status),
            store,
            .. status.Forecast?.Problem is { } problem ? [Finding.Warning("forecast", problem)] : Array.Empty<Finding>(),
        ];
    }

    public static Finding CheckClock(ClockStatus clock) => clock.Trusted
        ? Finding.Ok("clock", $"The clock shows {clock.Now:yyyy-MM-dd HH:mm} UTC ({ClockWords.Describe(clock.Trust)}).")
        : Finding.Warning("clock", $"The clock is not synchronised, so hours are held back. It shows {clock.Now:yyyy-MM-dd HH:mm} UTC. "
            + "Turn NTP on (sudo timedatectl set-ntp true), or set the date by hand and add clock = \"trusted\" under [site].");

    private static Finding[] CheckWebhook(SiteStatus status) => status.Webhook switch
    {
        null => [],
        { Problem: null } webhook => [Finding.Ok("webhook", $"{webhook.Describe()} 'hieredge test-webhook' sends a test.")],
        var webhook => [Finding.Problem("webhook", webhook.Describe())],
    };

    private static IEnumerable<Finding> CheckAgent(Site site, SiteStatus status, string? agentsFingerprint)
    {
        const string check = "agent";
        yield return status.Running
            ? Finding.Ok(check, $"hieredge {status.Version} is running.")
            : Finding.Warning(check, $"The agent is not running, so nothing is counted. Start it: {AgentAdvice.Start(site)}");
        foreach (var part in status.FailedParts)
            yield return Finding.Problem(check, $"The part '{part.Name}' has failed, and is being restarted. {part.Problem}");
        if (agentsFingerprint is not null && agentsFingerprint != site.Fingerprint)
            yield return Finding.Warning(check, $"The site file has changed. Make the agent reload it: {AgentAdvice.Reload(site)}");
    }

    private static async Task<(SiteStatus Status, Finding Store, string? Fingerprint)> ReadStoreAsync(
        Site site, HostServices host, CancellationToken cancellation)
    {
        const string check = "store";
        try
        {
            if (!SiteClient.HasStore(site))
                return (StatusReader.BeforeFirstRun(site, host), Finding.Ok(check, "The agent will create the store."), null);
            using var client = new SiteClient(site, host);
            var damage = (await client.AskAsync(new VerifyRequest(), cancellation)).Damage;
            var reply = await client.AskAsync(new StatusRequest(), cancellation);
            var status = reply.Status ?? StatusReader.BeforeFirstRun(site, host);
            return (status, (damage, status.Disk.LastRecovery) switch
            {
                ({ }, _) => Finding.Problem(check, $"The store is damaged: {damage}. "
                    + "Restart the agent to repair it, then replace the card."),
                (_, { } recovery) => Finding.Warning(check, $"{recovery} Make a backup, and replace the card if it happens again."),
                _ => Finding.Ok(check, "The store has no damage."),
            }, reply.SiteFingerprint);
        }
        catch (Exception failure) when (failure is InputException or FailureException or IOException or UnauthorizedAccessException)
        {
            var remedy = failure is InputException or FailureException ? "" : " Check the folder's permissions and the disk.";
            return (StatusReader.BeforeFirstRun(site, host), Finding.Problem(check, failure.Message + remedy), null);
        }
    }
}
