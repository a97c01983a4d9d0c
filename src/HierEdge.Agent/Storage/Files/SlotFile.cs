using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Files;

/// <summary>
/// A file of records that the agent can afford to lose. Each record has its own slot, so that a write or a bad sector affects
/// no other record.
/// </summary>
internal sealed class SlotFile(StoreFolder folder, string path, char kind)
{
    public const int SlotBytes = 40 * 1024;

    /// <summary>Null if the slot is empty or damaged.</summary>
    public byte[]? Read(int slot)
    {
        if (!folder.Disk.Exists(path))
            return null;
        using var file = folder.Disk.Open(path, writable: false);
        var head = new byte[Frame.HeadBytes];
        var offset = (long)slot * SlotBytes;
        if (offset + head.Length > file.Length)
            return null;
        file.Read(offset, head);
        if (Frame.LengthOf(head) is not { } length || length > SlotBytes)
            return null;
        var frame = new byte[length];
        file.Read(offset, frame);
        return Frame.IsIntact(frame, kind) ? Frame.Body(frame).ToArray() : null;
    }

    public void Write(int slot, ReadOnlySpan<byte> record)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(record.Length, SlotBytes - Frame.Overhead);
        var frame = new byte[Frame.Overhead + record.Length];
        record.CopyTo(Frame.Body(frame));
        Frame.Seal(frame, kind);
        using var file = folder.Disk.Open(path, writable: true);
        file.Write((long)slot * SlotBytes, frame);
        file.Sync();
        folder.Disk.SyncFolder(folder.Directory);
    }
}
