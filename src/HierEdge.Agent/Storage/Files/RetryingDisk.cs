using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Storage.Files;

/// <summary>
/// Tries a failed read again. A block that stays unreadable while the disk can read other files is a bad sector. It reads as
/// zeros, so that its checksum fails and recovery repairs it. If the whole disk fails, the read still throws.
/// </summary>
/// <param name="disk">The disk itself.</param>
/// <param name="probePaths">Files that show whether the disk can read at all.</param>
internal sealed class RetryingDisk(IDisk disk, IReadOnlyList<string> probePaths) : IDisk
{
    private const int BlockBytes = 4096;
    private const int MaxAttempts = 3;

    public bool Exists(string path) => disk.Exists(path);

    public void CreateFolder(string path) => disk.CreateFolder(path);

    public IDiskFile Open(string path, bool writable) => new RetryingFile(disk.Open(path, writable), () => CanReadAnother(path));

    public void Rename(string from, string to) => disk.Rename(from, to);

    public void Delete(string path) => disk.Delete(path);

    public void SyncFolder(string path) => disk.SyncFolder(path);

    public IDisposable? TryLock(string path) => disk.TryLock(path);

    public long? FreeBytes(string folder) => disk.FreeBytes(folder);

    private bool CanReadAnother(string path) => probePaths.Any(probePath =>
    {
        try
        {
            if (probePath == path)
                return false;
            using var file = disk.Open(probePath, writable: false);
            return file.Read(0, stackalloc byte[1]) == 1;
        }
        catch (IOException)
        {
            return false;
        }
    });

    private sealed class RetryingFile(IDiskFile file, Func<bool> canReadAnother) : IDiskFile
    {
        public long Length => file.Length;

        public int Read(long offset, Span<byte> buffer)
        {
            try
            {
                return file.Read(offset, buffer);
            }
            catch (IOException)
            {
                var length = (int)Math.Clamp(Length - offset, 0, buffer.Length);
                for (var at = 0; at < length;)
                {
                    var count = (int)Math.Min(length - at, BlockBytes - (offset + at) % BlockBytes);
                    ReadBlock(offset + at, buffer.Slice(at, count));
                    at += count;
                }
                return length;
            }
        }

        public void Write(long offset, ReadOnlySpan<byte> bytes) => file.Write(offset, bytes);

        public void Truncate(long length) => file.Truncate(length);

        public void Sync() => file.Sync();

        public void Dispose() => file.Dispose();

        private void ReadBlock(long offset, Span<byte> block)
        {
            for (var attempt = 0; attempt < MaxAttempts; attempt++)
            {
                try
                {
                    file.Read(offset, block);
                    return;
                }
                catch (IOException)
                {
                    if (!canReadAnother())
                        throw;
                }
            }
            block.Clear();
        }
    }
}
