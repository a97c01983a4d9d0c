namespace HierEdge.Agent.Platform.Disk;

/// <summary>
/// Reads from a disk, and keeps every change in memory, so that whatever runs on it leaves that disk as it was. One thread at a time
/// may use it.
/// </summary>
internal sealed class OverlayDisk(IDisk disk) : IDisk
{
    private const int BlockBytes = 4096;

    /// <summary>A file may have 1 GiB of changes, which holds a rebuilt database of 7,000 meter-years.</summary>
    private const int MaxBlocks = (1 << 30) / BlockBytes;

    // A path with no content has been deleted or renamed.
    private readonly Dictionary<string, Content?> files = [];

    public bool Exists(string path) => files.TryGetValue(path, out var content) ? content is not null : disk.Exists(path);

    public void CreateFolder(string path)
    {
    }

    public IDiskFile Open(string path, bool writable)
    {
        var content = writable && !Exists(path) ? files[path] = new Content(null, 0) : ContentOf(path);
        return new OverlayFile(content, content.Original is { } original ? disk.Open(original, writable: false) : null);
    }

    public void Rename(string from, string to) => (files[to], files[from]) = (ContentOf(from), null);

    public void Delete(string path) => files[path] = null;

    public void SyncFolder(string path)
    {
    }

    // A real lock keeps writers out while the files are read. If there is no lock file, then no writer has the folder.
    public IDisposable? TryLock(string path) => disk.Exists(path) ? disk.TryLock(path) : Stream.Null;

    public long? FreeBytes(string folder) => disk.FreeBytes(folder);

    private Content ContentOf(string path)
    {
        if (files.TryGetValue(path, out var content))
            return content ?? throw new FileNotFoundException($"{path} does not exist.", path);
        using var original = disk.Open(path, writable: false);
        return files[path] = new Content(path, original.Length);
    }

    /// <summary>The start of a file on the disk, with the changed blocks on top of it.</summary>
    private sealed class Content(string? original, long length)
    {
        public string? Original => original;

        public long OriginalBytes { get; set; } = length;

        public long Length { get; set; } = length;

        public Dictionary<long, byte[]> Blocks { get; } = [];
    }

    private sealed class OverlayFile(Content content, IDiskFile? original) : IDiskFile
    {
        public long Length => content.Length;

        public int Read(long offset, Span<byte> buffer)
        {
            var total = (int)Math.Clamp(Length - offset, 0, buffer.Length);
            for (var at = 0; at < total;)
            {
                var (index, start) = Math.DivRem(offset + at, BlockBytes);
                var part = buffer.Slice(at, Math.Min(total - at, BlockBytes - (int)start));
                if (content.Blocks.TryGetValue(index, out var block))
                    block.AsSpan((int)start, part.Length).CopyTo(part);
                else
                    ReadOriginal(offset + at, part);
                at += part.Length;
            }
            return total;
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes)
        {
            for (var at = 0; at < bytes.Length;)
            {
                var (index, start) = Math.DivRem(offset + at, BlockBytes);
                var part = bytes.Slice(at, Math.Min(bytes.Length - at, BlockBytes - (int)start));
                part.CopyTo(ChangedBlock(index, isOverwritten: part.Length == BlockBytes).AsSpan((int)start));
                at += part.Length;
                content.Length = Math.Max(content.Length, offset + at);
            }
        }

        public void Truncate(long length)
        {
            content.Length = length;
            content.OriginalBytes = Math.Min(content.OriginalBytes, length);
            var (last, end) = Math.DivRem(length, BlockBytes);
            content.Blocks.GetValueOrDefault(last)?.AsSpan((int)end).Clear();
            foreach (var index in content.Blocks.Keys.Where(index => index > last).ToList())
                content.Blocks.Remove(index);
        }

        public void Sync()
        {
        }

        public void Dispose() => original?.Dispose();

        private byte[] ChangedBlock(long index, bool isOverwritten)
        {
            if (content.Blocks.TryGetValue(index, out var block))
                return block;
            if (content.Blocks.Count == MaxBlocks)
                throw new IOException("The changes do not fit in memory.", Libc.NoSpace);
            block = new byte[BlockBytes];
            if (!isOverwritten)
                ReadOriginal(index * BlockBytes, block);
            return content.Blocks[index] = block;
        }

        private void ReadOriginal(long offset, Span<byte> part)
        {
            part.Clear();
            if (offset < content.OriginalBytes)
                original?.Read(offset, part[..(int)Math.Min(part.Length, content.OriginalBytes - offset)]);
        }
    }
}
