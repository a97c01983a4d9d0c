using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt.Refusals;

/// <summary>
/// Finds the topics on which a broker hangs up, and which would otherwise end every connection. A topic that was unanswered at a
/// hang-up is suspect, and its next message goes alone. If that ends the connection twice, the topic is held back. Safe for any thread.
/// </summary>
internal sealed class SuspectTopics(TimeProvider time)
{
    /// <summary>The limit of AWS IoT Core, which no broker announces.</summary>
    public const int UsualMaxSlashes = 7;

    private const int MaxSuspects = 1024;
    private const int HangUpsToHold = 2;

    // Deeper topics share this entry until the broker takes one, so that they do not cost two connections each.
    private const string DeepTopics = "#";

    // Each new try may cost the connection, so all held topics together get one in this time.
    private static readonly TimeSpan RetryInterval = TimeSpan.FromHours(1);

    private readonly Lock gate = new();
    private readonly Dictionary<string, Suspect> suspects = [];
    private bool takesDeepTopics;
    private TimeSpan nextRetry;

    public static bool IsDeep(string topic) => topic.AsSpan().Count('/') > UsualMaxSlashes;

    public bool Contains(string topic)
    {
        lock (gate)
            return suspects.ContainsKey(KeyOf(topic));
    }

    /// <summary>Why the topic must not be sent now. Null if it may be.</summary>
    public string? CauseOfHold(string topic)
    {
        lock (gate)
        {
            return suspects.GetValueOrDefault(KeyOf(topic)) is { HangUps: >= HangUpsToHold } held
                && (time.SinceBoot() < nextRetry || time.SinceBoot() < held.RetryAt) ? held.Cause : null;
        }
    }

    public void Add(string topic)
    {
        lock (gate)
        {
            if (suspects.Count < MaxSuspects)
                suspects.TryAdd(KeyOf(topic), new Suspect(0, "", default));
        }
    }

    /// <summary>Notes that the broker hung up on a message that went alone.</summary>
    public void HungUp(string topic, string cause)
    {
        lock (gate)
        {
            var hangUps = (suspects.GetValueOrDefault(KeyOf(topic))?.HangUps ?? 0) + 1;

            // A topic that has had its retry waits until each of the others has had one.
            var turns = hangUps > HangUpsToHold ? suspects.Values.Count(suspect => suspect.HangUps >= HangUpsToHold) : 1;
            suspects[KeyOf(topic)] = new Suspect(hangUps, cause, time.SinceBoot() + turns * RetryInterval);
            if (hangUps >= HangUpsToHold)
                nextRetry = time.SinceBoot() + RetryInterval;
        }
    }

    /// <summary>Notes that the connection outlived a message.</summary>
    public void Remove(string topic)
    {
        lock (gate)
        {
            suspects.Remove(KeyOf(topic));
            takesDeepTopics |= IsDeep(topic);
        }
    }

    public void Clear()
    {
        lock (gate)
            suspects.Clear();
    }

    private string KeyOf(string topic) => !takesDeepTopics && IsDeep(topic) ? DeepTopics : topic;

    private sealed record Suspect(int HangUps, string Cause, TimeSpan RetryAt);
}
