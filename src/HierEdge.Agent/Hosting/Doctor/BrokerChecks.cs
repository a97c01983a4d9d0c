using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

internal static class BrokerChecks
{
    private const string Check = "broker";

    /// <summary>Takes a running agent's word if it is connected, since it may have credentials that we cannot read.</summary>
    public static async Task<List<Finding>> RunAsync(MqttSettings settings, BrokerStatus? live, CancellationToken cancellation)
    {
        List<Finding> findings =
        [
            live is { Connected: true } && live.Url == settings.Url ? Finding.Ok(Check, $"The agent is connected to {live.Url}.")
            : settings.IsEmbedded && live is null ? await CheckPortAsync(settings)
            : await BrokerConnection.ProbeAsync(settings, cancellation) is { } problem
                ? Finding.Problem(Check, $"{settings.Url}: {problem}")
            : live?.Problem is { } agents ? Finding.Warning(Check, $"{settings.Url} accepts us now, but the agent says: {agents}")
            : Finding.Ok(Check, $"{settings.Url} accepts the connection{(settings.UsesTls ? ", and its certificate is good" : "")}."),
        ];
        if (settings.PasswordFile is { } file && !OperatingSystem.IsWindows() && File.Exists(file)
            && File.GetUnixFileMode(file).HasFlag(UnixFileMode.OtherRead))
        {
            findings.Add(Finding.Warning(Check, $"Every user can read the password in {file}. Run: chmod o-r {file}"));
        }
        return findings;
    }

    private static async Task<Finding> CheckPortAsync(MqttSettings settings)
    {
        var port = settings.Port;
        try
        {
            if (settings.PasswordFile is { } file)
                LoginFiles.Password(file);
            await using var broker = await EmbeddedBroker.StartAsync(settings);
            return Finding.Ok(Check, $"Port {port} is free for the agent's own broker.");
        }
        catch (PortInUseException)
        {
            return Finding.Problem(Check, $"Port {port} is in use, so the agent cannot host its broker. If your own broker has it, "
                + $"set url = \"mqtt://127.0.0.1:{port}\" under [mqtt]; else choose another port there.");
        }
        catch (FailureException failure)
        {
            return Finding.Problem(Check, failure.Message);
        }
    }
}
