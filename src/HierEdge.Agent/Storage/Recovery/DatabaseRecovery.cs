using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage.Database;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Recovery;

/// <summary>Keeps a locked folder's database usable: reopens it after a disk error, and rebuilds it after damage.</summary>
internal sealed class DatabaseRecovery(StoreFolder folder, StoreLock claim, TimeProvider time, ILog log) : IDisposable
{
    private readonly HighWaterPair highWater = new(folder);
    private RecoveryNote? recovery;
    private Manifest? committed;
    private DayDatabase? database;
    private bool isWritable;
    private int trustedLogPages = int.MaxValue;

    /// <summary>The last commit.</summary>
    public Manifest Manifest => committed ?? new Manifest();

    public long? RecoveryRevision => recovery?.Revision;

    public string? LastRecovery =>
        Manifest.Revision - recovery?.Revision < RecoveryNote.ShownForRevisions ? recovery?.Sentence : null;

    /// <summary>Finds the last commit, and creates the store if there is none. A disk that can only be read will do.</summary>
    public void Start()
    {
        claim.CreateIfAbsent();
        if (claim.IsPending)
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
                Attempt(writable: false, _ => true);
            }
            catch (DamageException) when (committed is not null)
            {
                // Counting can go on from the high-water state. Recovery follows once the disk takes writes.
            }
            catch (DamageException damage)
            {
                throw new IOException($"The store is damaged ({damage.Message}) and not writable: {failure.Message}", failure);
            }
            log.Warning($"The store in {folder.Directory} cannot be written for now: {failure.Message}");
        }
    }

    /// <summary>Instead of <see cref="Start"/>: replaces the days, and keeps the present state if there is one.</summary>
    public void Restore(Manifest backup, IEnumerable<DayBlock> days)
    {
        committed = highWater.Read();
        try
        {
            Attempt(writable: false, _ => true);
        }
        catch (DamageException)
        {
            committed ??= Salvage.ManifestIn(folder);
        }
        Close();
        var counting = Manifest.State.IsEmpty && Manifest.BookedThrough == 0 ? backup : Manifest;
        var next = counting with { Revision = Math.Max(Manifest.Revision, backup.Revision), SeriesIds = backup.SeriesIds };
        folder.InstallSuccessor();
        // The old snapshot must never be mixed into the restored days. It goes last, since it may be the backup itself.
        committed = OnFreshFiles(() => folder.Build(folder.Successor, next.NextInDatabase(), days, setAside: folder.Snapshot));
        OnFreshFiles(() => Attempt(writable: true, _ => true));
    }

    /// <summary>Does some work, and if that meets damage, recovers and does it again.</summary>
    public T Use<T>(bool writable, Func<DayDatabase, T> work)
    {
        try
        {
            return Attempt(writable, work);
        }
        catch (DamageException damage)
        {
            Recover(damage.Message);
            return OnFreshFiles(() => Attempt(writable, work));
        }
    }

    /// <summary>Does some work once, and leaves damage to the caller.</summary>
    public T Attempt<T>(bool writable, Func<DayDatabase, T> work)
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

    /// <summary>The whole of a commit that changes no day.</summary>
    public Manifest SaveHighWater(Manifest next)
    {
        highWater.Write(next);
        return committed = next;
    }

    /// <summary>Commits by renaming a new database over the open one, for a change too large to hold in memory.</summary>
    public Manifest Replace(DayDatabase present, Manifest next, IEnumerable<DayBlock> days)
    {
        present.Checkpoint(); // The log that the new database inherits must be empty.
        committed = folder.Build(folder.Data, next, days);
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
        var sentence = FormattableString.Invariant($"At {time.GetUtcNow():yyyy-MM-dd HH:mm} UTC the store was rebuilt, ")
            + $"because {reason}. Days of a series kept: {rebuilt.DayCount}; lost: {lost}. "
            + $"Hours since the last snapshot may be missing. The old files are named aside-* in {folder.Directory}.";
        log.Warning(sentence);
        recovery = new RecoveryNote(rebuilt.Revision, sentence);
        recovery.Write(folder);
        OnFreshFiles(() => Attempt(writable: true, _ => true));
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
            // Every commit is on the disk already, and the next start meets the same trouble.
        }
        Close();
    }

    // Recovering from damage to what was written a moment ago would never end.
    private T OnFreshFiles<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (DamageException damage)
        {
            throw new IOException($"The disk under {folder.Directory} does not keep what is written: {damage.Message}.", damage);
        }
    }

    private DayDatabase Open(bool writable)
    {
        claim.Complete();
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
            // Whatever an interrupted commit left becomes either durable or gone, before anything builds on it.
            database.TrimLog();
            highWater.Settle();
            folder.Disk.SyncFolder(folder.Directory);
            highWater.Write(newest);
            isWritable = true;
        }
        return database;
    }
}
