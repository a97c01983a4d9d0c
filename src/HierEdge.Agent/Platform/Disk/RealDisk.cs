using Microsoft.Win32.SafeHandles;

namespace HierEdge.Agent.Platform.Disk;

/// <summary>The machine's own file system.</summary>
internal sealed class RealDisk : IDisk
{
    private RealDisk()
    {
    }

    public static RealDisk Instance { get; } = new();

    // File.Exists also returns false when the disk fails, and that would look like a lost store.
    public bool Exists(string path)
    {
        try
        {
            WithIoErrors(() => File.GetAttributes(path));
            return true;
        }
        catch (IOException absent) when (absent is FileNotFoundException or DirectoryNotFoundException)
        {
            return false;
        }
    }

    public void CreateFolder(string path)
    {
        var folder = new DirectoryInfo(path);
        if (folder.Exists || folder.Parent is not { } parent)
            return;
        CreateFolder(parent.FullName);
        WithIoErrors(folder.Create);
        SyncFolder(parent.FullName);
    }

    public IDiskFile Open(string path, bool writable) => new RealFile(OpenHandle(path, writable, FileShare.ReadWrite), path);

    public void Rename(string from, string to) => WithIoErrors(() => File.Move(from, to, overwrite: true));

    public void Delete(string path)
    {
        if (Exists(path))
            WithIoErrors(() => File.Delete(path));
    }

    public void SyncFolder(string path)
    {
        using var folder = Libc.Open(path);
        Libc.Sync(folder, path);
    }

    // Reading is enough to hold a lock, so this works on a read-only disk too.
    public IDisposable? TryLock(string path)
    {
        try
        {
            return OpenHandle(path, writable: !Exists(path), FileShare.None);
        }
        catch (IOException failure) when (failure.HResult == Libc.WouldBlock)
        {
            return null;
        }
    }

    public long? FreeBytes(string folder)
    {
        try
        {
            return WithIoErrors(() => new DriveInfo(folder).AvailableFreeSpace);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private SafeFileHandle OpenHandle(string path, bool writable, FileShare share)
    {
        var isNew = writable && !Exists(path);
        var access = writable ? FileAccess.ReadWrite : FileAccess.Read;
        var handle = WithIoErrors(() => File.OpenHandle(path, isNew ? FileMode.CreateNew : FileMode.Open, access, share));

        // Otherwise "sudo hieredge import" would leave files that the service's own user cannot write.
        if (isNew && Environment.IsPrivilegedProcess && Path.GetDirectoryName(Path.GetFullPath(path)) is { } folder)
            Libc.GiveToOwnerOf(handle, folder);
        return handle;
    }

    /// <summary>Turns a denied access into an IOException, which is the only failure that <see cref="IDisk"/> allows.</summary>
    private static void WithIoErrors(Action operation) => WithIoErrors(() =>
    {
        operation();
        return true;
    });

    private static T WithIoErrors<T>(Func<T> operation)
    {
        try
        {
            return operation();
        }
        catch (UnauthorizedAccessException denied)
        {
            throw new IOException(denied.Message, denied);
        }
    }

    private sealed class RealFile(SafeFileHandle handle, string path) : IDiskFile
    {
        public long Length => RandomAccess.GetLength(handle);

        public int Read(long offset, Span<byte> buffer)
        {
            var total = 0;
            while (total < buffer.Length && RandomAccess.Read(handle, buffer[total..], offset + total) is > 0 and var count)
                total += count;
            return total;
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            try
            {
                RandomAccess.Write(handle, bytes, offset);
            }
            catch (UnauthorizedAccessException denied)
            {
                throw new IOException($"cannot write {path}: {denied.Message}", denied);
            }
            catch (ArgumentOutOfRangeException limit)
            {
                // This is how .NET reports a limit on the size of files.
                throw new IOException($"cannot write {path}: {limit.Message}", Libc.FileTooLarge);
            }
        }

        public void Truncate(long length) => WithIoErrors(() => RandomAccess.SetLength(handle, length));

        public void Sync() => Libc.Sync(handle, path);

        public void Dispose() => handle.Dispose();
    }
}
