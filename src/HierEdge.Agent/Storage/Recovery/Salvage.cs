using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Recovery;

/// <summary>Finds what is intact in a store's files by reading their raw bytes, without LiteDB.</summary>
internal static class Salvage
{
    public static Manifest? ManifestIn(StoreFolder folder) => Manifest.Newest(Sources(folder)
        .SelectMany(path => Frame.Scan(folder.Disk, path, Manifest.Kind).Select(frame => Manifest.Decode(frame, path))));

    /// <summary>
    /// Builds the successor of a damaged database from the newest copy of each day, and returns its manifest.
    /// <paramref name="committed"/> is the last commit, if a high-water file or this process still has it.
    /// </summary>
    public static Manifest Rebuild(StoreFolder folder, Manifest? committed)
    {
        if (committed is not null)
            committed = Manifest.Newest(committed, Archive.ReadManifest(folder.Disk, folder.Snapshot));
        var manifest = committed ?? ManifestIn(folder) ?? new Manifest();
        var days = Sources(folder).SelectMany(path => DayBlock.Scan(folder.Disk, path));

        // A day with a later revision is from a commit that was never acknowledged. The ledger sends its bookings again.
        var lastRevision = committed?.Revision ?? long.MaxValue;
        var newestRevisions = new Dictionary<long, long>();
        var namedIds = manifest.SeriesIds.Values.ToHashSet();
        foreach (var day in days.Where(day => day.Revision <= lastRevision))
        {
            newestRevisions[day.Key] = Math.Max(day.Revision, newestRevisions.GetValueOrDefault(day.Key));
            if (day.Revision > manifest.Revision)
                manifest = manifest with { Revision = day.Revision };
            if (namedIds.Add(day.SeriesId))
                manifest = manifest with { SeriesIds = manifest.SeriesIds.SetItem($"recovered-{day.SeriesId}", day.SeriesId) };
        }

        // This scans the files a second time, so that only the revisions are held in memory, not the days.
        var chosen = days
            .Where(day => newestRevisions.GetValueOrDefault(day.Key, -1) == day.Revision && newestRevisions.Remove(day.Key));
        return folder.BuildDatabase(folder.Successor, manifest.NextInDatabase(), chosen);
    }

    private static string[] Sources(StoreFolder folder) => [folder.Snapshot, folder.Data, folder.Log];
}
