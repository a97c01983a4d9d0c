using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Tests.Storage;

/// <summary>A disk in memory. As on a real disk, a change that was not synced may be lost in a power cut.</summary>
internal sealed class SimulatedDisk(int seed = 0) : IDisk
{
    private readonly Random random = new(seed);
    private readonly HashSet<string> locks = [], lockFiles = [];
    private readonly List<NameChange> unsyncedNames = [];
    private readonly Dictionary<string, SimulatedFile> syncedNames = [];
    private Dictionary<string, SimulatedFile> names = [];
    private long cutAt = long.MaxValue;
    private long failAt = long.MaxValue;
    private int boot;

    /// <summary>No file can be created or grow.</summary>
    public bool IsFull { get; set; }

    public bool IsReadOnly { get; set; }

    /// <summary>After a cut by <see cref="CutAfter"/>, everything fails until <see cref="PowerCut"/> restarts the disk.</summary>
    public bool IsOff { get; private set; }

    /// <summary>The failure planned by <see cref="FailAfter"/> is still to come.</summary>
    public bool WillFail => failAt != long.MaxValue && failAt >= Operations;

    public long Operations { get; private set; }

    public long BytesRead { get; private set; }

    /// <summary>Counted in whole blocks of 4 KiB, as a file system writes them.</summary>
    public long BytesWritten { get; private set; }

    public IReadOnlyCollection<string> Paths => names.Keys;

    /// <summary>Lets some more operations succeed, and then switches off.</summary>
    public void CutAfter(long operations) => cutAt = Operations + operations;

    /// <summary>Lets some more operations succeed, and fails the next one only. A failed change may still take effect.</summary>
    public void FailAfter(long operations) => failAt = Operations + operations;

    /// <summary>Cuts the power and restores it. Unsynced changes are lost, kept or torn; handles and locks die.</summary>
    public void PowerCut()
    {
        foreach (var change in unsyncedNames.Where(_ => random.Next(2) == 0))
            change.Apply(syncedNames);
        unsyncedNames.Clear();
        names = new(syncedNames);
        foreach (var file in names.Values.Distinct())
            file.PowerCut(random);
        KillProcess();
    }

    /// <summary>Handles and locks die, but unsynced changes stay in the kernel's cache. Cancels a planned fault.</summary>
    public void KillProcess()
    {
        boot++;
        locks.Clear();
        CancelFaults();
    }

    public void CancelFaults()
    {
        IsOff = false;
        cutAt = long.MaxValue;
        failAt = long.MaxValue;
    }

    public byte[] Bytes(string path) => names[path].Bytes.ToArray();

    /// <summary>Replaces a file's bytes, even while it is open.</summary>
    public void Overwrite(string path, byte[] bytes)
    {
        if (!names.TryGetValue(path, out var file))
        {
            file = new SimulatedFile();
            names[path] = file;
            syncedNames[path] = file;
        }
        file.Truncate(0);
        file.Write(0, bytes);
        file.Sync();
    }

    public bool Exists(string path)
    {
        Step();
        return names.ContainsKey(path);
    }

    /// <summary>Makes a bad sector: every read of this byte fails, until it is written again.</summary>
    public void Spoil(string path, long offset) => names[path].BadSpots.Add(offset);

    public void CreateFolder(string path) => Step();

    public IDiskFile Open(string path, bool writable)
    {
        Step(changes: writable, grows: writable && !names.ContainsKey(path));
        if (writable && !names.ContainsKey(path))
            ChangeName(new NameChange(null, path, new SimulatedFile()));
        return new Handle(this, Named(path), writable, boot);
    }

    public void Rename(string from, string to) => Change(() => ChangeName(new NameChange(from, to, Named(from))));

    public void Delete(string path)
    {
        if (Exists(path))
            Change(() => ChangeName(new NameChange(path, null, Named(path))));
    }

    public void SyncFolder(string path) => Change(() =>
    {
        foreach (var change in unsyncedNames.Where(change => change.Folder == path))
            change.Apply(syncedNames);
        unsyncedNames.RemoveAll(change => change.Folder == path);
    });

    public IDisposable? TryLock(string path)
    {
        Step(changes: !lockFiles.Contains(path));
        lockFiles.Add(path);
        return locks.Add(path) ? new HeldLock(this, path, boot) : null;
    }

    public long? FreeBytes(string folder) => IsFull ? 0 : 8L << 30;

    private SimulatedFile Named(string path) => names.GetValueOrDefault(path) ?? throw new FileNotFoundException(path);

    private void ChangeName(NameChange change)
    {
        change.Apply(names);
        unsyncedNames.Add(change);
    }

    private void Change(Action change, bool grows = false)
    {
        if (Operations == failAt && !IsOff && !IsReadOnly && !(grows && IsFull) && random.Next(2) == 0)
            change();
        Step(changes: true, grows);
        change();
    }

    private void Step(bool changes = false, bool grows = false)
    {
        IsOff |= Operations >= cutAt;
        if (IsOff)
            throw new IOException("The power is off");
        if (Operations++ == failAt)
            throw new IOException("Input/output error");
        if (changes && IsReadOnly)
            throw new IOException("Read-only file system", hresult: 30);
        if (grows && IsFull)
            throw new IOException("No space left on device", hresult: 28);
    }

    private sealed record NameChange(string? From, string? To, SimulatedFile File)
    {
        public string Folder => Path.GetDirectoryName(From ?? To) is { Length: > 0 } folder ? folder : ".";

        public void Apply(Dictionary<string, SimulatedFile> names)
        {
            if (From is not null && names.GetValueOrDefault(From) == File)
                names.Remove(From);
            if (To is not null)
                names[To] = File;
        }
    }

    private sealed class HeldLock(SimulatedDisk disk, string path, int boot) : IDisposable
    {
        public void Dispose()
        {
            if (boot == disk.boot)
                disk.locks.Remove(path);
        }
    }

    private sealed class Handle(SimulatedDisk disk, SimulatedFile file, bool writable, int boot) : IDiskFile
    {
        private const int BlockBytes = 4096;

        private bool isClosed;

        public long Length => Live().Bytes.Length;

        public int Read(long offset, Span<byte> buffer)
        {
            var bytes = Live().Bytes;
            disk.Step();
            var rest = bytes[(int)Math.Min(offset, bytes.Length)..];
            var count = Math.Min(rest.Length, buffer.Length);
            if (file.BadSpots.Exists(spot => spot >= offset && spot < offset + count))
                throw new IOException("Input/output error");
            rest[..count].CopyTo(buffer);
            disk.BytesRead += count;
            return count;
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            var target = Writable();
            var copy = bytes.ToArray();
            var lastBlock = (offset + copy.Length - 1) / BlockBytes;
            disk.Change(() => target.Write((int)offset, copy), grows: lastBlock * BlockBytes >= Length);
            disk.BytesWritten += (lastBlock - offset / BlockBytes + 1) * BlockBytes;
        }

        public void Truncate(long length)
        {
            var target = Writable();
            disk.Change(() => target.Truncate((int)length));
        }

        public void Sync() => disk.Change(Live().Sync);

        public void Dispose() => isClosed = true;

        private SimulatedFile Live() => isClosed || boot != disk.boot ? throw new IOException("Bad file descriptor") : file;

        private SimulatedFile Writable() => writable ? Live() : throw new InvalidOperationException("Opened for reading only");
    }
}
