using static HierEdge.Agent.Storage.Database.PageFiles;

namespace HierEdge.Agent.Storage.Database;

/// <summary>The data file or the log, as the stream that LiteDB needs. It moves whole pages and buffers nothing.</summary>
internal sealed class PageStream(PageFiles files, bool isLog) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Length => (isLog ? files.LogPages : files.DataPages) * PageBytes;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        files.Read(isLog, NextPage(count), buffer.AsSpan(offset, count));
        return count;
    }

    public override void Write(byte[] buffer, int offset, int count) =>
        files.Write(isLog, NextPage(count), buffer.AsSpan(offset, count));

    // The log is synced once per commit, by the database.
    public override void Flush()
    {
        if (!isLog)
            files.SyncData();
    }

    public override void SetLength(long value)
    {
        if (!isLog)
            throw new NotSupportedException("Only the log is ever truncated.");
        files.TruncateLog((int)(value / PageBytes));
    }

    public override long Seek(long offset, SeekOrigin origin) => Position = offset + origin switch
    {
        SeekOrigin.Current => Position,
        SeekOrigin.End => Length,
        _ => 0,
    };

    // Refusing part of a page also stops LiteDB from marking a file as invalid, so a damaged file stays as it was found.
    private long NextPage(int count)
    {
        if (count != PageBytes || Position % PageBytes != 0)
            throw new NotSupportedException("Only whole pages are read and written.");
        Position += PageBytes;
        return Position / PageBytes - 1;
    }
}
