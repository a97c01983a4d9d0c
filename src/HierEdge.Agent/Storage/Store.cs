using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;
using HierEdge.Agent.Storage.Recovery;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Storage;

/// <summary>
/// A site's hours and the agent's state, safe against power cuts. One thread at a time may use it. Any member that touches
/// the disk may throw IOException, and works again once the disk does. Any member that finds damage repairs it.
/// </summary>
internal sealed class Store : IDisposable
{
    // LiteDB holds a transaction in memory. This many days are about 1 MiB.
    private const int MaxDaysPerTransaction = 2000;

    // A series is never erased. A recovery would find its days again, and a slip could not be undone.
    private const string RemovedPrefix = "#removed-", MergedPrefix = "#merged-";

    private readonly StoreFolder folder;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly StoreLock storeLock;
    private readonly DatabaseRecovery recovery;

    // A preview's backup is the one file that must reach the real disk.
    private readonly IDisk backupDisk;

    private Store(IDisk disk, string directory, TimeProvider time, ILog log, bool isPreview = false)
    {
        this.time = time;
        this.log = log;
        backupDisk = disk;
        folder = new StoreFolder(isPreview ? new OverlayDisk(disk) : disk, directory, time);
        storeLock = new StoreLock(folder, log);
        recovery = new DatabaseRecovery(folder, storeLock, time, log) { IsPreview = isPreview };
    }

    /// <summary>Every change, even a repair, stays in memory. The folder is left exactly as it was.</summary>
    public bool IsPreview => recovery.IsPreview;

    /// <summary>The damage that a preview has met so far, and has repaired only in memory.</summary>
    public string? UnrepairedDamage => recovery.UnrepairedDamage;

    /// <summary>The agent's state as last committed. Empty in a new store.</summary>
    public ReadOnlyMemory<byte> State => recovery.Manifest.State;

    /// <summary>The number of the last booking that was committed.</summary>
    public long BookedThrough => recovery.Manifest.BookedThrough;

    /// <summary>The names of the stored series, in ordinal order.</summary>
    public IReadOnlyCollection<string> Series =>
        [.. recovery.Manifest.SeriesIds.Keys.Where(name => !name.StartsWith(DayEdits.BehindImportPrefix, StringComparison.Ordinal))];

    public DateTimeOffset? SnapshotTime { get; private set; }

    /// <summary>What the last recovery did. Null again some weeks after it.</summary>
    public string? LastRecovery => recovery.LastRecovery;

    /// <summary>A number that changes with each recovery. Null before the first.</summary>
    public long? RecoveryRevision => recovery.RecoveryRevision;

    /// <summary>Published forecasts that wait to be scored. No commit or backup includes them.</summary>
    public SlotFile Forecasts => new(folder, folder.Forecasts, kind: 'F');

    public long? FreeBytes => folder.Disk.FreeBytes(folder.Directory);

    public static bool Exists(IDisk disk, string directory) => new StoreFolder(disk, directory, TimeProvider.System).HoldsStore;

