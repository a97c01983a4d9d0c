using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Recovery;

/// <summary>Keeps a locked folder's database usable: reopens it after a disk error, and rebuilds it after damage.</summary>
internal sealed class DatabaseRecovery(StoreFolder folder, StoreLock storeLock, TimeProvider time, ILog log) : IDisposable
{
    private readonly HighWaterFiles highWater = new(folder);
    private RecoveryNote? recovery;
    private Manifest? committed;
    private DayDatabase? database;
    private bool isWritable;
    private int trustedLogPages = int.MaxValue;

    /// <summary>The folder is on an <see cref="OverlayDisk"/>, so a rebuilt database lasts only as long as this object.</summary>
    public bool IsPreview { get; init; }

    /// <summary>The damage that a preview has found, and that is still on the disk.</summary>
    public string? UnrepairedDamage { get; private set; }

    /// <summary>The last commit.</summary>
    public Manifest Manifest => committed ?? new Manifest();

    public long? RecoveryRevision => recovery?.Revision;

    public string? LastRecovery =>
        recovery is not null && Manifest.Revision - recovery.Revision < RecoveryNote.ShownForRevisions ? recovery.Message : null;

    /// <summary>Finds the last commit, and creates the store if there is none. It also works on a read-only disk.</summary>
    public void Start()
    {
        storeLock.CreateIfAbsent();
        if (storeLock.IsPending)
            return;
        recovery = RecoveryNote.Read(folder);
        committed = highWater.Read();
        try
        {
            Use(writable: true, _ => true);
        }
        catch (IOException failure)
        {
            try
            {
                UseWithoutRepair(writable: false, _ => true);
            }
            catch (DamageException) when (committed is not null)
            {
                // Counting can go on from the high-water state. Recovery follows once the disk takes writes.
            }
            catch (DamageException damage)
            {
                throw new IOException(
                    $"The store in {folder.Directory} is damaged ({damage.Message}), and the repair cannot be written: "
                    + $"{failure.Message.TrimEnd('.')}. {Remedy.ForWriting(failure, folder.Directory)}",
                    failure);
            }
            log.Warning($"The store in {folder.Directory} cannot be written for now: {failure.Message}");
        }
    }

    /// <summary>Replaces the days, and keeps the present state if there is one. Call this instead of <see cref="Start"/>.</summary>
    public void Restore(Manifest backup, IEnumerable<DayBlock> days)
    {
        committed = highWater.Read();
        try
        {
            UseWithoutRepair(writable: false, _ => true);
        }
        catch (DamageException)
        {
            committed ??= Salvage.ManifestIn(folder);
        }
        Close();
        var counters = Manifest.State.IsEmpty && Manifest.BookedThrough == 0 ? backup : Manifest;
        var next = counters with { Revision = Math.Max(Manifest.Revision, backup.Revision), SeriesIds = backup.SeriesIds };
        folder.InstallSuccessor();

        // A later recovery must not mix the old snapshot into the restored days. The snapshot is set aside last, because it may
        // be the backup that is being read.
        committed = OnFreshFiles(() => folder.BuildDatabase(folder.Successor, next.NextInDatabase(), days, setAside: folder.Snapshot));
        OnFreshFiles(() => UseWithoutRepair(writable: true, _ => true));
    }

    /// <summary>Does some work. If the work meets damage, this rebuilds the database and does the work again.</summary>
    public T Use<T>(bool writable, Func<DayDatabase, T> work)
    {
        try
        {
            return UseWithoutRepair(writable, work);
        }
        catch (DamageException damage)
        {
            Recover(damage.Message);
            return OnFreshFiles(() => UseWithoutRepair(writable, work));
        }
    }

    /// <summary>Does some work once, and leaves damage to the caller.</summary>
    public T UseWithoutRepair<T>(bool writable, Func<DayDatabase, T> work)
    {
        try
        {
            if (writable && !isWritable)
                Close();
            return work(database ?? Open(writable));
        }
        catch
        {
            Close();
            throw;
        }
    }

