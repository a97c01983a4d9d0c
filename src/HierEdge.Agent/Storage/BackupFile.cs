using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage;

/// <summary>A backup that has been read through and found whole.</summary>
/// <param name="Path">Where the file is.</param>
/// <param name="Manifest">The series and the agent's state when the backup was made.</param>
/// <param name="Site">Null for a snapshot, and for a backup of a version that did not copy the site file.</param>
internal sealed record BackupFile(string Path, Manifest Manifest, SiteCopy? Site)
{
    private const int PieceBytes = 64 << 10;

    /// <summary>Whether a file begins as a backup does.</summary>
    public static bool IsOne(IDisk disk, string path) => Archive.ReadManifest(disk, path) is not null;

    /// <exception cref="InputException">The file is not a backup, is damaged or is of a newer format.</exception>
    public static BackupFile Read(IDisk disk, string path)
    {
        if (!disk.Exists(path))
            throw new InputException($"{path} does not exist. Name a file that 'hieredge backup' wrote.");
        var manifest = Archive.ReadManifest(disk, path)
            ?? throw new InputException($"{path} is not a backup, or is damaged. Name a file that 'hieredge backup' wrote.");
        return Archive.IsWhole(disk, path, manifest)
            ? new BackupFile(path, manifest, SiteCopy.Read(disk, path))
            : throw new InputException($"{path} is damaged or incomplete. Use another backup.");
    }

    /// <summary>Writes and verifies what <see cref="Store.SendBackup"/> sends.</summary>
    public static void Receive(Stream sent, IDisk disk, string path, SiteCopy site) => Archive.Write(disk, path, PiecesOf(sent), site);

    private static IEnumerable<byte[]> PiecesOf(Stream sent)
    {
        var buffer = new byte[PieceBytes];
        while (sent.Read(buffer) is > 0 and var count)
            yield return buffer[..count];
    }
}
