namespace HierEdge.Agent.Platform.Disk;

/// <summary>A file that is being written. Disposing removes it unless it was renamed, so that it cannot keep a disk full.</summary>
internal sealed class PartialFile : IDisposable
{
    private readonly IDisk disk;

    public PartialFile(IDisk disk, string path)
    {
        this.disk = disk;
        Path = path;
        disk.Delete(path);
    }

    public string Path { get; }

    /// <summary>Renames the file, which must be synced, and syncs its folder.</summary>
    public void RenameTo(string finalPath)
    {
        disk.Rename(Path, finalPath);
        disk.SyncFolder(System.IO.Path.GetDirectoryName(finalPath) is { Length: > 0 } folder ? folder : ".");
    }

    public void Dispose()
    {
        try
        {
            disk.Delete(Path);
        }
        catch (IOException)
        {
            // The next attempt removes it.
        }
    }
}
