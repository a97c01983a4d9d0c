using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace HierEdge.Agent.Platform;

/// <summary>The few system calls that .NET does not wrap. Layouts and numbers are those of 64-bit x86 and Arm.</summary>
internal static unsafe partial class Libc
{
    // Error numbers, which an IOException carries as its HResult.
    public const int NotPermitted = 1;
    public const int Interrupted = 4;
    public const int WouldBlock = 11;
    public const int AccessDenied = 13;
    public const int Busy = 16;
    public const int FileTooLarge = 27;
    public const int NoSpace = 28;
    public const int ReadOnlyDisk = 30;
    public const int OverQuota = 122;

    private const string Library = "libc";
    private const int WorkingFolder = -100;
    private const int ReadWrite = 2;
    private const int CloseOnExec = 0x80000;
    private const short Readable = 1;

    [Flags]
    public enum Rights { None = 0, Enter = 1, Write = 2, Read = 4 }

    public static int LastError => Marshal.GetLastPInvokeError();

    public static IOException Failure(string step) => new($"{step}: {Marshal.GetLastPInvokeErrorMessage()}", LastError);

    /// <summary>Opens a device or a folder, which .NET's own file classes refuse or lock.</summary>
    public static SafeFileHandle Open(string path, bool writable = false)
    {
        var descriptor = OpenDescriptor(path, CloseOnExec | (writable ? ReadWrite : 0));
        return descriptor >= 0 ? new SafeFileHandle(descriptor, ownsHandle: true) : throw Failure($"cannot open {path}");
    }

    /// <summary>Syncs a file. Unlike .NET's flush, this reports every failure, including a read-only disk.</summary>
    public static void Sync(SafeFileHandle file, string name)
    {
        if (DataSync(file) != 0)
            throw Failure($"cannot sync {name}");
    }

    /// <summary>Finds out whether this user has these rights to a path, without using them. Returns 0 or the error number.</summary>
    public static int CheckAccess(string path, Rights rights) => Access(path, (int)rights) == 0 ? 0 : LastError;

    /// <summary>The number in /proc/self/mountinfo of the mount that holds a path. Null if the path cannot be seen.</summary>
    public static uint? MountIdOf(string path)
    {
        const int mountIdAt = 36;
        const uint wantMountId = 0x1000;
        var status = stackalloc uint[64]; // This is a struct statx, which unlike struct stat is the same on every processor.
        return Status(WorkingFolder, path, 0, wantMountId, status) == 0 && (status[0] & wantMountId) != 0 ? status[mountIdAt] : null;
    }

    /// <summary>Gives a file to the owner of a folder. Does nothing if that owner is root, or the file system has no owners.</summary>
    public static void GiveToOwnerOf(SafeFileHandle file, string folder)
    {
        if (OwnerOf(folder) is (not 0 and var user, var group))
            _ = ChangeOwner(file, user, group);
    }

    /// <summary>Does the same for a socket, which cannot be opened. It follows no link.</summary>
    public static void GiveToOwnerOf(string path, string folder)
    {
        if (OwnerOf(folder) is (not 0 and var user, var group))
            _ = ChangeOwner(path, user, group);
    }

    /// <summary>Waits until one of the handles has something to read or has failed, or until the time is up.</summary>
    public static bool WaitReadable(ReadOnlySpan<SafeFileHandle> handles, TimeSpan timeout)
    {
        var requests = stackalloc PollRequest[handles.Length];
        for (var i = 0; i < handles.Length; i++)
            requests[i] = new PollRequest { Descriptor = (int)handles[i].DangerousGetHandle(), Events = Readable };
        int ready;
        do
        {
            ready = Poll(requests, (nuint)handles.Length, (int)timeout.TotalMilliseconds);
        }
        while (ready < 0 && LastError == Interrupted);
        return ready >= 0 ? ready > 0 : throw Failure("cannot wait for input");
    }

    /// <summary>The most that the clock can be wrong by, as an NTP client has told the kernel. Null if the kernel does not say.</summary>
    public static TimeSpan? MaxClockError()
    {
        const int maxErrorAt = 3;
        var query = stackalloc long[32]; // With a zeroed struct timex, the call changes nothing.
        return AdjustTime(query) >= 0 ? TimeSpan.FromMicroseconds(query[maxErrorAt]) : null;
    }

    /// <summary>Lowers the calling thread's priority. It cannot be raised again, so never call this on a thread of the pool.</summary>
    public static void LowerThisThreadsPriority() => _ = SetPriority(which: 0, who: 0, niceness: 19);

    /// <summary>Gives a signal its default effect if it is being ignored. A handler stays as it is.</summary>
    public static void StopIgnoring(int signal)
    {
        const long ignore = 1, byDefault = 0;
        var action = stackalloc long[32]; // A struct sigaction starts with the handler.
        if (SignalAction(signal, null, action) != 0 || action[0] != ignore)
            return;
        action[0] = byDefault;
        _ = SignalAction(signal, action, null);
    }

    [LibraryImport(Library, EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Ioctl(SafeFileHandle device, nuint request, void* argument);

    [LibraryImport(Library, EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(SafeFileHandle file, void* buffer, nuint length);

    private static (uint User, uint Group)? OwnerOf(string path)
    {
        const int userAt = 5, groupAt = 6;
        const uint wantUserAndGroup = 0x18;
        var status = stackalloc uint[64];
        return Status(WorkingFolder, path, 0, wantUserAndGroup, status) == 0 ? (status[userAt], status[groupAt]) : null;
    }

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenDescriptor(string path, int flags);

    [LibraryImport(Library, EntryPoint = "access", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Access(string path, int mode);

    [LibraryImport(Library, EntryPoint = "fdatasync", SetLastError = true)]
    private static partial int DataSync(SafeFileHandle file);

    [LibraryImport(Library, EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Status(int relativeTo, string path, int flags, uint wanted, uint* status);

    [LibraryImport(Library, EntryPoint = "fchown")]
    private static partial int ChangeOwner(SafeFileHandle file, uint user, uint group);

    [LibraryImport(Library, EntryPoint = "lchown", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ChangeOwner(string path, uint user, uint group);

    [LibraryImport(Library, EntryPoint = "poll", SetLastError = true)]
    private static partial int Poll(PollRequest* requests, nuint count, int timeoutMilliseconds);

    [LibraryImport(Library, EntryPoint = "adjtimex")]
    private static partial int AdjustTime(long* timex);

    [LibraryImport(Library, EntryPoint = "setpriority")]
    private static partial int SetPriority(int which, int who, int niceness);

    [LibraryImport(Library, EntryPoint = "sigaction")]
    private static partial int SignalAction(int signal, long* action, long* former);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short ReturnedEvents;
    }
}
