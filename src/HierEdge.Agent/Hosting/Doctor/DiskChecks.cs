using System.Runtime.InteropServices;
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
        if ((status.Running ? status.Disk.Problem : WhyNotWritable(folder.FullName)) is { } problem)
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

    private static string? WhyNotWritable(string folder) => Libc.CheckWritable(folder) switch
    {
        0 => null,
        Libc.AccessDenied or Libc.NotPermitted =>
            $"No permission to write in {folder}. Use sudo, or set storage.directory to a folder of your own.",
        var error => $"Cannot write in {folder}: {Marshal.GetPInvokeErrorMessage(error)}. Repair the disk, or choose another folder.",
    };
}
