using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Storage.Format;
using LiteDB;
using LiteDB.Engine;

namespace HierEdge.Agent.Storage.Database;

/// <summary>
/// Day blocks and the manifest in LiteDB. Throws IOException when the disk fails and <see cref="DamageException"/> when the
/// files are wrong; after either it can only be disposed.
/// </summary>
internal sealed class DayDatabase(IDisk disk, string path, bool writable, int maxLogPages = int.MaxValue) : IDisposable
{
    private const string Days = "days", States = "state", Id = "_id", Block = "b";
    private const long ManifestKey = 1;
    private const int CheckpointPages = 100;
    private const int DaysPerQuery = 256;

    // LiteDB's cache grows to 20 MiB and never shrinks, so an engine is replaced once it has seen this many pages.
    private const int CachePages = 150;

    private readonly PageFiles files = new(disk, path, writable, maxLogPages);

    // Parameters, because LiteDB compiles every distinct expression and keeps it for ever.
    private readonly BsonExpression keyRange = BsonExpression.Create("_id BETWEEN @first AND @last", new BsonDocument());
    private readonly BsonExpression keyOrder = BsonExpression.Create(Id);
    private LiteEngine? engine;
    private long trafficAtStart;
    private int logPagesBeforeWrite = int.MaxValue;

    /// <summary>The length of the log without a write that has failed, which may be readable yet not on the disk.</summary>
    public int TrustedLogPages => Math.Min(files.LogPages, logPagesBeforeWrite);

    /// <summary>Lays out an empty file.</summary>
    public void Initialise() => Transact(lite => lite.Pragma(Pragmas.CHECKPOINT, 0));

    /// <summary>Drops what follows the last whole transaction. Must come before the first write.</summary>
    public void TrimLog()
    {
        files.TruncateLog(files.LogPages);
        files.ThrowIfFaulted();
    }

    /// <summary>Reads a few pages only, yet notices a truncated file.</summary>
    public Manifest ReadManifest()
    {
        files.Check(everyPage: false);
        var frames = Find(States, ManifestKey, ManifestKey, Query.Ascending, limit: 1);
        return (frames is [var frame] ? Manifest.Decode(frame, path) : null) ?? throw new DamageException("its state is missing");
    }

    public DayBlock? Find(long key) => Find(key, key, Query.Ascending, limit: 1).FirstOrDefault();

    /// <summary>Every day from one key to another, inclusive, fetched in batches so that no query stays open.</summary>
    public static IEnumerable<DayBlock> Between(long first, long last, Func<long, long, int, List<DayBlock>> earliest)
    {
        while (first <= last)
        {
            var days = earliest(first, last, DaysPerQuery);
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
            var added = lite.Upsert(Days, days.Select(day => Document(day.Key, day.Encoded)), BsonAutoId.Int64);
            manifest = manifest with { DayCount = manifest.DayCount + added };
            lite.Upsert(States, [Document(ManifestKey, manifest.Encode())], BsonAutoId.Int64);
            return lite.Commit();
        });
        return manifest;
    }

    /// <summary>Moves the log, which every transaction has left synced, into the data file.</summary>
    public void Checkpoint() => Use(lite => lite.Checkpoint());

    public void Dispose()
    {
        files.Dispose();
        CloseEngine();
    }

    private static BsonDocument Document(long key, byte[] frame) => new() { [Id] = key, [Block] = frame };

    private List<DayBlock> Find(long first, long last, int order, int limit) =>
        Find(Days, first, last, order, limit).ConvertAll(frame =>
            DayBlock.Decode(frame) is { } day && day.Key >= first && day.Key <= last
                ? day
                : throw new DamageException("a day's checksum or key is wrong"));

    private List<byte[]> Find(string collection, long first, long last, int order, int limit) => Use(lite =>
    {
        keyRange.Parameters["first"] = first;
        keyRange.Parameters["last"] = last;
        var query = new Query { Where = { keyRange }, OrderBy = keyOrder, Order = order, Limit = limit };
        using var reader = lite.Query(collection, query);
        var frames = new List<byte[]>();
        while (reader.Read())
            frames.Add(reader.Current[Block].AsBinary ?? []);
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
                trafficAtStart = files.Traffic;
            }
            var result = work(engine);
            files.ThrowIfFaulted();
            if (files.Traffic - trafficAtStart > CachePages)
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
