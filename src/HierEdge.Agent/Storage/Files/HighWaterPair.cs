using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Files;

/// <summary>The last commit, in two files. Most commits go nowhere else, and losing one file must not lower a total.</summary>
internal sealed class HighWaterPair(StoreFolder folder)
{
    private readonly HighWaterFile[] files = [.. folder.HighWaterFiles.Select(path => new HighWaterFile(folder, path))];

    /// <summary>Null if neither file has a sound copy.</summary>
    public Manifest? Read() => Manifest.Newest(files.Select(file => file.Read()));

    public void Settle() => Array.ForEach(files, file => file.Settle());

    public void Write(Manifest manifest)
    {
        var frame = manifest.Encode();
        Array.ForEach(files, file => file.Write(frame));

        // Only now: a commit that failed halfway comes again under the same revision, and must overwrite its first attempt.
        Array.ForEach(files, file => file.Turn());
    }
}
