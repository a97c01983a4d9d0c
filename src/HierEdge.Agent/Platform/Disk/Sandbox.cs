using System.Text.RegularExpressions;

namespace HierEdge.Agent.Platform.Disk;

/// <summary>Tells what systemd's sandbox does to a path, so that neither the disk nor a file's permissions get the blame for it.</summary>
internal static partial class Sandbox
{
    /// <summary>Whether this process is the service, or the <c>doctor</c> that runs with the service's settings.</summary>
    public static bool IsInside { get; } = File.Exists("/proc/self/cgroup") && OurUnit().IsMatch(File.ReadAllText("/proc/self/cgroup"));

    /// <summary>Why the sandbox keeps a store from being saved in a folder, with the remedy. Null if it does not.</summary>
    public static string? WhyNoStoreIn(string directory)
    {
        var (cause, canBeAllowed) = EffectOn(directory) switch
        {
            SandboxEffect.ReadOnly => ("is read-only to the service", true),
            SandboxEffect.Hidden => ("is hidden from the service", false),
            SandboxEffect.Temporary => ("is emptied when the service stops", false),
            _ => (null, false),
        };
        return cause is null
            ? null
            : $"{directory} is outside the service's sandbox, and {cause}. Set directory = \"/var/lib/hieredge\" under [storage]."
                + (canBeAllowed
                    ? " Or create the folder, give it to the service's user, and add "
                        + $"ReadWritePaths={directory} under [Service] with 'sudo systemctl edit hieredge'."
                    : "");
    }

    public static SandboxEffect EffectOn(string path)
    {
        if (!IsInside)
            return SandboxEffect.None;
        // A path that is absent or hidden belongs to the mount of its nearest visible folder.
        for (var visible = Path.GetFullPath(path); visible is not null; visible = Path.GetDirectoryName(visible))
        {
            if (Libc.MountIdOf(visible) is { } id)
            {
                var mount = File.ReadLines("/proc/self/mountinfo").FirstOrDefault(line => line.Split(' ')[0] == $"{id}");
                return mount is null ? SandboxEffect.None : EffectOf(mount);
            }
        }
        return SandboxEffect.None;
    }

    /// <summary>Judges one line of /proc/self/mountinfo.</summary>
    public static SandboxEffect EffectOf(string mount)
    {
        var fields = mount.Split(' ');
        var (source, mountOptions, diskOptions) = (fields[3], fields[5].Split(','), fields[^1].Split(','));
        return source.StartsWith("/systemd/inaccessible/", StringComparison.Ordinal) ? SandboxEffect.Hidden
            : source.Contains("/systemd-private-", StringComparison.Ordinal) ? SandboxEffect.Temporary
            : mountOptions.Contains("ro") && !diskOptions.Contains("ro") ? SandboxEffect.ReadOnly
            : SandboxEffect.None;
    }

    [GeneratedRegex(@"/hieredge(-doctor-\d+)?\.service$", RegexOptions.Multiline)]
    private static partial Regex OurUnit();
}

internal enum SandboxEffect
{
    None,

    /// <summary>The disk takes writes, but not from the service.</summary>
    ReadOnly,

    Hidden,

    /// <summary>The service has a folder of its own in that place, which systemd deletes at each stop.</summary>
    Temporary,
}
