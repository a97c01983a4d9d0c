using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Protocols.Mqtt.Embedded;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks who has the port of the embedded broker, and what that broker has refused.</summary>
internal static class EmbeddedBrokerChecks
{
    private const string Check = "broker";

    /// <summary>If the agent does not run and will publish to another broker on the port, that broker must be checked as well.</summary>
    public static async Task<(Finding? Finding, bool WillHost)> RunAsync(MqttSettings settings, string folder, BrokerStatus? live)
    {
        if (!settings.IsEmbedded)
            return (null, false);
        if (live is not null)
            return (OfRunning(live.Embedded), false);

        var claims = new PortClaims(settings, folder);
        if (claims.Find() is { } claim)
            return (Finding.Warning(Check, claim), false);
        try
        {
            if (settings.PasswordFile is { } file)
                LoginFiles.Password(file);
            await using var broker = EmbeddedBroker.Start(settings);
            return (Finding.Ok(Check, $"Port {settings.Port} is free for the agent's own broker."), true);
        }
        catch (PortInUseException)
        {
            return (Finding.Warning(Check, claims.InUse), false);
        }
        catch (FailureException failure)
        {
            return (Finding.Problem(Check, failure.Message), true);
        }
    }

    private static Finding? OfRunning(EmbeddedBrokerStatus? status) => status switch
    {
        { Note: { } note } => Finding.Warning(Check, note),
        { Refused: var refused } when refused.Total() > 0 => Finding.Warning(Check,
            $"The embedded broker has refused {refused.Describe()}. The log names the clients. Mend them, or use your own broker."),
        _ => null,
    };
}
