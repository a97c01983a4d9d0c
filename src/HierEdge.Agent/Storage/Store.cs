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
    private const int MaxDaysPerImportTransaction = 2000;

    private readonly StoreFolder folder;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly StoreLock storeLock;
    private readonly DatabaseRecovery recovery;
    private readonly AbandonedBackups abandonedBackups;

    private Store(IDisk disk, string directory, TimeProvider time, ILog log)
    {
        this.time = time;
        this.log = log;
        folder = new StoreFolder(disk, directory, time);
        storeLock = new StoreLock(folder, log);
        recovery = new DatabaseRecovery(folder, storeLock, time, log);
        abandonedBackups = new AbandonedBackups(folder);
    }

    /// <summary>The agent's state as last committed. Empty in a new store.</summary>
    public ReadOnlyMemory<byte> State => recovery.Manifest.State;

    /// <summary>The number of the last booking that was committed.</summary>
    public long BookedThrough => recovery.Manifest.BookedThrough;

    /// <summary>The names of the stored series, in ordinal order.</summary>
    public IReadOnlyCollection<string> Series => [.. recovery.Manifest.SeriesIds.Keys];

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
    public static Store Open(IDisk disk, string directory, TimeProvider time, ILog log)
    {
        var store = new Store(disk, directory, time, log);
        try
        {
            store.storeLock.Lock(mayWait: true);
            store.SnapshotTime = Archive.ReadManifest(store.folder.Disk, store.folder.Snapshot)?.ArchivedAt;
            store.abandonedBackups.RemoveAll();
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
    /// <exception cref="InputException">The file is not a backup, is damaged or is of a newer format.</exception>
    public static void Restore(IDisk disk, string directory, string backupPath, TimeProvider time, ILog log)
    {
        if (!disk.Exists(backupPath))
            throw new InputException($"{backupPath} does not exist. Name a file that 'hieredge backup' wrote.");
        var backup = Archive.ReadManifest(disk, backupPath)
            ?? throw new InputException($"{backupPath} is not a backup, or is damaged. Name a file that 'hieredge backup' wrote.");
        if (!Archive.IsWhole(disk, backupPath, backup))
            throw new InputException($"{backupPath} is damaged or incomplete. Use another backup.");

        using var store = new Store(disk, directory, time, log);
        store.storeLock.Lock(mayWait: false);
        store.recovery.Restore(backup, DayBlock.Scan(disk, backupPath));
        store.Snapshot();
    }

    /// <summary>The agent's state in a backup; null if the file is not a backup.</summary>
    public static ReadOnlyMemory<byte>? StateInBackup(IDisk disk, string path) => Archive.ReadManifest(disk, path)?.State;

    /// <summary>Copies a backup, and syncs and verifies the copy.</summary>
    public static void CopyBackup(IDisk disk, string from, string to)
    {
        var manifest = Archive.ReadManifest(disk, from) ?? throw new IOException($"{from} cannot be read back.");
        Archive.Write(disk, to, manifest, DayBlock.Scan(disk, from));
    }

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
            return fresh.Any() || wholeHours is [_, ..]
                ? recovery.Acknowledge(Book(database, fresh, wholeHours ?? [], present.NextInDatabase()))
                : recovery.SaveHighWater(present with { Revision = present.Revision + 1 });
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
            if (import.ChangedDayCount <= MaxDaysPerImportTransaction)
                recovery.Acknowledge(database.Write([.. import.ChangedDays()], import.Next));
            else
                recovery.Replace(database, import.Next, AllDays(database).Concat(import.ChangedDays()));
            return import.Summary;
        });
    }

    /// <summary>False, with no change, if <paramref name="from"/> does not exist or <paramref name="to"/> has hours.</summary>
    public bool Rename(string from, string to)
    {
        if (!recovery.Manifest.SeriesIds.ContainsKey(from) || Extent(to) is not null)
            return false;
        return recovery.Use(writable: true, database =>
        {
            // An earlier rename that reported a disk error may have been stored after all, which shows only after reopening.
            var ids = recovery.Manifest.SeriesIds;
            if (!ids.TryGetValue(from, out var id))
                return false;
            var next = recovery.Manifest.NextInDatabase() with { SeriesIds = ids.Remove(from).SetItem(to, id) };
            recovery.Acknowledge(database.Write([], next));
            return true;
        });
    }

    /// <summary>Writes a verified copy that <see cref="Restore"/> reads.</summary>
    public void Backup(string path)
    {
        if (folder.Owns(path))
            throw new InputException($"{path} is one of the store's own files. Give the backup another name.");
        WriteArchive(path);
    }

    /// <summary>Replaces the copy that recovery starts from. It writes the whole store, so call it about once a day.</summary>
    public void Snapshot()
    {
        abandonedBackups.RemoveOld();
        SnapshotTime = WriteArchive(folder.Snapshot);
    }

    /// <summary>Reads every page and day, and repairs nothing. Returns the damage, or null if there is none.</summary>
    public string? Verify()
    {
        try
        {
            recovery.Close();
            recovery.UseWithoutRepair(writable: false, database => AllDays(database).Count());
            return null;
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

    private Manifest Book(DayDatabase database, IEnumerable<Booking> bookings, IReadOnlyList<SeriesHour> wholeHours, Manifest next)
    {
        var days = new SortedDictionary<long, DayBlock>();
        DayBlock DayOf(string series, DateTimeOffset hour)
        {
            var key = DayBlock.KeyOf(next.SeriesIds[series], hour);
            if (!days.ContainsKey(key))
                days[key] = database.Find(key) ?? new DayBlock(key);
            return days[key];
        }

        next = next.WithSeries(wholeHours.Select(whole => whole.Series));
        foreach (var (series, hour) in wholeHours)
            DayOf(series, hour.Start).Put(hour);
        foreach (var booking in bookings)
        {
            next = next with { BookedThrough = Math.Max(next.BookedThrough, booking.Number) };
            if (!double.IsFinite(booking.Kwh) || double.IsNaN(booking.ObservedSeconds))
            {
                // Refusing the commit would keep the counts of every other meter from the disk for ever.
                log.Warning($"The energy of {booking.Series} in the hour from {booking.Hour:u} is not a number, so it is not stored.");
                continue;
            }
            next = next.WithSeries(booking.Series);
            var day = DayOf(booking.Series, booking.Hour);
            day.Put(HourRules.Book(day.Find(booking.Hour), booking));
        }
        return database.Write([.. days.Values.Select(day => day.Seal(next.Revision))], next);
    }

    private List<DayBlock> Earliest(long first, long last, int limit) =>
        recovery.Use(writable: false, database => database.Earliest(first, last, limit));

    private IEnumerable<DayBlock> AllDays(DayDatabase database) => database.CheckedDays(recovery.Manifest.DayCount);

    private DateTimeOffset WriteArchive(string path) => recovery.Use(writable: false, database =>
    {
        var manifest = recovery.Manifest with { ArchivedAt = time.GetUtcNow() };
        Archive.Write(folder.Disk, path, manifest, AllDays(database));
        return manifest.ArchivedAt;
    });
}
