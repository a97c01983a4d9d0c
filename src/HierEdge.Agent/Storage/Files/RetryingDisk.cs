using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Storage.Files;

/// <summary>
/// Tries a failed read again. A block that stays unreadable while the disk can read other files is a bad sector, and reads as
/// zeros, so that checksums make it damage like any other. A disk that fails as a whole still throws.
/// </summary>
/// <param name="disk">The disk itself.</param>
/// <param name="witnesses">Files that show whether the disk can read at all.</param>
internal sealed class RetryingDisk(IDisk disk, IReadOnlyList<string> witnesses) : IDisk
{
    private const int BlockBytes = 4096;
    private const int Attempts = 3;

    public bool Exists(string path) => disk.Exists(path);

    public IReadOnlyList<string> FilesIn(string folder) => disk.FilesIn(folder);

    public void CreateFolder(string path) => disk.CreateFolder(path);

    public IDiskFile Open(string path, bool writable) => new PatientFile(disk.Open(path, writable), () => ReadsOtherThan(path));

    public void Rename(string from, string to) => disk.Rename(from, to);

    public void Delete(string path) => disk.Delete(path);

    public void SyncFolder(string path) => disk.SyncFolder(path);

    public IDisposable? TryLock(string path) => disk.TryLock(path);

    public long? FreeBytes(string folder) => disk.FreeBytes(folder);

    private bool ReadsOtherThan(string path) => witnesses.Any(witness =>
    {
        try
        {
            if (witness == path)
                return false;
            using var file = disk.Open(witness, writable: false);
            return file.Read(0, stackalloc byte[1]) == 1;
        }
        catch (IOException)
        {
            return false;
        }
    });

    private sealed class PatientFile(IDiskFile file, Func<bool> diskReads) : IDiskFile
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
            for (var attempt = 0; attempt < Attempts; attempt++)
            {
                try
                {
                    file.Read(offset, block);
                    return;
                }
                catch (IOException)
                {
                    if (!diskReads())
                        throw;
                }
            }
            block.Clear();
        }
    }
}
