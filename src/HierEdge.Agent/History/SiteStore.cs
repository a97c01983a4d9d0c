using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.History;

/// <summary>Owns a site's ledger and store, and lets one thread at a time at the store. Counting never waits for it.</summary>
internal sealed class SiteStore : IDisposable
{
    /// <summary>Each turn copies the ledger's open hours, so their number must not grow with the site.</summary>
    private const int MostTurns = 32;

    private readonly Lock storeGate = new();
    private readonly Store store;
    private readonly Renames renames;
    private long? recountedAfter;

    private SiteStore(Site site, HostServices machine, Store store)
    {
        Site = site;
        Inbox = new Inbox(site.Hours);
        this.store = store;
        var state = AgentState.Decode(store.State);
        var ledger = state.Ledger with { LastBooking = Math.Max(state.Ledger.LastBooking, store.BookedThrough) };
        Ledger = new Ledger(site, ledger, machine.Time, machine.Clock, machine.Log);
        Weather = new ReceivedWeather(machine.Disk, site.StorageDirectory);
        if (site.WeatherTopic is not null)
            Weather.Load();
        PublishedUntil = state.PublishedUntil;
        Alerts = state.Alerts ?? [];
        recountedAfter = state.RecountedAfter;
        renames = new Renames(site, store, state.Ledger, machine.Log);
        if (renames.Pending.Count > 0 && !Succeeds(() => Commit()))
            machine.Log.Warning("A rename cannot be stored until the disk takes writes. Keep renamed_from in the site file until then.");
    }

    public Site Site { get; }

    public Ledger Ledger { get; }

    public ReceivedWeather Weather { get; }

    public Inbox Inbox { get; }

    /// <summary>As last committed; null before the first commit.</summary>
    public DateTimeOffset? PublishedUntil { get; private set; }

    /// <summary>The latest alert of each node and kind, which every commit stores. It is replaced whole, never changed.</summary>
    public AlertState[] Alerts { get; set; }

    public static SiteStore Open(Site site, HostServices machine)
    {
        var store = Store.Open(machine.Disk, site.StorageDirectory, machine.Time, machine.Log);
        try
        {
            return new SiteStore(site, machine, store);
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    /// <summary>Writes the ledger to disk and returns what was written. If that fails, the ledger keeps it for the next try.</summary>
    /// <param name="publishedUntil">The publisher's cursor. The stored one goes back to any hour that is booked late.</param>
    public LedgerSnapshot Commit(DateTimeOffset? publishedUntil = null)
    {
        lock (storeGate)
        {
            renames.Apply();
            var recovery = store.RecoveryRevision;
            if (recovery != recountedAfter && Inbox.TryRecount(store, Ledger, Site.Meters))
                recountedAfter = recovery;
            var received = Inbox.Changes(store, Ledger);
            var snapshot = Ledger.Snapshot() with { EarliestReceived = received.Min(whole => (DateTimeOffset?)whole.Hour.Start) };
            var cursor = snapshot.ChangedHours.Append(publishedUntil ?? PublishedUntil ?? snapshot.CurrentHour).Min();
            var state = new AgentState(snapshot.State, cursor) { Alerts = Alerts, RecountedAfter = recountedAfter };
            store.Commit(snapshot.Bookings, state.Encode(), received);
            Inbox.Saved();
            Ledger.Committed(snapshot.State.LastBooking);
            PublishedUntil = cursor;
            renames.Committed();
            return snapshot;
        }
    }

    public T UseStore<T>(Func<Store, T> use)
    {
        lock (storeGate)
        {
            // An import must not get to a new name first, but a backup must work on a disk that can only be read.
            _ = Succeeds(renames.Apply);
            return use(store);
        }
    }

    public void UseStore(Action<Store> use) => UseStore(_ =>
    {
        use(store);
        return true;
    });

    /// <summary>Reads hours, with what the ledger has not booked yet.</summary>
    public T ReadHours<T>(Func<KnownHours, T> read)
    {
        lock (storeGate)
            return read(new KnownHours(store, Ledger.Unbooked(store.BookedThrough), renames.Pending));
    }

    /// <summary>Reads for many meters, and lets go of the store in between, so that no commit waits for all of them.</summary>
    public void ReadInTurns<T>(IReadOnlyCollection<T> meters, Action<KnownHours, T> read)
    {
        foreach (var turn in meters.Chunk(meters.Count / MostTurns + 1))
        {
            ReadHours(known =>
            {
                Array.ForEach(turn, meter => read(known, meter));
                return true;
            });
        }
    }

    /// <summary>Reads hours, or gives null if the store stays busy or cannot be read: a status must not hang with the disk.</summary>
    public T? TryReadHours<T>(Func<KnownHours, Store, T> read, TimeSpan patience) where T : class
    {
        if (!storeGate.TryEnter(patience))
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

    private static bool Succeeds(Action write)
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
}
