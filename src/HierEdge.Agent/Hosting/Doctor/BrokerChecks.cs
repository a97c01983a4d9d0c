using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks that the broker can be hosted or takes what the agent sends, and that its password is private.</summary>
internal static class BrokerChecks
{
    private const string Check = "broker";

    public static async Task<List<Finding>> RunAsync(Site site, BrokerStatus? live, CancellationToken cancellation)
    {
        var settings = site.Mqtt;
        var (embedded, willHost) = await EmbeddedBrokerChecks.RunAsync(settings, site.StorageDirectory, live);
        List<Finding> findings = embedded is null ? [] : [embedded];
        if (!willHost)
            findings.AddRange(await CheckConnectionAsync(site, live, cancellation));
        if (settings.PasswordFile is { } file && !OperatingSystem.IsWindows() && File.Exists(file)
            && File.GetUnixFileMode(file).HasFlag(UnixFileMode.OtherRead))
        {
            findings.Add(Finding.Warning(Check, $"Every user can read the password in {file}. Run: chmod o-r {file}"));
        }
        return findings;
    }

    private static async Task<List<Finding>> CheckConnectionAsync(Site site, BrokerStatus? live, CancellationToken cancellation)
    {
        var settings = site.Mqtt;

        // A connected agent knows more than a probe can learn, and it may have credentials that this user cannot read.
        var agent = live?.Url == settings.Url ? live : null;
        if (agent is { Connected: true })
            return Findings($"The agent is connected to {agent.Url}.", agent.Refusals, agent.Limits);
        if (agent?.Problem is { } problem)
            return Findings("", [problem, .. agent.Refusals], agent.Limits);
        var probe = await BrokerProbe.RunAsync(site, cancellation);
        var success = $"{settings.Url} accepts the connection{(settings.UsesTls ? ", and its certificate is good" : "")}.";
        var caveat = probe.IsVersion5
            ? "Rules for single topics show only while the agent runs."
            : "With MQTT 3.1.1, rules for single topics may never show, so check with mosquitto_sub that the messages arrive.";
        return Findings($"{success} {caveat}", probe.Problems, probe.Limits);

        List<Finding> Findings(string ok, string[] problems, string[] limits) =>
        [
            .. problems is [] ? [Finding.Ok(Check, ok)] : problems.Select(text => Finding.Problem(Check, $"{settings.Url}: {text}")),
            .. limits.Select(text => Finding.Warning(Check, $"{settings.Url}: {text}")),
        ];
    }
}
