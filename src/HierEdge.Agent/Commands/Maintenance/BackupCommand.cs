using System.CommandLine;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Options;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Commands.Maintenance;

internal static class BackupCommand
{
    public static Verb Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "Name the file to write. An earlier backup of that name is replaced." };
        var config = CommonOptions.Config();
        var command = new Verb("backup", "Copy the store and the site file to a file, and verify it.") { file };
        command.Add(OptionGroup.Site, config);
        command.SetAction(async (parsed, cancellation) =>
        {
            var siteText = SiteReader.ReadText(parsed.GetRequiredValue(config));
            var site = SiteFile.Parse(siteText, parsed.GetRequiredValue(config));
            var path = CheckedTarget(parsed.GetRequiredValue(file), site);
            using var client = terminal.ConnectToExisting(site);
            await client.BackupAsync(path, new SiteCopy(site.Id, TomlComments.Remove(siteText)), cancellation);
            terminal.Out.WriteLine($"Wrote and verified {path} ({FormatSize(new FileInfo(path).Length)}).");
        });
        return command.WithExamples("hieredge backup /media/usb/athens-1.backup");
    }

    private static string FormatSize(long bytes) => bytes switch
    {
        < 1000 => $"{bytes} bytes",
        < 999_950 => $"{bytes / 1e3:0.0} kB",
        _ => $"{bytes / 1e6:0.0} MB",
    };

    private static string CheckedTarget(string name, Site site)
    {
        if (name is "" or "-")
            throw new InputException("A backup must go to a file. Give a file name such as site.backup.");
        var path = Path.GetFullPath(name);
        if (Directory.Exists(path))
            throw new InputException($"{name} is a folder. Name a file inside that folder.");
        if (!Directory.Exists(Path.GetDirectoryName(path)))
            throw new InputException($"The folder of {name} does not exist. Create the folder first.");
        if (Store.IsOwnFile(site.StorageDirectory, path))
            throw new InputException($"{name} is one of the store's own files. Give the backup another name.");
        if (File.Exists(path) && (new FileInfo(path).Length > 0 ? !BackupFile.IsOne(RealDisk.Instance, path) : IsDevice(path)))
            throw new InputException($"{name} already exists and is not a backup. Choose another name, or remove that file.");
        return path;
    }

    // A device looks like an empty file. The finished backup is renamed to its path, which would replace the device itself.
    private static bool IsDevice(string path) =>
        path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal);
}
