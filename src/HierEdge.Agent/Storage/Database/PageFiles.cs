using System.Runtime.ExceptionServices;
using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Format;
using static System.Buffers.Binary.BinaryPrimitives;

namespace HierEdge.Agent.Storage.Database;

/// <summary>
/// LiteDB's data file and log. This class adds syncs in the right order and a checksum on every page, so that LiteDB never
/// acts on a torn or overwritten page. The checksum is stored in place of the page's transaction number. That number means
/// nothing in the data file, and in the log it can be worked out from where each transaction ends.
/// </summary>
internal sealed class PageFiles : IDisposable
{
    public const int PageBytes = 8192;

    // Offsets in a LiteDB 5 page. Only the header page has the number of the last page.
    private const int TransactionAt = 14, EndsTransactionAt = 18, LastPageAt = 64;

    private readonly IDiskFile data;
    private readonly IDiskFile? log;
    private readonly List<LoggedPage> logged = [];
    private readonly byte[] scratch = new byte[PageBytes];
    private Exception? fault;

    /// <summary>Reads the log up to its last whole transaction within the limit. Writes nothing.</summary>
    public PageFiles(IDisk disk, string path, bool writable, int maxLogPages)
    {
        data = disk.Open(path, writable);
        try
        {
            log = writable || disk.Exists(LogOf(path)) ? disk.Open(LogOf(path), writable) : null;
            DataPages = data.Length / PageBytes;
            ReadLog(maxLogPages);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public long DataPages { get; private set; }

    public int LogPages => logged.Count;

    /// <summary>How many pages LiteDB has read and written, which bounds how many it has cached.</summary>
    public long PagesTransferred { get; private set; }

    private IDiskFile Log => log ?? throw new InvalidOperationException("The database is open for reading only.");

    public static string LogOf(string path) => path + "-log";

    /// <summary>Throws the first disk error or damaged page, even if LiteDB has caught or wrapped that exception.</summary>
    public void ThrowIfFaulted()
    {
        if (fault is not null)
            ExceptionDispatchInfo.Throw(fault);
    }

    public void Read(bool fromLog, long index, Span<byte> page)
    {
        ThrowIfFaulted();
        PagesTransferred++;
        try
        {
            // The log's copy of a page wins. LiteDB reads the header from the data file, where a power cut may have torn it.
            var logIndex = fromLog ? (int)index : logged.FindLastIndex(entry => entry.Page == index);
            var checksum = logIndex >= 0
                ? ReadIntact(Log, logIndex, LogSeed(logIndex), page)
                : ReadIntact(data, index, (uint)index, page);
            if (checksum is null)
                throw new DamageException(logIndex >= 0 ? $"page {logIndex} of its log is damaged" : $"its page {index} is damaged");
            WriteUInt32LittleEndian(page[TransactionAt..], fromLog ? logged[logIndex].Transaction : uint.MaxValue);
            if (!fromLog)
                page[EndsTransactionAt] = 0;
        }
        catch (Exception failure)
        {
            fault = failure;
            throw;
        }
    }

    public void Write(bool toLog, long index, ReadOnlySpan<byte> page)
    {
        PagesTransferred++;
        page.CopyTo(scratch);
        WriteUnlessFaulted(() =>
        {
            var transaction = ReadUInt32LittleEndian(scratch.AsSpan(TransactionAt));
            var checksum = ChecksumOf(scratch, toLog ? LogSeed((int)index) : (uint)index);
            WriteUInt32LittleEndian(scratch.AsSpan(TransactionAt), checksum);
            (toLog ? Log : data).Write(index * PageBytes, scratch);
            if (toLog)
                logged.Add(new LoggedPage(ReadUInt32LittleEndian(scratch), transaction, checksum));
            else
                DataPages = Math.Max(DataPages, index + 1);
        });
    }

    public void SyncData() => WriteUnlessFaulted(data.Sync);

    public void SyncLog() => WriteUnlessFaulted(Log.Sync);

    public void TruncateLog(int pages) => WriteUnlessFaulted(() =>
    {
        Log.Truncate((long)pages * PageBytes);
        Log.Sync();
        logged.RemoveRange(pages, logged.Count - pages);
    });

    /// <summary>Checks every page, or only those that a truncated file would lack.</summary>
    public void Check(bool everyPage)
    {
        Read(fromLog: false, 0, scratch);
        var lastPage = ReadUInt32LittleEndian(scratch.AsSpan(LastPageAt));
        for (var index = everyPage ? 1 : DataPages; index <= lastPage; index++)
            Read(fromLog: false, index, scratch);
        for (var index = 0; everyPage && index < LogPages; index++)
            Read(fromLog: true, index, scratch);
    }

    public void Dispose()
    {
        fault ??= new IOException("The database is closed.");
        data.Dispose();
        log?.Dispose();
    }

    // A write that throws leaves LiteDB's cache half changed, and its finalizer then ends the process. So the failure is
    // kept for ThrowIfFaulted, and nothing more reaches the disk.
    private void WriteUnlessFaulted(Action write)
    {
        try
        {
            if (fault is null)
                write();
        }
        catch (IOException failure)
        {
            fault = failure;
        }
    }

    private void ReadLog(int maxPages)
    {
        var committedPages = 0;
        var transaction = 1u;
        while (log is not null && LogPages < maxPages && ReadIntact(log, LogPages, LogSeed(LogPages), scratch) is { } checksum)
        {
            logged.Add(new LoggedPage(ReadUInt32LittleEndian(scratch), transaction, checksum));
            if (scratch[EndsTransactionAt] != 0)
            {
                committedPages = LogPages;
                transaction++;
            }
        }
        logged.RemoveRange(committedPages, LogPages - committedPages);
    }

    // Each checksum in the log builds on the one before, so a page left from an earlier log cannot pass.
    private uint LogSeed(int index) => index == 0 ? 0 : logged[index - 1].Checksum;

    /// <summary>Reads a page and returns its checksum. Null if the page is cut short or its checksum is wrong.</summary>
    private static uint? ReadIntact(IDiskFile file, long index, uint seed, Span<byte> page) =>
        file.Read(index * PageBytes, page) == PageBytes
        && ChecksumOf(page, seed) is var checksum && checksum == ReadUInt32LittleEndian(page[TransactionAt..])
            ? checksum
            : null;

    private static uint ChecksumOf(ReadOnlySpan<byte> page, uint seed) =>
        Crc32C.Of(page[EndsTransactionAt..], Crc32C.Of(page[..TransactionAt], seed));

    private readonly record struct LoggedPage(uint Page, uint Transaction, uint Checksum);
}
