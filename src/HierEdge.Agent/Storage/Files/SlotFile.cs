using HierEdge.Agent.Storage.Format;

namespace HierEdge.Agent.Storage.Files;

/// <summary>Records that can be done without, each in a slot of its own, so that a write or a bad sector touches no other.</summary>
internal sealed class SlotFile(StoreFolder folder, string path, char kind)
{
    public const int SlotBytes = 40 * 1024;

    /// <summary>Null if the slot is empty or damaged.</summary>
    public byte[]? Read(int slot)
    {
        if (!folder.Disk.Exists(path))
            return null;
        using var file = folder.Disk.Open(path, writable: false);
        var (head, offset) = (new byte[Frame.HeadBytes], (long)slot * SlotBytes);
        if (offset + head.Length > file.Length)
            return null;
        file.Read(offset, head);
        if (Frame.LengthOf(head) is not { } length || length > SlotBytes)
            return null;
        var frame = new byte[length];
        file.Read(offset, frame);
        return Frame.IsSound(frame, kind) ? Frame.Body(frame).ToArray() : null;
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
