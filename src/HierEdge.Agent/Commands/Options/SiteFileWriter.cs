using System.Text;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Options;

/// <summary>Writes the site file that <c>--config</c> names.</summary>
internal static class SiteFileWriter
{
    public static bool IsSystemWide(string path) => path.StartsWith("/etc/", StringComparison.Ordinal);

    public static string CheckedTarget(string name, bool mayReplace)
    {
        if (name is "" or "-" || Path.EndsInDirectorySeparator(name) || Directory.Exists(name))
            throw new InputException($"'{name}' is not a file name. Give --config a name such as site.toml.");
        var path = Path.GetFullPath(name);
        return File.Exists(path) && !mayReplace
            ? throw new InputException($"{path} already exists. Edit it, or replace it with --force.")
            : path;
    }

    public static void Write(string path, string text, bool mayReplace)
    {
        try
        {
            var folder = new FileInfo(path).Directory;
            var isNewFolder = folder is { Exists: false };
            folder?.Create();
            using var file = new FileStream(path, mayReplace ? FileMode.Create : FileMode.CreateNew, FileAccess.Write);
            file.Write(Encoding.UTF8.GetBytes(text));
            file.Flush(flushToDisk: true);

            // The service's user must be able to read the site file, whatever root's umask is. The file holds no secret.
            if (IsSystemWide(path) && !OperatingSystem.IsWindows())
            {
                const UnixFileMode readable = UnixFileMode.GroupRead | UnixFileMode.OtherRead;
                File.SetUnixFileMode(path, File.GetUnixFileMode(path) | readable);
                if (isNewFolder && folder is not null)
                    folder.UnixFileMode |= readable | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;
            }
        }
        catch (UnauthorizedAccessException)
        {
            throw new FailureException($"You are not allowed to write {path}. Use sudo, or name a file of your own with --config.");
        }
        catch (IOException failure)
        {
            throw new FailureException($"{path} cannot be written: {failure.Message} Name another file with --config.");
        }
    }
}
