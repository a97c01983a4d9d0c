using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Files;

/// <summary>
/// Keeps the last commit's manifest outside the database. There are two copies, because most commits are written nowhere else,
/// and losing one file must not lower a total.
/// </summary>
internal sealed class HighWaterFiles(StoreFolder folder)
{
    private readonly HighWaterFile[] files = [.. folder.HighWaterPaths.Select(path => new HighWaterFile(folder, path))];

    /// <summary>Null if neither file has an intact manifest.</summary>
    public Manifest? Read() => Manifest.Newest(files.Select(file => file.Read()));

    public void Sync() => Array.ForEach(files, file => file.Sync());

    public void Write(Manifest manifest)
    {
        var frame = manifest.Encode();
        Array.ForEach(files, file => file.Write(frame));

        // The slots swap only after both writes. A commit that failed halfway is repeated under the same revision, and must
        // overwrite its first attempt.
        Array.ForEach(files, file => file.SwapSlots());
    }
}

/// <summary>
/// One high-water file. Writes alternate between two slots, so a torn write leaves the previous manifest intact.
/// The slots own alternate blocks of the file, so that either slot can grow without moving the other.
/// </summary>
internal sealed class HighWaterFile(StoreFolder folder, string path)
{
    private const int BlockBytes = 4096;

    // After a failed sync, the kernel's cache may show bytes that the card never got.
    private readonly bool[] isSynced = new bool[2];
    private int spareSlot;

    /// <summary>Null if the file is absent, or neither slot is intact.</summary>
    public Manifest? Read()
    {
        if (!folder.Disk.Exists(path))
            return null;
        using var file = folder.Disk.Open(path, writable: false);
        var first = ReadSlot(file, 0);
        var newest = Manifest.Newest(first, ReadSlot(file, 1));
        spareSlot = first is not null && ReferenceEquals(newest, first) ? 1 : 0;
        return newest;
    }

    /// <summary>Syncs what a killed process wrote. Until then, the spare slot may be the only slot that is on the disk.</summary>
    public void Sync()
    {
        using var file = folder.Disk.Open(path, writable: true);
        file.Sync();
    }

    /// <summary>Fills the spare slot. Blocks that it holds already are skipped, so a large state costs only what changed.</summary>
    public void Write(byte[] frame)
    {
        using var file = folder.Disk.Open(path, writable: true);
        if (file.Length == 0)
            folder.Disk.SyncFolder(folder.Directory);
        var maySkip = isSynced[spareSlot];
        isSynced[spareSlot] = false;
        Span<byte> block = stackalloc byte[BlockBytes], stored = stackalloc byte[BlockBytes];
        for (var at = 0; at < frame.Length; at += BlockBytes)
        {
            // Only whole blocks are written. To write part of a block the kernel must read it, which fails on a bad sector.
            block.Clear();
            BlockAt(frame, at).CopyTo(block);
            var offset = OffsetOf(spareSlot, at);
            if (at == 0 || !maySkip || !stored[..file.Read(offset, stored)].SequenceEqual(block))
                file.Write(offset, block);
        }
        file.Sync();
        isSynced[spareSlot] = true;
    }

    /// <summary>Keeps what was just written, and makes the other slot the spare one.</summary>
    public void SwapSlots() => spareSlot = 1 - spareSlot;

    private Manifest? ReadSlot(IDiskFile file, int slot)
    {
        Span<byte> head = stackalloc byte[Frame.HeadBytes];
        if (Frame.LengthOf(head[..file.Read(OffsetOf(slot, 0), head)]) is not { } length || length > file.Length)
            return null;
        var frame = new byte[length];
        for (var at = 0; at < length; at += BlockBytes)
            file.Read(OffsetOf(slot, at), BlockAt(frame, at));
        return Manifest.Decode(frame, path);
    }

    private static long OffsetOf(int slot, int at) => 2L * at + slot * BlockBytes;

    private static Span<byte> BlockAt(byte[] frame, int at) => frame.AsSpan(at, Math.Min(BlockBytes, frame.Length - at));
}
