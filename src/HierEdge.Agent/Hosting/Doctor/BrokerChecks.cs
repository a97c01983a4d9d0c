using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks that the broker can be reached or hosted, and that its password is private.</summary>
internal static class BrokerChecks
{
    private const string Check = "broker";

    public static async Task<List<Finding>> RunAsync(Site site, BrokerStatus? live, CancellationToken cancellation)
    {
        var settings = site.Mqtt;
        var (embedded, willHost) = await EmbeddedBrokerChecks.RunAsync(settings, site.StorageDirectory, live);
        List<Finding> findings = embedded is null ? [] : [embedded];
        if (!willHost)
            findings.Add(await CheckConnectionAsync(settings, live, cancellation));
        if (settings.PasswordFile is { } file && !OperatingSystem.IsWindows() && File.Exists(file)
            && File.GetUnixFileMode(file).HasFlag(UnixFileMode.OtherRead))
        {
            findings.Add(Finding.Warning(Check, $"Every user can read the password in {file}. Run: chmod o-r {file}"));
        }
        return findings;
    }

    private static async Task<Finding> CheckConnectionAsync(MqttSettings settings, BrokerStatus? live, CancellationToken cancellation)
    {
        // A connected agent is proof enough, and it may have credentials that this user cannot read.
        if (live is { Connected: true } && live.Url == settings.Url)
            return Finding.Ok(Check, $"The agent is connected to {live.Url}.");
        if (await BrokerConnection.ProbeAsync(settings, cancellation) is { } problem)
            return Finding.Problem(Check, $"{settings.Url}: {problem}");
        return live?.Problem is { } agentsProblem
            ? Finding.Warning(Check, $"{settings.Url} accepts a connection now, but the agent reports: {agentsProblem}")
            : Finding.Ok(Check, $"{settings.Url} accepts the connection{(settings.UsesTls ? ", and its certificate is good" : "")}.");
    }
}
