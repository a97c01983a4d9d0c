using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Storage.Format;

/// <summary>A backup or snapshot: the manifest, then every day in order of key. Reading one needs no database.</summary>
internal static class Archive
{
    private const int DaysPerWrite = 128;

    /// <summary>The bytes of an archive, a piece at a time.</summary>
    public static IEnumerable<byte[]> Encode(Manifest manifest, IEnumerable<DayBlock> days)
    {
        yield return manifest.Encode();
        foreach (var batch in days.Chunk(DaysPerWrite))
        {
            var piece = new byte[batch.Length * DayBlock.Bytes];
            for (var i = 0; i < batch.Length; i++)
                batch[i].Encoded.CopyTo(piece, i * DayBlock.Bytes);
            yield return piece;
        }
    }

    /// <summary>Writes, syncs, reads back and renames, so that the path holds either the old file or a verified new one.</summary>
    public static void Write(IDisk disk, string path, IEnumerable<byte[]> pieces, SiteCopy? site)
    {
        using var partial = new PartialFile(disk, path + ".partial");
        using (var file = disk.Open(partial.Path, writable: true))
        {
            var offset = 0L;
            foreach (var piece in site is null ? pieces : pieces.Append(site.Encode()))
            {
                file.Write(offset, piece);
                offset += piece.Length;
            }
            file.Sync();
        }
        if (ReadManifest(disk, partial.Path) is not { } written || !IsWhole(disk, partial.Path, written)
            || (site is not null && SiteCopy.Read(disk, partial.Path) != site))
        {
            throw new IOException($"{partial.Path} did not read back whole. Try again, and check whether the disk is failing.");
        }
        partial.RenameTo(path);
    }

    /// <summary>Null if the file is absent or does not begin as an archive does.</summary>
    public static Manifest? ReadManifest(IDisk disk, string path)
    {
        if (!disk.Exists(path))
            return null;
        using var file = disk.Open(path, writable: false);
        Span<byte> head = stackalloc byte[Frame.HeadBytes];
        if (Frame.LengthOf(head[..file.Read(0, head)]) is not { } length || length > file.Length)
            return null;
        var frame = new byte[length];
        file.Read(0, frame);
        return Manifest.Decode(frame, path) is { } manifest && manifest.ArchivedAt != default ? manifest : null;
    }

    /// <summary>Whether the file holds as many intact days as its manifest says, in order of key.</summary>
    public static bool IsWhole(IDisk disk, string path, Manifest manifest)
    {
        var count = 0L;
        var previousKey = 0L;
        foreach (var day in DayBlock.Scan(disk, path))
        {
            if (day.Key <= previousKey)
                return false;
            count++;
            previousKey = day.Key;
        }
        return count == manifest.DayCount;
    }
}
