using System.Text.RegularExpressions;

namespace HierEdge.EndToEnd.Tests.Service;

/// <summary>
/// One boot of a Debian system with real systemd, udev and apt, under emulation. A bash script runs as root beside the x64 .deb. There,
/// <c>step NAME COMMAND</c> records how a command ended, and <c>pulse LINE COUNT MS</c> sends pulses on lines 0 to 7.
/// </summary>
internal sealed class GatewayOs
{
    private const string Functions = """
        step() { echo "<<< $1"; "${@:2}" 2>&1; printf '\n>>> %d\n' $?; }
        as_installer() { sudo -u installer bash -ec "$1"; }
        meter_line() { sed -n 's/^gpio = { line = \([0-9]*\) }$/\1/p' /etc/hieredge/site.toml; }
        pulses() { hieredge status --format json | jq '.meters[0].pulses'; }

        """;

    private readonly string transcript;

    private GatewayOs(string transcript) => this.transcript = transcript;

    /// <param name="disk">The image of the whole system. It is made if absent, so a second call with it is a reboot.</param>
    /// <param name="script">The script.</param>
    /// <param name="files">Text files for the script's folder, by name.</param>
    public static async Task<GatewayOs> BootAsync(string disk, string script, IReadOnlyDictionary<string, string> files)
    {
        var tool = Needs.Shared("tools/gateway-os");
        var debs = Directory.GetFiles(Path.GetDirectoryName(Hieredge.PathFor(Hieredge.X64))!, "*.deb");
        Needs.That(debs.Length > 0, $"needs the packages: run ./publish.sh {Hieredge.X64}");
        Needs.Program("qemu-system-x86_64", "qemu-system-x86");
        // The tool would build the system by itself, which takes minutes and the network.
        Needs.That(File.Exists(Path.Combine(CacheFolder(), "root")), $"needs its system: run {tool} /dev/null once, as root");

        using var folder = new TemporaryFolder();
        var paths = files.Select(file => folder.Write(file.Key, file.Value));
        var scriptPath = folder.Write("script.sh", Functions + script);
        using var machine = new RunningProgram(tool, ["--disk", disk, scriptPath, debs.Single(), .. paths])
        {
            Patience = TimeSpan.FromMinutes(10),
        };
        return new GatewayOs((await machine.ExitAsync()).Succeeded().Out);
    }

    public Outcome Step(string name)
    {
        var step = Regex.Match(transcript, $@"(?ms)^<<< {Regex.Escape(name)}\n(.*?)^>>> (\d+)$");
        Assert.True(step.Success, $"There is no step '{name}':\n{transcript}");
        return new Outcome(int.Parse(step.Groups[2].Value, provider: null), step.Groups[1].Value.Trim(), Error: "");
    }

    private static string CacheFolder() => Environment.GetEnvironmentVariable("GATEWAY_OS_CACHE") ?? Path.Combine(
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") ?? $"{Environment.GetEnvironmentVariable("HOME")}/.cache", "gateway-os");
}
