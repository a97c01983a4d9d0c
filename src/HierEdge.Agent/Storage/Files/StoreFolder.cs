using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Files;

/// <summary>Names the store's files, and replaces one database by another so that no power cut can lose both.</summary>
internal sealed class StoreFolder(IDisk disk, string directory, TimeProvider time)
{
    private const int DaysPerTransaction = 500;

    public IDisk Disk => field ??= new RetryingDisk(disk, Contents);

    public string Directory => directory;

    public string Data { get; } = Path.Combine(directory, "store.db");

    public string Log => PageFiles.LogOf(Data);

    public string[] HighWaterPaths { get; } = [Path.Combine(directory, "high-water"), Path.Combine(directory, "high-water-copy")];

    public string LastRecovery { get; } = Path.Combine(directory, "last-recovery");

    public string Forecasts { get; } = Path.Combine(directory, "forecasts");

    public string Snapshot { get; } = Path.Combine(directory, "snapshot");

    /// <summary>A finished database that is about to replace the present one.</summary>
    public string Successor => Data + ".next";

    public bool HoldsStore => Contents.Any(disk.Exists);

    private string[] Contents => [Data, Log, .. HighWaterPaths, Snapshot, Successor];

    private string LockFile => Path.Combine(directory, "lock");

    public IDisposable Lock()
    {
        disk.CreateFolder(directory);
        return disk.TryLock(LockFile) ?? throw new StoreInUseException(directory);
    }

    public void CreateStore() => BuildDatabase(Data, new Manifest().NextInDatabase(), []);

    public bool Owns(string path) =>
        Contents.Concat([LockFile, LastRecovery, Forecasts]).Select(Path.GetFullPath).Contains(Path.GetFullPath(path));

    /// <summary>
    /// Builds a compact database and renames it to <paramref name="path"/>. The file <paramref name="setAside"/>, if one is named,
    /// is set aside just before that. If two days have the same key, the one that comes later is kept.
    /// </summary>
    public Manifest BuildDatabase(string path, Manifest manifest, IEnumerable<DayBlock> days, string? setAside = null)
    {
        using var partial = new PartialFile(disk, Data + ".partial");
        using var partialLog = new PartialFile(disk, PageFiles.LogOf(partial.Path));
        using (var database = new DayDatabase(disk, partial.Path, writable: true))
        {
            database.Initialise();
            manifest = database.Write([], manifest with { DayCount = 0, ArchivedAt = default });
            foreach (var batch in days.Chunk(DaysPerTransaction))
                manifest = database.Write(batch, manifest);
            database.Checkpoint();
        }
        if (setAside is not null)
            SetAside(setAside);
        partial.RenameTo(path);
        return manifest;
    }

    /// <summary>Sets the present database aside for its successor, if there is one. It is safe to repeat after a power cut.</summary>
    public void InstallSuccessor()
    {
        if (!disk.Exists(Successor))
            return;
        disk.SyncFolder(directory);
        SetAside(Data, Log);
        disk.Rename(Successor, Data);
        disk.SyncFolder(directory);
    }

    private void SetAside(params string[] paths)
    {
        var stamp = FormattableString.Invariant($"aside-{time.GetUtcNow():yyyyMMdd'T'HHmmss'Z'}");
        var prefix = stamp;
        for (var attempt = 2; paths.Any(path => disk.Exists(Aside(path))); attempt++)
            prefix = $"{stamp}-{attempt}";
        foreach (var path in paths.Where(disk.Exists))
            disk.Rename(path, Aside(path));
        disk.SyncFolder(directory);

        string Aside(string path) => Path.Combine(directory, $"{prefix}-{Path.GetFileName(path)}");
    }
}
