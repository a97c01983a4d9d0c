using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Recovery;

/// <summary>Finds what is sound in a store's files by reading their raw bytes, without LiteDB.</summary>
internal static class Salvage
{
    public static IEnumerable<DayBlock> DaysIn(IDisk disk, string path) =>
        FramesIn(disk, path, DayBlock.Kind).Select(DayBlock.Decode).OfType<DayBlock>();

    public static Manifest? ManifestIn(StoreFolder folder) => Manifest.Newest(Sources(folder)
        .SelectMany(path => FramesIn(folder.Disk, path, Manifest.Kind).Select(frame => Manifest.Decode(frame, path))));

    /// <summary>
    /// Builds the successor of a damaged database from the newest copy of each day, and returns its manifest.
    /// <paramref name="committed"/> is the last commit, if the high-water file or our memory has it.
    /// </summary>
    public static Manifest Rebuild(StoreFolder folder, Manifest? committed)
    {
        if (committed is not null)
            committed = Manifest.Newest(committed, Archive.ReadManifest(folder.Disk, folder.Snapshot));
        var manifest = committed ?? ManifestIn(folder) ?? new Manifest();
        var days = Sources(folder).SelectMany(path => DaysIn(folder.Disk, path));

        // A later day is from a commit that was never acknowledged. Its bookings will come again.
        var lastRevision = committed?.Revision ?? long.MaxValue;
        var newest = new Dictionary<long, long>();
        var namedIds = manifest.SeriesIds.Values.ToHashSet();
        foreach (var day in days.Where(day => day.Revision <= lastRevision))
        {
            newest[day.Key] = Math.Max(day.Revision, newest.GetValueOrDefault(day.Key));
            if (day.Revision > manifest.Revision)
                manifest = manifest with { Revision = day.Revision };
            if (namedIds.Add(day.SeriesId))
                manifest = manifest with { SeriesIds = manifest.SeriesIds.SetItem($"recovered-{day.SeriesId}", day.SeriesId) };
        }
        var chosen = days.Where(day => newest.GetValueOrDefault(day.Key, -1) == day.Revision && newest.Remove(day.Key));
        return folder.Build(folder.Successor, manifest.NextInDatabase(), chosen);
    }

    private static string[] Sources(StoreFolder folder) => [folder.Snapshot, folder.Data, folder.Log];

    private static IEnumerable<byte[]> FramesIn(IDisk disk, string path, char kind)
    {
        if (!disk.Exists(path))
            yield break;
        using var file = disk.Open(path, writable: false);
        foreach (var frame in Frame.Scan(file, kind))
            yield return frame;
    }
}
