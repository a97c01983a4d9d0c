using System.Text.Json;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Alerts.Watch;

/// <summary>The latest alerts that were raised or cleared, and the queue of those that are not delivered. Safe for any thread.</summary>
/// <param name="stored">What <paramref name="keep"/> was last given.</param>
/// <param name="keep">Takes each new state, for the next commit.</param>
/// <param name="log">Hears of dropped events.</param>
internal sealed class AlertHistory(JsonDocument? stored, Action<JsonDocument> keep, ILog log)
{
    // Every commit stores the events, so few are kept once they are delivered.
    public const int MaxShown = 50;
    public const int MaxWaiting = 500;
    public const int MaxMessageChars = 1000;

    private readonly Lock gate = new();
    private volatile StoredHistory state = StoredAlerts.DecodeHistory(stored, log);
    private volatile string? problem;

    /// <summary>Wakes the one sender, once new events are on disk.</summary>
    public Wakeup Added { get; } = new();

    /// <summary>The newest comes first.</summary>
    public AlertEvent[] Recent => [.. state.Events.TakeLast(MaxShown).Reverse()];

    /// <summary>The oldest event that is not delivered.</summary>
    public AlertEvent? Next => state is { Queue: { } queue } now ? Array.Find(now.Events, each => each.Id > queue.DoneThrough) : null;

    /// <summary>Null if nothing delivers the events.</summary>
    public WebhookStatus? Delivery => state is { Queue: { } queue } now
        ? new WebhookStatus((int)(LastId(now) - queue.DoneThrough), queue.Dropped, queue.LastSent, problem ?? queue.TestProblem)
        : null;

    /// <summary>What <see cref="Report"/> was last given.</summary>
    public string? ReportedProblem => problem;

    public static AlertHistory Of(SiteStore store) => new(store.AlertHistory, next => store.AlertHistory = next, store.Host.Log);

    /// <summary>Opens or closes the queue. A new queue starts empty, so that a new webhook is not sent the past.</summary>
    public void KeepQueue(bool isWanted)
    {
        if (isWanted != state.Queue is not null)
            Change(now => now with { Queue = isWanted ? new StoredQueue(LastId(now), 0, null) : null });
    }

    public void Add(IReadOnlyCollection<AlertState> changes, DateTimeOffset time, IReadOnlyCollection<string> simulatedNodes)
    {
        if (changes.Count == 0)
            return;
        Change(now =>
        {
            var events = changes.Select((change, index) => new AlertEvent(
                LastId(now) + 1 + index, time, !change.IsCleared, simulatedNodes.Contains(change.Alert.Node),
                change.Alert with { Message = Shortened(change.Alert.Message, MaxMessageChars) }));
            var added = now with { Events = [.. now.Events, .. events] };
            if (added.Queue is not { } queue || LastId(added) - queue.DoneThrough - MaxWaiting is not (> 0 and var excess))
                return added;
            log.Warning($"{MaxWaiting} alerts are waiting for the webhook, so the oldest {excess} will not be sent.");
            return added with { Queue = queue with { DoneThrough = queue.DoneThrough + excess, Dropped = queue.Dropped + excess } };
        });
    }

    public void Delivered(AlertEvent sent, DateTimeOffset time) => Change(now => now.Queue is { } queue
        ? now with { Queue = queue with { DoneThrough = Math.Max(queue.DoneThrough, sent.Id), LastSent = time, TestProblem = null } }
        : now);

    /// <summary>Says why the events cannot be delivered, or null when they can.</summary>
    public void Report(string? deliveryProblem) => problem = deliveryProblem;

    /// <summary>Says why a test message failed, or null if it was accepted. A failure is kept until a message is delivered.</summary>
    public void Tested(string? testProblem) =>
        Change(now => now.Queue is { } queue ? now with { Queue = queue with { TestProblem = testProblem } } : now);

    public static string Shortened(string text, int maxChars) =>
        text.Length <= maxChars ? text : text[..(maxChars - (char.IsHighSurrogate(text[maxChars - 2]) ? 2 : 1))] + "…";

    private static long LastId(StoredHistory history) => history.Events is [.., var last] ? last.Id : 0;

    private void Change(Func<StoredHistory, StoredHistory> change)
    {
        lock (gate)
        {
            var next = change(state);
            var waiting = (int)(LastId(next) - next.Queue?.DoneThrough ?? 0);
            next = next with { Events = [.. next.Events.TakeLast(Math.Max(MaxShown, waiting))] };
            keep(StoredAlerts.Encode(next));
            state = next;
        }
    }
}
