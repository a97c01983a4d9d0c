using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Owns a site's ledger and store, and lets one thread at a time use the store. Counting never waits for it.</summary>
internal sealed class SiteStore : IRemoteHourStore, IDisposable
{
    // Each batch copies the ledger's open hours, so a large site gets larger batches, not more of them.
    private const int MaxReadBatches = 32;

    // A read of other hours proves nothing, so only time ends the report of a failed one.
    private static readonly TimeSpan FailedReadLasts = TimeSpan.FromMinutes(2);

    private readonly Lock storeGate;
    private readonly Store store;
    private readonly Renames renames;
    private long? recountedAfter;
    private volatile FailedRead? failedRead;

    private SiteStore(Site site, HostServices host, Store store, Lock? sharedGate = null)
    {
        storeGate = sharedGate ?? new Lock();
        Site = site;
        Host = host;
        Inbox = new Inbox(site.Hours);
        this.store = store;
        var state = AgentState.Decode(store.State);
        renames = new Renames(site, store, state.Ledger, host.Log);
        var saved = renames.Counters with { LastBooking = Math.Max(state.Ledger.LastBooking, store.BookedThrough) };
        Ledger = new Ledger(site, saved, host.Time, host.Clock, host.Log);
        Delivered = new HourCursor(site.Hours, state.PublishedUntil ?? Ledger.CurrentHour);
        Array.ForEach(state.Republish ?? [], Delivered.Republish);
        Alerts = state.Alerts;
        AlertHistory = state.AlertHistory;
        recountedAfter = state.RecountedAfter;
        if (renames.Pending.Count > 0 && !TryWrite(() => Commit()))
            host.Log.Warning("A rename cannot be stored until the disk takes writes. Keep renamed_from in the site file until then.");
    }

    public Site Site { get; }

    public HostServices Host { get; }

    public Ledger Ledger { get; }

    public Inbox Inbox { get; }

    /// <summary>How far the broker has acknowledged the closed hours.</summary>
    public HourCursor Delivered { get; }

    /// <summary>Every hour before this one is on disk. Read it while the store is in use.</summary>
    public DateTimeOffset SavedUntil { get; private set; }

    /// <summary>The alerts that each commit stores. They come as finished JSON, so that no alert can make a commit fail.</summary>
    public JsonDocument? Alerts { get; set; }

    /// <summary>The history of the alerts, which is stored in the same way.</summary>
    public JsonDocument? AlertHistory { get; set; }

    /// <summary>Why stored hours could not be read just now, with the remedy.</summary>
    public string? ReadProblem => failedRead is { } read && Host.Time.SinceBoot() - read.At < FailedReadLasts
        ? $"Cannot read the store in {Site.StorageDirectory}: {read.Cause}. Check the disk, and make a backup."
        : null;

    /// <summary>Whether any energy has been counted or received since the last commit.</summary>
    public bool HasUnsavedCounts => UseStore(_ =>
        Ledger.Snapshot() is var now && (now.Bookings.Count > 0 || Inbox.Count > 0
            || !now.State.Totals.SequenceEqual(AgentState.Decode(store.State).Ledger.Totals)));

    /// <summary>Opens the site's store. A preview keeps every change in memory, even a rename or a repair.</summary>
    public static SiteStore Open(Site site, HostServices host, bool isPreview = false)
    {
        var store = Store.Open(host.Disk, site.StorageDirectory, host.Time, host.Log, isPreview);
        try
        {
            return new SiteStore(site, host, store);
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Commits, and opens a new ledger from that commit, on the same open store. Nothing may count into this ledger or commit it from
    /// then on, unless this throws.
    /// </summary>
    public SiteStore Reopen(Site site)
    {
        lock (storeGate)
        {
            Ledger.Tick();
            try
            {
                Commit();
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                throw new FailureException($"{DescribeWriteFailure(failure)} Then reload again.", failure);
            }
            return new SiteStore(site, Host, store, storeGate);
        }
    }

    public string DescribeWriteFailure(Exception failure) =>
        $"Cannot write to {Site.StorageDirectory}: {failure.Message.TrimEnd('.')}. {Remedy.ForWriting(failure, Site.StorageDirectory)}";

    /// <summary>Writes the ledger to disk and returns what was written. If that fails, the ledger keeps it for the next try.</summary>
    public LedgerSnapshot Commit()
    {
        lock (storeGate)
        {
            renames.Apply();
            var recovery = store.RecoveryRevision;
            if (recovery != recountedAfter && Inbox.TryRecount(store, Ledger, Site.Meters))
                recountedAfter = recovery;

            var received = Inbox.Changes(store, Ledger);
            var snapshot = Ledger.Snapshot() with { EarliestReceived = received.Min(whole => (DateTimeOffset?)whole.Hour.Start) };
            var deliveredUntil = snapshot.ChangedHours.Append(Delivered.Position).Min();
            var state = new AgentState(snapshot.State, deliveredUntil)
            {
                Alerts = Alerts,
                AlertHistory = AlertHistory,
                RecountedAfter = recountedAfter,
                Republish = Delivered.Corrected is [_, ..] periods ? periods : null,
            };
            store.Commit(snapshot.Bookings, state.Encode(), received);

            Inbox.Saved();
            Ledger.Committed(snapshot.State.LastBooking);
            renames.Committed();
            SavedUntil = snapshot.CurrentHour;
            Delivered.Rewind(snapshot.ChangedHours.Append(snapshot.CurrentHour).Min());
            return snapshot;
        }
    }

    public T UseStore<T>(Func<Store, T> use)
    {
        lock (storeGate)
        {
            // A rename must come before an import to the new name. It may fail, because a backup must work on a read-only disk.
            _ = TryWrite(renames.Apply);
            return use(store);
        }
    }

    public void UseStore(Action<Store> use) => UseStore(_ =>
    {
        use(store);
        return true;
    });

    /// <summary>Reads the stored hours together with those that are still in the ledger.</summary>
    public T ReadHours<T>(Func<KnownHours, T> read)
    {
        try
        {
            lock (storeGate)
                return read(new KnownHours(Site, store, Ledger.Unbooked(store.BookedThrough), renames.Pending));
        }
        catch (IOException failure)
        {
            failedRead = new FailedRead(Host.Time.SinceBoot(), failure.Message.TrimEnd('.'));
            throw;
        }
    }

    /// <summary>Reads for many meters, and releases the store between batches, so that no commit waits for all of them.</summary>
    public void ReadInBatches<T>(IReadOnlyCollection<T> meters, Action<KnownHours, T> read)
    {
        foreach (var batch in meters.Chunk(meters.Count / MaxReadBatches + 1))
        {
            ReadHours(known =>
            {
                Array.ForEach(batch, meter => read(known, meter));
                return true;
            });
        }
    }

    /// <summary>Reads hours, or returns null if the store stays busy or cannot be read. A status must not hang with the disk.</summary>
    public T? TryReadHours<T>(Func<KnownHours, Store, T> read, TimeSpan maxWait) where T : class
    {
        if (!storeGate.TryEnter(maxWait))
            return null;
        try
        {
            return ReadHours(hours => read(hours, store));
        }
        catch (IOException)
        {
            return null;
        }
        finally
        {
            storeGate.Exit();
        }
    }

    public void Dispose()
    {
        lock (storeGate)
            store.Dispose();
    }

    private static bool TryWrite(Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private sealed record FailedRead(TimeSpan At, string Cause);
}
