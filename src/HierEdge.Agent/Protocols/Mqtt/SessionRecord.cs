using System.Text.Json;
using System.Text.Json.Serialization;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>
/// What the agent knows of the session that the broker keeps for it. A broker cannot be asked, so this is kept in a file.
/// Safe for any thread.
/// </summary>
/// <param name="owner">Names the broker and the client. A file with another owner says nothing about this session.</param>
/// <param name="path">Null keeps the record in memory only.</param>
/// <param name="log">Hears that the file cannot be written.</param>
internal sealed class SessionRecord(string owner, string? path, ILog log)
{
    public const string FileName = "mqtt-session.json";

    // A broker repeats only the messages that it had in flight, and those are far fewer.
    private const int MaxReceipts = 1024;
    private const int MaxFileBytes = 16 << 20;

    private readonly Lock gate = new();
    private Queue<long> receipts = [];
    private volatile string[]? filters;
    private byte[] onDisk = [];

    /// <summary>The session's subscriptions. Null if no session is known, so that any which the broker has must be discarded.</summary>
    public string[]? Filters => filters;

    public void Load()
    {
        try
        {
            if (filters is not null || !File.Exists(path) || new FileInfo(path).Length > MaxFileBytes)
                return;
            onDisk = File.ReadAllBytes(path);
            if (JsonSerializer.Deserialize(onDisk, SessionJson.Default.SavedSession) is not { } saved || saved.Owner != owner)
                return;
            lock (gate)
                receipts = new Queue<long>(saved.Receipts.TakeLast(MaxReceipts));
            filters = [.. saved.Filters.OfType<string>()];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            log.Warning($"Cannot read {path}, so messages that the broker has kept for the agent are discarded: {error.Message}");
        }
    }

    public void Subscribed(string[] current)
    {
        filters = current;
        Save(withReceipts: false);
    }

    public bool HasReceipt(long receipt)
    {
        lock (gate)
            return receipts.Contains(receipt);
    }

    /// <summary>Notes a message that was handled. If its acknowledgement is lost, the broker sends it again.</summary>
    public void AddReceipt(long receipt)
    {
        lock (gate)
        {
            if (receipts.Count == MaxReceipts)
                receipts.Dequeue();
            receipts.Enqueue(receipt);
        }
    }

    /// <summary>Writes the file if it would change. The receipts are needed only if the broker may lack an acknowledgement.</summary>
    public void Save(bool withReceipts)
    {
        if (path is null || filters is not { } current)
            return;
        byte[] json;
        lock (gate)
        {
            var session = new SavedSession(owner, current, withReceipts ? [.. receipts] : []);
            json = JsonSerializer.SerializeToUtf8Bytes(session, SessionJson.Default.SavedSession);
        }
        if (json.AsSpan().SequenceEqual(onDisk))
            return;
        try
        {
            using (var file = File.Create($"{path}.new"))
            {
                file.Write(json);
                file.Flush(flushToDisk: true);
            }
            File.Move($"{path}.new", path, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last kind is how .NET reports a limit on the size of files.
            log.Warning($"Cannot write {path}, so messages that are sent during the next restart may be lost: {error.Message}");
        }
        onDisk = json;
    }
}

/// <summary>The file of a <see cref="SessionRecord"/>.</summary>
internal sealed record SavedSession(string Owner, string[] Filters, long[] Receipts);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(SavedSession))]
internal sealed partial class SessionJson : JsonSerializerContext;
