using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Configuration;

/// <summary>How to start and stop a site's agent. The systemd service runs only the default site file.</summary>
internal static class AgentAdvice
{
    public static string Start(Site site) => IsService(site) ? "sudo systemctl start hieredge" : Run(site);

    public static string Stop(Site site) => IsService(site) ? "sudo systemctl stop hieredge" : "press Ctrl-C where 'hieredge run' runs";

    public static string Reload(Site site) => IsService(site) ? "sudo systemctl reload hieredge" : "run kill -HUP with its process id";

    public static string Quoted(string path) => Choice.Quoted(path);

    private static bool IsService(Site site) => Path.GetFullPath(site.FilePath) == Site.DefaultFilePath;

    private static string Run(Site site) => $"hieredge run --config {Quoted(site.FilePath)}";
}