    /// <summary>Opens or creates the store. On a full or read-only disk, a new one is created by the first write that works.</summary>
    /// <exception cref="StoreInUseException">Another process has it open.</exception>
    /// <exception cref="InputException">The store is of a newer format.</exception>
    public static Store Open(IDisk disk, string directory, TimeProvider time, ILog log, bool isPreview = false)
    {
        var store = new Store(disk, directory, time, log, isPreview);
        try
        {
            store.storeLock.Lock(mayWait: true);
            store.SnapshotTime = Archive.ReadManifest(store.folder.Disk, store.folder.Snapshot)?.ArchivedAt;
            store.recovery.Start();
            return store;
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    /// <summary>Replaces the stored hours by a backup's. The present state stays, so that no total falls.</summary>
    public static void Restore(IDisk disk, string directory, BackupFile backup, TimeProvider time, ILog log)
    {
        using var store = new Store(disk, directory, time, log);
        store.storeLock.Lock(mayWait: false);
        store.recovery.Restore(backup.Manifest, DayBlock.Scan(disk, backup.Path));
        store.Snapshot();
    }

    public static bool IsRemoved(string series) => series.StartsWith(RemovedPrefix, StringComparison.Ordinal);

    public static bool IsOwnFile(string directory, string path) =>
        new StoreFolder(RealDisk.Instance, directory, TimeProvider.System).Owns(path);

    /// <summary>Saves bookings, whole hours and state together or not at all. A booking committed before is skipped.</summary>
    public void Commit(IReadOnlyList<Booking> bookings, ReadOnlySpan<byte> state, IReadOnlyList<SeriesHour>? wholeHours = null)
    {
        var stateBytes = state.ToArray();
        recovery.Use(writable: true, database =>
        {
            var present = recovery.Manifest with { State = stateBytes };
            var fresh = bookings.Where(booking => booking.Number > present.BookedThrough).DistinctBy(booking => booking.Number);
            if (!fresh.Any() && wholeHours is null or [])
                return recovery.SaveHighWater(present with { Revision = present.Revision + 1 });

            var edits = new DayEdits(database, present.NextInDatabase(), log);
            edits.Put(wholeHours ?? []);
            foreach (var booking in fresh)
                edits.Book(booking);
            return recovery.Acknowledge(database.Write([.. edits.Sealed()], edits.Next));
        });
    }

    /// <summary>The hours that start at or after <paramref name="from"/> and before <paramref name="to"/>, in order.</summary>
    public IEnumerable<StoredHour> Read(string series, DateTimeOffset from, DateTimeOffset to)
    {
        if (!recovery.Manifest.SeriesIds.TryGetValue(series, out var id))
            return [];
        return DayDatabase.Between(DayBlock.KeyOf(id, from), DayBlock.KeyOf(id, to), Earliest)
            .SelectMany(day => day.Hours)
            .Where(hour => hour.Start >= from && hour.Start < to);
    }

    /// <summary>What has been counted in hours that still hold an imported value.</summary>
    public IEnumerable<StoredHour> ReadBehindImports(string series, DateTimeOffset from, DateTimeOffset to) =>
        recovery.Manifest.SeriesIds.TryGetValue(series, out var id) ? Read(DayEdits.BehindImportsOf(id), from, to) : [];

    /// <summary>The starts of the first and last stored hours.</summary>
    public (DateTimeOffset First, DateTimeOffset Last)? Extent(string series) =>
        recovery.Manifest.SeriesIds.TryGetValue(series, out var id)
        && LastBefore(series, DateTimeOffset.MaxValue) is { } last
        && Earliest(DayBlock.KeyOf(id, DateTimeOffset.MinValue), DayBlock.KeyOf(id, last), limit: 1) is [var firstDay]
            ? (firstDay.Hours.First().Start, last)
            : null;

    /// <summary>The start of the latest stored hour that starts before an instant.</summary>
    public DateTimeOffset? LastBefore(string series, DateTimeOffset before)
    {
        if (!recovery.Manifest.SeriesIds.TryGetValue(series, out var id))
            return null;
        var first = DayBlock.KeyOf(id, DateTimeOffset.MinValue);
        var last = DayBlock.KeyOf(id, before);

        // Two days are read, because every hour of the instant's own day may come after the instant.
        return recovery.Use(writable: false, database => database.Latest(first, last, limit: 2))
            .SelectMany(day => day.Hours)
            .Where(hour => hour.Start < before)
            .Max(hour => (DateTimeOffset?)hour.Start);
    }

    /// <summary>Stores a table's columns as series, all or nothing. Repeating it changes nothing.</summary>
    /// <exception cref="InputException">The table fails <see cref="TableImport.Check"/>.</exception>
    public ImportSummary Import(HourlyTable table, bool replaceMeasured, bool dryRun)
    {
        TableImport.Check(table, TimeZoneInfo.Utc);
        return recovery.Use(writable: !dryRun, database =>
        {
            var import = new TableImport(table, replaceMeasured, database, recovery.Manifest);
            if (dryRun || import.ChangedDayCount == 0)
                return import.Summary;
            var behind = new DayEdits(database, import.Next, log);
            if (!replaceMeasured && import.Summary.Replaced > 0)
                behind.KeepBehind(table);
            Write(database, behind.Next, import.ChangedDays().Concat(behind.Sealed()), import.ChangedDayCount + behind.Count);
            return import.Summary;
        });
    }

    /// <summary>A free name to which a series can be renamed in order to remove it.</summary>
    public string RemovedNameFor(string series) => FreeName(RemovedPrefix, series);

    /// <summary>
    /// Renames a series, all or nothing. If the new name has hours, the two are joined by <see cref="HourRules.Merge"/>. False if
    /// <paramref name="from"/> does not exist.
    /// </summary>
    public bool Rename(string from, string to, bool addsParts = true)
    {
        if (!recovery.Manifest.SeriesIds.ContainsKey(from))
            return false;
        var isMerge = Extent(to) is not null;
        var isRenamed = recovery.Use(writable: true, database =>
        {
            // An earlier rename that reported a disk error may have been stored after all, which shows only after reopening.
            var ids = recovery.Manifest.SeriesIds;
            if (!ids.TryGetValue(from, out var id))
                return false;
            ids = ids.Remove(from).SetItem(isMerge ? FreeName(MergedPrefix, from) : to, id);
            var edits = new DayEdits(database, recovery.Manifest.NextInDatabase() with { SeriesIds = ids }, log);
            if (isMerge)
                edits.Merge(id, to, addsParts);
            Write(database, edits.Next, edits.Sealed(), edits.Count);
            return true;
        });
        if (isRenamed && isMerge)
            TrySnapshot();
        return isRenamed;
    }

    /// <summary>Writes a verified copy that <see cref="Restore"/> reads.</summary>
    public void Backup(string path, SiteCopy? site = null)
    {
        if (folder.Owns(path))
            throw new InputException($"{path} is one of the store's own files. Give the backup another name.");
        WriteArchive(backupDisk, path, site);
    }

    /// <summary>Sends a copy for <see cref="BackupFile.Receive"/>. It needs no room on the disk.</summary>
    public void SendBackup(Stream target)
    {
        // What has been sent cannot be taken back, so any damage is found and repaired first.
        recovery.Use(writable: false, database => AllDays(database).Count());
        recovery.UseWithoutRepair(writable: false, database =>
        {
            foreach (var piece in Archive.Encode(ArchiveManifest(), AllDays(database)))
                target.Write(piece);
            return true;
        });
    }

    /// <summary>Replaces the copy that recovery starts from. It writes the whole store, so call it about once a day.</summary>
    public void Snapshot() => SnapshotTime = WriteArchive(folder.Disk, folder.Snapshot, site: null);

    /// <summary>Call it after old hours have changed, so that a recovery does not bring back their earlier values.</summary>
    public bool TrySnapshot()
    {
        try
        {
            if (!IsPreview)
                Snapshot();
            return true;
        }
        catch (IOException)
        {
            // The next daily snapshot has the change, or reports the failing disk.
            return false;
        }
    }

    /// <summary>Reads every page and day, and repairs nothing. Returns the damage, or null if there is none.</summary>
    public string? Verify()
    {
        try
        {
            recovery.Close();
            recovery.UseWithoutRepair(writable: false, database => AllDays(database).Count());
            return UnrepairedDamage;
        }
        catch (DamageException damage)
        {
            return damage.Message;
        }
    }

    /// <summary>Sets the database aside and rebuilds it. The reason completes "the store was rebuilt, because".</summary>
    public void Recover(string reason) => recovery.Recover(reason);

    public void Dispose()
    {
        recovery.Dispose();
        storeLock.Dispose();
    }

    private void Write(DayDatabase database, Manifest next, IEnumerable<DayBlock> days, int dayCount)
    {
        if (dayCount <= MaxDaysPerTransaction)
            recovery.Acknowledge(database.Write([.. days], next));
        else
            recovery.Replace(database, next, AllDays(database).Concat(days));
    }

    private string FreeName(string prefix, string series) => Enumerable.Range(1, int.MaxValue)
        .Select(number => $"{prefix}{number}/{series}")
        .First(name => !recovery.Manifest.SeriesIds.ContainsKey(name));

    private List<DayBlock> Earliest(long first, long last, int limit) =>
        recovery.Use(writable: false, database => database.Earliest(first, last, limit));

    private IEnumerable<DayBlock> AllDays(DayDatabase database) => database.CheckedDays(recovery.Manifest.DayCount);

    private Manifest ArchiveManifest() => recovery.Manifest with { ArchivedAt = time.GetUtcNow() };

    private DateTimeOffset WriteArchive(IDisk disk, string path, SiteCopy? site) => recovery.Use(writable: false, database =>
    {
        var manifest = ArchiveManifest();
        Archive.Write(disk, path, Archive.Encode(manifest, AllDays(database)), site);
        return manifest.ArchivedAt;
    });
}
