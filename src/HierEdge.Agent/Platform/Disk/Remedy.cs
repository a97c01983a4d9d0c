namespace HierEdge.Agent.Platform.Disk;

/// <summary>What to do about a file or device that cannot be used. It depends on the cause, and on who is refused.</summary>
internal static class Remedy
{
    private static string User => Environment.UserName;

    public static string ForWriting(Exception failure, string directory) => ForWriting(ErrorNumberOf(failure), directory);

    public static string ForWriting(int error, string directory) => error switch
    {
        Libc.NoSpace or Libc.OverQuota => "Free some space on that disk.",
        Libc.FileTooLarge => "Raise the limit on the size of files.",
        Libc.ReadOnlyDisk => "The disk is read-only, often because the card is worn. 'sudo dmesg' shows the reason.",
        Libc.AccessDenied or Libc.NotPermitted => ForFolder(directory),
        _ => "Check the disk. 'sudo dmesg' shows its errors.",
    };

    /// <summary>For a store's folder that this user may not use.</summary>
    public static string ForFolder(string directory) => Sandbox.IsInside
        ? $"Give the folder to the service's user: 'sudo chown -RH {User}: {directory}'."
        : "Use sudo, or set storage.directory to a folder of your own.";

    /// <summary>For a file that cannot be opened for reading.</summary>
    public static string ForReading(string path)
    {
        if (Sandbox.EffectOn(path) is SandboxEffect.Hidden or SandboxEffect.Temporary)
            return "The service's sandbox hides that folder. Move the file to /etc/hieredge.";
        if (Libc.CheckAccess(path, Libc.Rights.Read) != Libc.AccessDenied)
            return "Check that file.";
        if (!Sandbox.IsInside)
            return "Check its permissions, or use sudo.";
        return Libc.CheckAccess(path, Libc.Rights.None) == 0
            ? $"The service runs as {User}. Let it read the file: sudo chgrp {User} {path} && sudo chmod g+r {path}"
            : $"The service runs as {User}, who may not enter a folder of that path. Change the folder's permissions, or move the file.";
    }

    /// <summary>For a device that this user may not open.</summary>
    public static string ForDevice(string usualGroup) => Sandbox.IsInside
        ? $"The service runs as {User}. Let the group {usualGroup} read and write the device, or add {User} to the group that can."
        : $"Add this user to the group that owns it (usually {usualGroup}), and start again.";

    private static int ErrorNumberOf(Exception failure) =>
        failure is UnauthorizedAccessException ? Libc.AccessDenied
        : failure.HResult < 0 && failure.InnerException is { } cause ? ErrorNumberOf(cause)
        : failure.HResult;
}
