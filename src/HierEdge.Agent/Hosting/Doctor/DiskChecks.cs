using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks that the storage directory can be written, has room, and survives a reboot.</summary>
internal static class DiskChecks
{
    private const string Check = "disk";
    private const long MinFreeBytes = 200_000_000;

    public static IEnumerable<Finding> Run(string directory, SiteStatus status)
    {
        var folder = new DirectoryInfo(directory);
        while (folder is { Exists: false, Parent: { } parent })
            folder = parent;
        if ((status.Running ? status.Disk.Problem : TryWriting(folder.FullName)) is { } problem)
            return [Finding.Problem(Check, problem)];
        var drive = new DriveInfo(folder.FullName);
        return [Judge(directory, drive.AvailableFreeSpace, drive.DriveFormat)];
    }

    public static Finding Judge(string directory, long freeBytes, string fileSystem) =>
        fileSystem is "tmpfs" or "ramfs"
            ? Finding.Warning(Check, $"{directory} is in memory, and is lost at a reboot. Set storage.directory to a folder on disk.")
        : freeBytes < MinFreeBytes
            ? Finding.Warning(Check, $"{directory} has only {freeBytes / 1e6:0} MB free. Delete old logs, or aside-* files there.")
        : Finding.Ok(Check, $"{directory} can be written, and has {freeBytes / 1e9:0.0} GB free.");

    private static string? TryWriting(string folder)
    {
        try
        {
            var path = Path.Combine(folder, $".hieredge-doctor-{Guid.NewGuid():N}");
            using var file = File.Create(path, bufferSize: 0, FileOptions.DeleteOnClose);
            file.Write(new byte[4096]);
            file.Flush(flushToDisk: true);
            return null;
        }
        catch (UnauthorizedAccessException)
        {
            return $"No permission to write in {folder}. Use sudo, or set storage.directory to a folder of your own.";
        }
        catch (IOException failure)
        {
            return $"Cannot write in {folder}: {failure.Message.TrimEnd('.')}. Free some space, or repair the disk.";
        }
    }
}
