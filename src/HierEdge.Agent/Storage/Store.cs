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
/// the disk may throw IOException, and works again once the disk does. Damage is repaired wherever it is met.
/// </summary>
internal sealed class Store : IDisposable
{
    // LiteDB holds a transaction in memory. This many days are about 1 MiB.
    private const int MaxDaysInOneImportTransaction = 2000;

    private readonly StoreFolder folder;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly StoreLock claim;
    private readonly DatabaseRecovery keeper;
    private readonly AbandonedBackups abandonedBackups;

    private Store(IDisk disk, string directory, TimeProvider time, ILog log)
    {
        (this.time, this.log) = (time, log);
        folder = new StoreFolder(disk, directory, time);
        claim = new StoreLock(folder, log);
        keeper = new DatabaseRecovery(folder, claim, time, log);
        abandonedBackups = new AbandonedBackups(folder);
    }

    /// <summary>The agent's state as last committed. Empty in a new store.</summary>
    public ReadOnlyMemory<byte> State => keeper.Manifest.State;

    /// <summary>The number of the last booking that was committed.</summary>
    public long BookedThrough => keeper.Manifest.BookedThrough;

    /// <summary>In ordinal order.</summary>
    public IReadOnlyCollection<string> Series => [.. keeper.Manifest.SeriesIds.Keys];

    public DateTimeOffset? SnapshotTime { get; private set; }

    /// <summary>A sentence on the last recovery, for some weeks after it.</summary>
    public string? LastRecovery => keeper.LastRecovery;

    /// <summary>Tells one recovery from the next; null before the first.</summary>
    public long? RecoveryRevision => keeper.RecoveryRevision;

    /// <summary>Published forecasts that wait to be scored. They are no part of a commit or a backup.</summary>
    public SlotFile Forecasts => new(folder, folder.Forecasts, kind: 'F');

    public long? FreeBytes => folder.Disk.FreeBytes(folder.Directory);

    public static bool Exists(IDisk disk, string directory) => new StoreFolder(disk, directory, TimeProvider.System).HoldsStore;

