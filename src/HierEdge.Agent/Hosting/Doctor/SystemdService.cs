using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>The installed <c>hieredge.service</c>, as systemd has it now.</summary>
internal sealed partial class SystemdService(IReadOnlyDictionary<string, string> properties)
{
    private const string Unit = "hieredge.service";
    private const string Wanted = "LoadState,ExecStart,User,MainPID,SubState,Result,StatusText,UnitFileState,NeedDaemonReload";

    public string User => Property("User") is [_, ..] user ? user : "root";

    public bool HasProcess => Property("MainPID") != "0";

    public bool StartsAtBoot => Property("UnitFileState") != "disabled";

    public bool HasUnreadChanges => Property("NeedDaemonReload") == "yes";

    public bool IsRestarting =>
        Property("SubState").StartsWith("auto-restart", StringComparison.Ordinal) && Property("Result") != "success";

    /// <summary>Why the service is down. Null if it runs, or was stopped on purpose.</summary>
    public string? Failure => !IsRestarting && Property("SubState") != "failed" ? null
        : Property("StatusText") is [_, ..] cause ? $"The service has failed: {cause}"
        : $"The service has failed ({Property("Result")}). See why with: sudo journalctl -u hieredge";

    private Match Command => StartCommand().Match(Property("ExecStart"));

    public string Program => Command.Groups["program"].Value;

    public string SiteFile => Command.Groups["config"] is { Success: true } config ? config.Value : Site.DefaultFilePath;

    /// <summary>The service that runs a site file. Null if there is none, or if this process is part of it.</summary>
    public static async Task<SystemdService?> OfAsync(string sitePath, CancellationToken cancellation)
    {
        if (Sandbox.IsInside || !Directory.Exists("/run/systemd/system"))
            return null;
        var service = Parse((await RunAsync("systemctl", ["show", Unit, "--property", Wanted], cancellation)).Out);
        return service?.SiteFile == Path.GetFullPath(sitePath) ? service : null;
    }

    /// <summary>Reads what <c>systemctl show</c> prints. Null if the unit is absent or masked.</summary>
    public static SystemdService? Parse(string shown)
    {
        var pairs = shown.Split('\n').Select(line => line.Split('=', 2)).Where(pair => pair.Length == 2).DistinctBy(pair => pair[0]);
        var service = new SystemdService(pairs.ToDictionary(pair => pair[0], pair => pair[1]));
        return service.Property("LoadState") == "loaded" && service.Command.Success ? service : null;
    }

    /// <summary>The lines of a unit and its drop-ins that say what its process may do, in their order.</summary>
    public static IEnumerable<string> SandboxSettings(string unitText)
    {
        var section = "";
        var lines = unitText.Split('\n').Select(line => line.Trim()).Where(line => line is not ['#' or ';', ..]);
        foreach (var line in string.Join('\n', lines).Replace("\\\n", " ", StringComparison.Ordinal).Split('\n'))
        {
            if (line.StartsWith('['))
                section = line;
            var setting = line.Split('=', 2, StringSplitOptions.TrimEntries);
            if (section == "[Service]" && setting is [var key, var value] && !LifeCycleKey().IsMatch(key))
                yield return $"{key}={value}";
        }
    }

    /// <summary>Runs the service's own binary as the service's user, with its sandbox and its credentials. Only root may do that.</summary>
    public async Task<ProgramOutput> RunInSandboxAsync(string[] arguments, CancellationToken cancellation)
    {
        var unit = await RunAsync("systemctl", ["cat", Unit], cancellation);
        // The name tells the new process where it is. See Sandbox.IsInside.
        return unit.ExitCode != 0 ? unit : await RunAsync("systemd-run",
        [
            "--quiet", "--wait", "--pipe", "--collect", $"--unit=hieredge-doctor-{Environment.ProcessId}", "--property=RuntimeMaxSec=15min",
            .. SandboxSettings(unit.Out).Select(setting => $"--property={setting}"),
            Program, .. arguments,
        ], cancellation);
    }

    private static async Task<ProgramOutput> RunAsync(string program, string[] arguments, CancellationToken cancellation)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start) ?? throw new FailureException($"{program} did not start.");
            var printed = await Task.WhenAll(
                process.StandardOutput.ReadToEndAsync(cancellation), process.StandardError.ReadToEndAsync(cancellation));
            await process.WaitForExitAsync(cancellation);
            return new ProgramOutput(process.ExitCode, printed[0], printed[1].Trim());
        }
        catch (Win32Exception absent)
        {
            return new ProgramOutput(ExitCode: 127, "", absent.Message);
        }
    }

    private string Property(string name) => properties.GetValueOrDefault(name, "");

    [GeneratedRegex(@"path=(?<program>\S+) ; argv\[\]=\S+ run(?: --config[ =](?<config>[^;]+?))? ;")]
    private static partial Regex StartCommand();

    // These start, watch and stop the agent. A second unit with the same RuntimeDirectory= would delete it under the first.
    [GeneratedRegex("^(Type|Exec(Start|Stop|Reload|Condition)|Restart|Watchdog|Timeout|Notify|Standard|Runtime|Remain|StartLimit)")]
    private static partial Regex LifeCycleKey();
}

internal sealed record ProgramOutput(int ExitCode, string Out, string Error);
