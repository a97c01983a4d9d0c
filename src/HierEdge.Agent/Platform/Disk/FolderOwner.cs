using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace HierEdge.Agent.Platform.Disk;

/// <summary>Keeps <c>sudo hieredge import</c> from leaving files that the service's own user cannot write.</summary>
internal static unsafe partial class FolderOwner
{
    private const int WorkingFolder = -100;
    private const uint WantUserAndGroup = 0x18;

    /// <summary>Gives a file that root has just created to the owner of its folder, if the file system has owners.</summary>
    public static void Adopt(SafeFileHandle file, string path)
    {
        if (!Environment.IsPrivilegedProcess || Path.GetDirectoryName(Path.GetFullPath(path)) is not { } folder)
            return;
        var status = stackalloc uint[64]; // struct statx, which unlike struct stat is the same on every processor.
        if (Status(WorkingFolder, folder, 0, WantUserAndGroup, status) == 0 && status[5] != 0)
            _ = ChangeOwner(file, user: status[5], group: status[6]);
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Status(int relativeTo, string path, int flags, uint wanted, uint* status);

    [LibraryImport("libc", EntryPoint = "fchown")]
    private static partial int ChangeOwner(SafeFileHandle file, uint user, uint group);
}
