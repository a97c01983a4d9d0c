using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Commands.Running;

internal static class InitCommand
{
    private const string SampleId = "my-site";
    private const string SampleZone = "UTC";
    private const string ServiceStore = "/var/lib/hieredge";

    public static Verb Create(Terminal terminal)
    {
        var config = CommonOptions.Config();
        config.Description = $"Write the site file here. The default is {Site.DefaultFilePath}.";
        var id = new Option<string?>("--id")
        {
            Description = "Give the site this name in MQTT topics. The default is the host name.",
            HelpName = "ID",
        };
        var timeZone = CommonOptions.TimeZone();
        timeZone.Description = "Give the building's time zone, such as Europe/Athens. The default is this machine's zone.";
        var force = new Option<bool>("--force") { Description = "Replace a site file that is already there." };
        var command = new Verb("init", "Write a first site file, with comments that explain it.");
        command.Add(OptionGroup.Site, config, id, timeZone);
        command.Add(OptionGroup.Changes, force);
        command.SetAction(parsed =>
        {
            var path = SiteFileWriter.CheckedTarget(parsed.GetRequiredValue(config), parsed.GetValue(force));
            var siteId = parsed.GetValue(id) ?? IdOfHost(Environment.MachineName);
            if (!Site.IsValidId(siteId))
                throw new InputException($"--id does not take '{siteId}'. Use 1 to 64 letters, digits, '_', '-' and '.'.");
            var zone = parsed.GetValue(timeZone)?.Id ?? MachineZone(terminal);

            SiteFileWriter.Write(path, Sample(path, siteId, zone), parsed.GetValue(force));
            terminal.Out.WriteLine($"Wrote {path} for the site {siteId}, in the time zone {zone}.");
            terminal.Out.WriteLine(NextSteps(path, hasService: ServiceIsInstalled()));
        });
        return command.WithExamples("hieredge init", "hieredge init --config site.toml --id athens-1 --timezone Europe/Athens");
    }

    /// <summary>A site file outside /etc gets its store in the same folder, because its user is allowed to write there.</summary>
    public static string Sample(string path, string id, string zone)
    {
        using var reader = new StreamReader(typeof(InitCommand).Assembly.GetManifestResourceStream("site.toml")
            ?? throw new InvalidOperationException("The sample site file was not built in."));
        var store = SiteFileWriter.IsSystemWide(path) ? ServiceStore : "store";
        return reader.ReadToEnd()
            .Replace($"id = \"{SampleId}\"", $"id = \"{id}\"", StringComparison.Ordinal)
            .Replace($"timezone = \"{SampleZone}\"", $"timezone = \"{zone}\"", StringComparison.Ordinal)
            .Replace($"\"{ServiceStore}\"", $"\"{store}\"", StringComparison.Ordinal);
    }

    public static string IdOfHost(string hostName) =>
        NodePath.Normalize(hostName) is var id && Site.IsValidId(id) ? id : SampleId;

    public static string NextSteps(string path, bool hasService)
    {
        var sudo = SiteFileWriter.IsSystemWide(path) ? "sudo " : "";
        var config = path == Site.DefaultFilePath ? "" : $" --config {AgentAdvice.Quoted(path)}";
        var start = hasService && config == "" ? "systemctl restart hieredge" : $"hieredge run{config}";
        return $"""
            Next:
              1. Describe your meters:  {sudo}nano {AgentAdvice.Quoted(path)}
              2. Check the gateway:     {sudo}hieredge doctor{config}
              3. Start counting:        {sudo}{start}
            """;
    }

    private static bool ServiceIsInstalled() =>
        File.Exists("/usr/lib/systemd/system/hieredge.service") || File.Exists("/usr/local/lib/systemd/system/hieredge.service");

    private static string MachineZone(Terminal terminal)
    {
        // Where /etc/localtime is a copy and not a link, the local zone may have no name that tzdata knows.
        if (TimeZoneInfo.TryFindSystemTimeZoneById(TimeZoneInfo.Local.Id, out var zone) && zone.Id != "Local")
            return zone.Id;
        terminal.Note($"This machine's time zone has no name, so the site file says {SampleZone}. Put the building's zone there.");
        return SampleZone;
    }
}
