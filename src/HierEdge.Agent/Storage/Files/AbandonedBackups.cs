namespace HierEdge.Agent.Storage.Files;

/// <summary>Removes the copies that the agent wrote for a <c>hieredge backup</c> that never fetched them.</summary>
internal sealed class AbandonedBackups(StoreFolder folder)
{
    private HashSet<string> seen = [];

    /// <summary>Removes every copy. Call this just after locking the store, when no command can be fetching one.</summary>
    public void RemoveAll() => Remove(_ => true);

    /// <summary>Removes the copies that the last call saw too. A command may still be fetching a newer one.</summary>
    public void RemoveOld() => Remove(seen.Contains);

    private static bool IsCopy(string path) =>
        Path.GetFileName(path).Split('-', '.') is ["backup", var id, .., "partial"] && Guid.TryParseExact(id, "N", out _);

    private void Remove(Func<string, bool> isAbandoned)
    {
        try
        {
            var copies = folder.Disk.FilesIn(folder.Directory).Where(IsCopy).ToHashSet();
            foreach (var path in copies.Where(isAbandoned))
                folder.Disk.Delete(path);
            seen = [.. copies.Where(path => !isAbandoned(path))];
        }
        catch (IOException)
        {
            // The next snapshot or start tries again.
        }
    }
}
