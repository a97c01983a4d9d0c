using System.Runtime.InteropServices;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Status;
using HierEdge.Agent.Storage;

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
        if ((status.Disk.Problem ?? WhyNotWritable(directory, folder.FullName, status.Running)) is { } problem)
            return [Finding.Problem(Check, problem)];
        var drive = new DriveInfo(folder.FullName);
        return [Judge(directory, drive.AvailableFreeSpace, drive.DriveFormat)];
    }

    public static Finding Judge(string directory, long freeBytes, string fileSystem) =>
        freeBytes == 0
            ? Finding.Problem(Check, $"Cannot write in {directory}: the disk is full. Delete old logs, or aside-* files there.")
        : fileSystem is "tmpfs" or "ramfs"
            ? Finding.Warning(Check, $"{directory} is in memory, and is lost at a reboot. Set storage.directory to a folder on disk.")
        : freeBytes < MinFreeBytes
            ? Finding.Warning(Check, $"{directory} has only {freeBytes / 1e6:0} MB free. Delete old logs, or aside-* files there.")
        : Finding.Ok(Check, $"{directory} can be written, and has {freeBytes / 1e9:0.0} GB free.");

    private static string? WhyNotWritable(string directory, string nearestFolder, bool isRunning)
    {
        // This user's rights say nothing about another user's agent.
        if (isRunning && !Sandbox.IsInside)
            return null;
        string[] files = Libc.CheckAccess(directory, Libc.Rights.Read) == 0 ? Directory.GetFiles(directory) : [];
        return files.Where(file => Store.IsOwnFile(directory, file))
            .Select(file => (Path: file, Error: Libc.CheckAccess(file, Libc.Rights.Read | Libc.Rights.Write)))
            .Prepend((Path: nearestFolder, Error: Libc.CheckAccess(nearestFolder, Libc.Rights.Write | Libc.Rights.Enter)))
            .Where(each => each.Error != 0 && Path.Exists(each.Path))
            .Select(each =>
                $"Cannot write to {each.Path}: {Marshal.GetPInvokeErrorMessage(each.Error)}. {Remedy.ForWriting(each.Error, directory)}")
            .FirstOrDefault();
    }
}
