namespace HierEdge.Agent.Platform.Disk;

/// <summary>Every file operation of the store, so that tests can cut the power. Any failure is an IOException.</summary>
internal interface IDisk
{
    bool Exists(string path);

    /// <summary>Creates a folder and its parents, if they are absent.</summary>
    void CreateFolder(string path);

    /// <summary>Opens a file. One that is opened for writing is created if it is absent.</summary>
    IDiskFile Open(string path, bool writable);

    /// <summary>Replaces <paramref name="to"/> in one step.</summary>
    void Rename(string from, string to);

    /// <summary>Does nothing if the file is absent.</summary>
    void Delete(string path);

    /// <summary>Until this returns, a power cut can undo the creation, renaming or deletion of the folder's files.</summary>
    void SyncFolder(string path);

    /// <summary>Locks a file until the result is disposed or the process ends. Null if it is locked already.</summary>
    IDisposable? TryLock(string path);

    /// <summary>The free space in a folder. Null if the file system does not report it.</summary>
    long? FreeBytes(string folder);
}

/// <summary>An open file, with no buffer of its own.</summary>
internal interface IDiskFile : IDisposable
{
    long Length { get; }

    /// <summary>Fills the buffer, unless the file ends first. Returns the number of bytes read.</summary>
    int Read(long offset, Span<byte> buffer);

    void Write(long offset, ReadOnlySpan<byte> bytes);

    void Truncate(long length);

    /// <summary>Until this returns, a power cut can lose or tear any write since the last sync.</summary>
    void Sync();
}