    /// <summary>Ends a commit that is in the database already, by saving it in the high-water files too.</summary>
    public Manifest Acknowledge(Manifest inDatabase)
    {
        committed = inDatabase;
        return SaveHighWater(inDatabase);
    }

    /// <summary>Saves a manifest in the high-water files. A commit that changes no day needs nothing more.</summary>
    public Manifest SaveHighWater(Manifest next)
    {
        highWater.Write(next);
        committed = next;
        return next;
    }

    /// <summary>Commits by renaming a new database over the open one, for a change too large to hold in memory.</summary>
    public Manifest Replace(DayDatabase present, Manifest next, IEnumerable<DayBlock> days)
    {
        present.Checkpoint(); // The log that the new database inherits must be empty.
        committed = folder.BuildDatabase(folder.Data, next, days);
        Close();
        Open(writable: true);
        return Manifest;
    }

    public void Recover(string reason)
    {
        Close();
        var before = committed;
        var rebuilt = OnFreshFiles(() =>
        {
            folder.InstallSuccessor();
            return Salvage.Rebuild(folder, committed);
        });
        committed = rebuilt;
        var lost = before is null ? "an unknown number" : $"{Math.Max(0, before.DayCount - rebuilt.DayCount)}";
        var days = $"Days of history, summed over all meters, that were kept: {rebuilt.DayCount}; lost: {lost}. "
            + "Hours since the last snapshot may be missing.";
        if (IsPreview)
        {
            UnrepairedDamage = reason;
            log.Warning($"The store in {folder.Directory} is damaged: {reason}. This command uses what a repair would keep, and changes "
                + $"nothing. {days} The agent repairs the store when it starts.");
        }
        else
        {
            var message = FormattableString.Invariant($"At {time.GetUtcNow():yyyy-MM-dd HH:mm} UTC the store was rebuilt, ")
                + $"because {reason}. {days} The old files are named aside-* in {folder.Directory}.";
            log.Warning(message);
            recovery = new RecoveryNote(rebuilt.Revision, message);
            recovery.Write(folder);
        }
        OnFreshFiles(() => UseWithoutRepair(writable: true, _ => true));
    }

    /// <summary>Forgets the open files, so that the next use reads them afresh.</summary>
    public void Close()
    {
        if (database is not null)
            trustedLogPages = database.TrustedLogPages;
        database?.Dispose();
        database = null;
        isWritable = false;
    }

    public void Dispose()
    {
        try
        {
            if (isWritable)
                database?.Checkpoint();
        }
        catch (Exception failure) when (failure is IOException or DamageException)
        {
            // Every commit is on the disk already, and the next start finds and reports this fault.
        }
        Close();
    }

    // Damage to files that were just written is reported as a disk error, because recovering from it would never end.
    private T OnFreshFiles<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (DamageException damage)
        {
            throw new IOException(
                $"The store in {folder.Directory} was damaged as soon as it was written ({damage.Message}). Replace the disk.", damage);
        }
    }

    private DayDatabase Open(bool writable)
    {
        storeLock.Complete();
        if (writable)
            folder.InstallSuccessor();
        var path = !writable && folder.Disk.Exists(folder.Successor) ? folder.Successor : folder.Data;
        if (!folder.Disk.Exists(path))
            throw new DamageException("its database is missing");
        database = new DayDatabase(folder.Disk, path, writable, trustedLogPages);
        var stored = database.ReadManifest();
        if (stored.Revision < Manifest.DatabaseRevision)
            throw new DamageException($"its database went back from revision {Manifest.DatabaseRevision} to {stored.Revision}");
        var newest = stored.Revision >= Manifest.Revision ? stored : Manifest;
        committed = newest;
        if (writable)
        {
            // What an interrupted commit left is now either synced or dropped, before a new commit builds on it.
            database.TrimLog();
            highWater.Sync();
            folder.Disk.SyncFolder(folder.Directory);
            highWater.Write(newest);
            isWritable = true;
        }
        return database;
    }
}
