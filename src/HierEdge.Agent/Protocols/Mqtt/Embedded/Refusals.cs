using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

internal enum Refusal
{
    Packet,
    Connection,
    Subscription,
    Retained,
    Queued,
}

/// <summary>What the embedded broker has refused at its limits, since it was started.</summary>
internal sealed record RefusalCounts(long Packets, long Connections, long Subscriptions, long Retained, long Queued)
{
    public static readonly RefusalCounts None = new(0, 0, 0, 0, 0);

    public long Total() => Packets + Connections + Subscriptions + Retained + Queued;

    /// <summary>Lists the counts that are not zero.</summary>
    public string Describe()
    {
        (long Count, string What)[] kinds =
        [
            (Packets, "packet(s) that were too large"), (Connections, "connection(s)"), (Subscriptions, "subscription(s)"),
            (Retained, "message(s) to retain"), (Queued, "message(s) for slow subscribers"),
        ];
        return string.Join(", ", kinds.Where(kind => kind.Count > 0).Select(kind => $"{kind.Count} {kind.What}"));
    }
}

/// <summary>Counts refusals, and logs each kind at most once an hour. Safe for any thread.</summary>
internal sealed class Refusals(ILog? log, TimeProvider time)
{
    private const int MaxNameChars = 64;
    private static readonly TimeSpan LogInterval = TimeSpan.FromHours(1);

    private readonly Lock gate = new();
    private readonly Dictionary<Refusal, long> counts = [], loggedAt = [];

    public RefusalCounts Counts
    {
        get
        {
            lock (gate)
            {
                return new(Of(Refusal.Packet), Of(Refusal.Connection), Of(Refusal.Subscription), Of(Refusal.Retained), Of(Refusal.Queued));
            }
        }
    }

    /// <param name="kind">The limit that was met.</param>
    /// <param name="client">Its id or its address.</param>
    public void Count(Refusal kind, string client)
    {
        lock (gate)
        {
            counts[kind] = Of(kind) + 1;
            if (loggedAt.TryGetValue(kind, out var then) && time.GetElapsedTime(then) < LogInterval)
                return;
            loggedAt[kind] = time.GetTimestamp();
        }

        // The client chooses its id, so the id must not be able to forge a line of the log.
        var name = string.Concat(client.Take(MaxNameChars).Select(letter => char.IsControl(letter) ? '?' : letter));
        log?.Warning($"The embedded broker {Describe(kind, $"'{name}'")} This is logged once an hour; 'hieredge status' counts it.");
    }

    private static string Describe(Refusal kind, string client) => kind switch
    {
        Refusal.Packet => $"refused a packet from {client}, because it is too large.",
        Refusal.Connection => $"refused {client}, because there are too many connections.",
        Refusal.Subscription => $"refused a subscription of {client}, because there are too many.",
        Refusal.Retained => $"passed on a message from {client}, but has no room to retain it.",
        _ => $"dropped a message for {client}, which reads too slowly or has left.",
    };

    private long Of(Refusal kind) => counts.GetValueOrDefault(kind);
}
