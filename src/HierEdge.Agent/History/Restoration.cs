using HierEdge.Agent.Configuration;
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
    public static void Restore(Site site, HostServices host, string backupPath)
    {
        Store.Restore(host.Disk, site.StorageDirectory, backupPath, host.Time, host.Log);
        using var store = Store.Open(host.Disk, site.StorageDirectory, host.Time, host.Log);
        var present = AgentState.Decode(store.State);
        var backedUp = AgentState.Decode(Store.StateInBackup(host.Disk, backupPath) ?? default);
        store.Commit([], (present with { Ledger = present.Ledger.NoLowerThan(backedUp.Ledger), RecountedAfter = RecountDue }).Encode());
    }
}
