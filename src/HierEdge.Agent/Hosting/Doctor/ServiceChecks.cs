using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Root may do what the service may not. So for the service's site file, the checks run again where the service runs.</summary>
internal static class ServiceChecks
{
    private const string Check = "service";

    /// <param name="site">The site, as this user has read it.</param>
    /// <param name="checkHere">Runs the checks in this process.</param>
    /// <param name="cancellation">Stops the checks.</param>
    public static async Task<List<Finding>> RunAsync(Site site, Func<Task<List<Finding>>> checkHere, CancellationToken cancellation)
    {
        if (await SystemdService.OfAsync(site.FilePath, cancellation) is not { } service)
            return await checkHere();
        if (!Environment.IsPrivilegedProcess)
            return [.. await checkHere(), Finding.Warning(Check, "The service's rights were not checked. Use sudo."), .. State(service)];
        if (!service.HasProcess && SiteClient.IsAgentRunning(site))
        {
            return [.. await checkHere(), Finding.Warning(Check, "The agent was started by hand, so the service's rights were not checked. "
                + $"Stop that agent, and start the service: {AgentAdvice.Start(site)}")];
        }

        var output = await service.RunInSandboxAsync(["doctor", "--config", service.SiteFile, "--format", "json"], cancellation);
        return FindingsIn(output.Out) is { } findings
            ? [Finding.Ok(Check, $"These checks ran as the user {service.User}, in the service's sandbox."), .. findings, .. State(service)]
            : [.. await checkHere(), NotStarted(output), .. State(service)];
    }

    private static IEnumerable<Finding> State(SystemdService service)
    {
        if (service.Failure is { } failure)
            yield return new Finding(service.IsRestarting ? Verdict.Problem : Verdict.Warning, Check, failure);
        if (!service.StartsAtBoot)
            yield return Finding.Warning(Check, "The service will not start at boot. Run: sudo systemctl enable hieredge");
        if (service.HasUnreadChanges)
            yield return Finding.Warning(Check, "The unit has changed. Run: sudo systemctl daemon-reload, and restart the service.");
    }

    private static IReadOnlyList<Finding>? FindingsIn(string json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, PublicJson.Contract.Diagnosis)?.Findings;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static Finding NotStarted(ProgramOutput output) => Finding.Problem(
        Check, $"Nothing can be started with the service's settings. {WhyNotStarted(output)} Check them with: systemctl cat hieredge");

    // The numbers are the exit codes that systemd.exec(5) lists.
    private static string WhyNotStarted(ProgramOutput output) => output.ExitCode switch
    {
        203 => "The service's user cannot run the program.",
        216 or 217 => "Its user or one of its groups does not exist.",
        226 => "A folder in ReadWritePaths= or a similar setting does not exist.",
        243 => "A file in LoadCredential= cannot be read.",
        var code => $"The exit code was {code}. {output.Error}".TrimEnd(),
    };
}
