using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Format;
using LiteDB;
using LiteDB.Engine;

namespace HierEdge.Agent.Storage.Database;

/// <summary>
/// Day blocks and the manifest in LiteDB. Members throw IOException when the disk fails, and <see cref="DamageException"/> when
/// the files are damaged. After either exception the database can only be disposed.
/// </summary>
internal sealed class DayDatabase(IDisk disk, string path, bool writable, int maxLogPages = int.MaxValue) : IDisposable
{
    private const string DayCollection = "days", StateCollection = "state";
    private const string KeyField = "_id", FrameField = "b";
    private const long ManifestKey = 1;
    private const int CheckpointPages = 100;
    private const int DaysPerQuery = 256;

    // LiteDB's cache grows to 20 MiB and never shrinks, so an engine is replaced once it has seen this many pages.
    private const int MaxCachePages = 150;

    private readonly PageFiles files = new(disk, path, writable, maxLogPages);

    // The range has parameters, because LiteDB compiles every distinct expression and keeps it for ever.
    private readonly BsonExpression keyRange = BsonExpression.Create("_id BETWEEN @first AND @last", new BsonDocument());
    private readonly BsonExpression keyOrder = BsonExpression.Create(KeyField);
    private LiteEngine? engine;
    private long pagesAtEngineStart;
    private int logPagesBeforeWrite = int.MaxValue;

    /// <summary>The log's length before a failed write. That write's pages may be readable, yet not on the disk.</summary>
    public int TrustedLogPages => Math.Min(files.LogPages, logPagesBeforeWrite);

    /// <summary>Lays out an empty file.</summary>
    public void Initialise() => Transact(lite => lite.Pragma(Pragmas.CHECKPOINT, 0));

    /// <summary>Drops what follows the last whole transaction. Call this before the first write.</summary>
    public void TrimLog()
    {
        files.TruncateLog(files.LogPages);
        files.ThrowIfFaulted();
    }

    /// <summary>Reads only a few pages, which is enough to notice a truncated file.</summary>
    public Manifest ReadManifest()
    {
        files.Check(everyPage: false);
        var frames = Find(StateCollection, ManifestKey, ManifestKey, Query.Ascending, limit: 1);
        return (frames is [var frame] ? Manifest.Decode(frame, path) : null) ?? throw new DamageException("its counters are missing");
    }

    public DayBlock? Find(long key) => Find(key, key, Query.Ascending, limit: 1).FirstOrDefault();

    /// <summary>Every day from one key to another, inclusive, fetched in batches so that no query stays open.</summary>
    public static IEnumerable<DayBlock> Between(long first, long last, Func<long, long, int, List<DayBlock>> readEarliest)
    {
        while (first <= last)
        {
            var days = readEarliest(first, last, DaysPerQuery);
            foreach (var day in days)
                yield return day;
            if (days.Count < DaysPerQuery)
                break;
            first = days[^1].Key + 1;
        }
    }

    /// <summary>The first days from one key to another, inclusive.</summary>
    public List<DayBlock> Earliest(long first, long last, int limit) => Find(first, last, Query.Ascending, limit);

    /// <summary>The last days from one key to another, inclusive, latest first.</summary>
    public List<DayBlock> Latest(long first, long last, int limit) => Find(first, last, Query.Descending, limit);

    /// <summary>Every day in order of key, read from the disk and not from a cache, with every page checked.</summary>
    public IEnumerable<DayBlock> CheckedDays(long expectedCount)
    {
        files.Check(everyPage: true);
        CloseEngine();
        var count = 0L;
        foreach (var day in Between(0, long.MaxValue, Earliest))
        {
            count++;
            yield return day;
        }
        if (count != expectedCount)
            throw new DamageException($"it holds {count} days instead of {expectedCount}");
    }

    /// <summary>Writes sealed days and the manifest in one synced transaction. Returns the manifest with its new count.</summary>
    public Manifest Write(IReadOnlyCollection<DayBlock> days, Manifest manifest)
    {
        if (files.LogPages >= CheckpointPages)
            Checkpoint();
        Transact(lite =>
        {
            lite.BeginTrans();
            var added = lite.Upsert(DayCollection, days.Select(day => Document(day.Key, day.Encoded)), BsonAutoId.Int64);
            manifest = manifest with { DayCount = manifest.DayCount + added };
            lite.Upsert(StateCollection, [Document(ManifestKey, manifest.Encode())], BsonAutoId.Int64);
            return lite.Commit();
        });
        return manifest;
    }

    /// <summary>Moves the log's pages into the data file. Each transaction has synced them already.</summary>
    public void Checkpoint() => Use(lite => lite.Checkpoint());

    public void Dispose()
    {
        files.Dispose();
        CloseEngine();
    }

    private static BsonDocument Document(long key, byte[] frame) => new() { [KeyField] = key, [FrameField] = frame };

    private List<DayBlock> Find(long first, long last, int order, int limit) =>
        Find(DayCollection, first, last, order, limit).ConvertAll(frame =>
            DayBlock.Decode(frame) is { } day && day.Key >= first && day.Key <= last
                ? day
                : throw new DamageException("a stored day has a wrong checksum or key"));

    private List<byte[]> Find(string collection, long first, long last, int order, int limit) => Use(lite =>
    {
        keyRange.Parameters["first"] = first;
        keyRange.Parameters["last"] = last;
        var query = new Query { Where = { keyRange }, OrderBy = keyOrder, Order = order, Limit = limit };
        using var reader = lite.Query(collection, query);
        var frames = new List<byte[]>();
        while (reader.Read())
            frames.Add(reader.Current[FrameField].AsBinary ?? []);
        return frames;
    });

    private void Transact(Func<LiteEngine, bool> transaction)
    {
        logPagesBeforeWrite = files.LogPages;
        Use(transaction);
        files.SyncLog();
        files.ThrowIfFaulted();
        logPagesBeforeWrite = int.MaxValue;
    }

    private T Use<T>(Func<LiteEngine, T> work)
    {
        try
        {
            if (engine is null)
            {
                engine = new LiteEngine(new EngineSettings
                {
                    DataStream = new PageStream(files, isLog: false),
                    LogStream = new PageStream(files, isLog: true),
                    TempStream = Stream.Null,
                    Collation = Collation.Binary,
                });
                pagesAtEngineStart = files.PagesTransferred;
            }
            var result = work(engine);
            files.ThrowIfFaulted();
            if (files.PagesTransferred - pagesAtEngineStart > MaxCachePages)
                CloseEngine();
            return result;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            files.ThrowIfFaulted();
            throw new DamageException($"LiteDB cannot use it ({failure.Message})", failure);
        }
    }

    private void CloseEngine()
    {
        engine?.Dispose();
        engine = null;
    }
}
