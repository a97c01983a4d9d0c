using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

internal static class Restoration
{
    // No recovery has this revision, so the next commit compares remote meters' totals with the restored hours.
    private const long RecountDue = -1;

    /// <summary>
    /// Brings back a backup's hours. Each total goes on from the higher of the present one and the backup's: on the same gateway
    /// that is the present one, and on a replacement that has run for a moment it is the backup's.
    /// </summary>
    public static void Restore(Site site, HostServices host, BackupFile backup)
    {
        Store.Restore(host.Disk, site.StorageDirectory, backup, host.Time, host.Log);
        using var store = Store.Open(host.Disk, site.StorageDirectory, host.Time, host.Log);
        var present = AgentState.Decode(store.State);
        var backedUp = AgentState.Decode(backup.Manifest.State).Ledger;
        var lastBooking = Math.Max(present.Ledger.LastBooking, store.BookedThrough);
        var bookings = OpenInBackupOnly(backedUp, present.Ledger).SelectMany(span => span.Split(site.Hours))
            .Select((booking, index) => booking with { Number = lastBooking + 1 + index }).ToList();
        var ledger = present.Ledger.NoLowerThan(backedUp) with { LastBooking = lastBooking + bookings.Count };
        store.Commit(bookings, (present with { Ledger = ledger, RecountedAfter = RecountDue }).Encode());
    }

    /// <summary>Why a backup seems to be another site's. Null if it is this site's, or if nothing in it says otherwise.</summary>
    public static string? WhyForeign(Site site, BackupFile backup)
    {
        if (backup.Site is { Id: var id })
            return id == site.Id ? null : $"it is a backup of the site '{id}', and this site is '{site.Id}'";

        var names = AgentState.Decode(backup.Manifest.State).Ledger.Accounts.Select(counters => counters.Node)
            .Union(backup.Manifest.SeriesIds.Keys.Where(StoredSeries.IsShown)).ToList();
        var isKnown = site.Meters.SelectMany(meter => new[] { meter.Node, meter.RenamedFrom }).Intersect(names).Any();
        return names.Count == 0 || isKnown ? null : $"none of its meters, such as '{names[0]}', is a meter of the site '{site.Id}'";
    }

    /// <summary>The counts of the hour that was open during the backup, unless the present ledger still holds them.</summary>
    private static IEnumerable<CountedSpan> OpenInBackupOnly(LedgerState backedUp, LedgerState present)
    {
        // Nothing says which hours the counts under an untrusted clock were booked to afterwards.
        if (backedUp.Clock is not { IsTrusted: true } then)
            return [];

        // When the clock is set, the open counts move with it.
        var clockStep = present.Clock is { } now && now.BootId == then.BootId ? now.Boot - then.Boot : TimeSpan.Zero;
        var held = present.Slices.ToLookup(span => span.Series);
        bool IsHeld(CountedSpan span, TimeSpan moved) => held[span.Series].Any(other =>
            other.From == span.From + moved || (other.From < span.To + moved && span.From + moved < other.To));
        return backedUp.Slices.Where(span => !IsHeld(span, TimeSpan.Zero) && !IsHeld(span, clockStep));
    }
}