    /// <summary>Opens or creates the store. On a full or read-only disk, a new one is created by the first write that works.</summary>
    /// <exception cref="StoreInUseException">Another process has it open.</exception>
    /// <exception cref="InputException">It is of a newer format.</exception>
    public static Store Open(IDisk disk, string directory, TimeProvider time, ILog log)
    {
        var store = new Store(disk, directory, time, log);
        try
        {
            store.claim.Lock(mayWait: true);
            store.SnapshotTime = Archive.ReadManifest(store.folder.Disk, store.folder.Snapshot)?.ArchivedAt;
            store.abandonedBackups.RemoveAll();
            store.keeper.Start();
            return store;
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    /// <summary>Sets the present store aside for a backup's hours. The present state stays, so that no total falls.</summary>
    /// <exception cref="InputException">The file is no backup, is damaged or is of a newer format.</exception>
    public static void Restore(IDisk disk, string directory, string backupPath, TimeProvider time, ILog log)
    {
        if (!disk.Exists(backupPath))
            throw new InputException($"{backupPath} does not exist. Name a file that 'hieredge backup' wrote.");
        var backup = Archive.ReadManifest(disk, backupPath)
            ?? throw new InputException($"{backupPath} is no backup, or is damaged. Name a file from 'hieredge backup'.");
        if (!Archive.IsWhole(disk, backupPath, backup))
            throw new InputException($"{backupPath} is damaged or incomplete. Use another backup.");

        using var store = new Store(disk, directory, time, log);
        store.claim.Lock(mayWait: false);
        store.keeper.Restore(backup, Salvage.DaysIn(disk, backupPath));
        store.Snapshot();
    }

    /// <summary>The agent's state in a backup; null if the file is no backup.</summary>
    public static ReadOnlyMemory<byte>? StateInBackup(IDisk disk, string path) => Archive.ReadManifest(disk, path)?.State;

    /// <summary>Copies a backup as carefully as it was written.</summary>
    public static void CopyBackup(IDisk disk, string from, string to) => Archive.Write(
        disk, to, Archive.ReadManifest(disk, from) ?? throw new IOException($"{from} cannot be read back."), Salvage.DaysIn(disk, from));

    public static bool IsOwnFile(string directory, string path) =>
        new StoreFolder(RealDisk.Instance, directory, TimeProvider.System).Owns(path);

    /// <summary>Saves bookings, whole hours and state together or not at all. A booking committed before is skipped.</summary>
    public void Commit(IReadOnlyList<Booking> bookings, ReadOnlySpan<byte> state, IReadOnlyList<SeriesHour>? wholeHours = null)
    {
        var stateBytes = state.ToArray();
        keeper.Use(writable: true, database =>
        {
            var present = keeper.Manifest with { State = stateBytes };
            var fresh = bookings.Where(booking => booking.Number > present.BookedThrough).DistinctBy(booking => booking.Number);
            return fresh.Any() || wholeHours is [_, ..]
                ? keeper.Acknowledge(Book(database, fresh, wholeHours ?? [], present.NextInDatabase()))
                : keeper.SaveHighWater(present with { Revision = present.Revision + 1 });
        });
    }

    /// <summary>The hours that start at or after <paramref name="from"/> and before <paramref name="to"/>, in order.</summary>
    public IEnumerable<StoredHour> Read(string series, DateTimeOffset from, DateTimeOffset to)
    {
        if (!keeper.Manifest.SeriesIds.TryGetValue(series, out var id))
            return [];
        return DayDatabase.Between(DayBlock.KeyOf(id, from), DayBlock.KeyOf(id, to), Earliest)
            .SelectMany(day => day.Hours)
            .Where(hour => hour.Start >= from && hour.Start < to);
    }

    /// <summary>The starts of the first and last stored hours.</summary>
    public (DateTimeOffset First, DateTimeOffset Last)? Extent(string series) =>
        keeper.Manifest.SeriesIds.TryGetValue(series, out var id)
        && LastBefore(series, DateTimeOffset.MaxValue) is { } last
        && Earliest(DayBlock.KeyOf(id, DateTimeOffset.MinValue), DayBlock.KeyOf(id, last), limit: 1) is [var firstDay]
            ? (firstDay.Hours.First().Start, last)
            : null;

    /// <summary>The start of the latest stored hour that starts before an instant.</summary>
    public DateTimeOffset? LastBefore(string series, DateTimeOffset before)
    {
        if (!keeper.Manifest.SeriesIds.TryGetValue(series, out var id))
            return null;
        // Two days, since all the hours of the instant's own day may come after it.
        var (first, last) = (DayBlock.KeyOf(id, DateTimeOffset.MinValue), DayBlock.KeyOf(id, before));
        return keeper.Use(writable: false, database => database.Latest(first, last, limit: 2))
            .SelectMany(day => day.Hours)
            .Where(hour => hour.Start < before)
            .Max(hour => (DateTimeOffset?)hour.Start);
    }

    /// <summary>Stores a table's columns as series, all or nothing. Repeating it changes nothing.</summary>
    public ImportSummary Import(HourlyTable table, bool replaceMeasured, bool dryRun)
    {
        TableImport.Check(table);
        return keeper.Use(writable: !dryRun, database =>
        {
            var import = new TableImport(table, replaceMeasured, database, keeper.Manifest);
            if (dryRun || import.ChangedDayCount == 0)
                return import.Summary;
            if (import.ChangedDayCount <= MaxDaysInOneImportTransaction)
                keeper.Acknowledge(database.Write([.. import.ChangedDays()], import.Next));
            else
                keeper.Replace(database, import.Next, AllDays(database).Concat(import.ChangedDays()));
            return import.Summary;
        });
    }

    /// <summary>False, with no change, if <paramref name="from"/> does not exist or <paramref name="to"/> has hours.</summary>
    public bool Rename(string from, string to)
    {
        if (!keeper.Manifest.SeriesIds.ContainsKey(from) || Extent(to) is not null)
            return false;
        return keeper.Use(writable: true, database =>
        {
            // Reopening may have shown that an attempt which seemed to fail went through.
            var ids = keeper.Manifest.SeriesIds;
            if (!ids.TryGetValue(from, out var id))
                return false;
            var next = keeper.Manifest.NextInDatabase() with { SeriesIds = ids.Remove(from).SetItem(to, id) };
            keeper.Acknowledge(database.Write([], next));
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

    /// <summary>Reads every page and day, and says what is wrong with them, if anything. Repairs nothing.</summary>
    public string? Verify()
    {
        try
        {
            keeper.Close();
            keeper.Attempt(writable: false, database => AllDays(database).Count());
            return null;
        }
        catch (DamageException damage)
        {
            return damage.Message;
        }
    }

    /// <summary>Sets the database aside and rebuilds it. The reason completes "the store was rebuilt, because".</summary>
    public void Recover(string reason) => keeper.Recover(reason);

    public void Dispose()
    {
        keeper.Dispose();
        claim.Dispose();
    }

    private Manifest Book(DayDatabase database, IEnumerable<Booking> bookings, IReadOnlyList<SeriesHour> wholeHours, Manifest next)
    {
        var days = new SortedDictionary<long, DayBlock>();
        DayBlock DayOf(string series, DateTimeOffset hour)
        {
            var key = DayBlock.KeyOf(next.SeriesIds[series], hour);
            return days.TryGetValue(key, out var day) ? day : days[key] = database.Find(key) ?? new DayBlock(key);
        }

        next = next.WithSeries(wholeHours.Select(whole => whole.Series));
        foreach (var (series, hour) in wholeHours)
            DayOf(series, hour.Start).Put(hour);
        foreach (var booking in bookings)
        {
            next = next with { BookedThrough = Math.Max(next.BookedThrough, booking.Number) };
            if (!double.IsFinite(booking.Kwh) || double.IsNaN(booking.ObservedSeconds))
            {
                // Refusing the commit would hold up every other meter for ever.
                log.Warning($"A booking of {booking.Series} for {booking.Hour:u} is not a number, and is left out.");
                continue;
            }
            next = next.WithSeries(booking.Series);
            var day = DayOf(booking.Series, booking.Hour);
            day.Put(HourRules.Book(day.Find(booking.Hour), booking));
        }
        return database.Write([.. days.Values.Select(day => day.Seal(next.Revision))], next);
    }

    private List<DayBlock> Earliest(long first, long last, int limit) =>
        keeper.Use(writable: false, database => database.Earliest(first, last, limit));

    private IEnumerable<DayBlock> AllDays(DayDatabase database) => database.CheckedDays(keeper.Manifest.DayCount);

    private DateTimeOffset WriteArchive(string path) => keeper.Use(writable: false, database =>
    {
        var manifest = keeper.Manifest with { ArchivedAt = time.GetUtcNow() };
        Archive.Write(folder.Disk, path, manifest, AllDays(database));
        return manifest.ArchivedAt;
    });
}
