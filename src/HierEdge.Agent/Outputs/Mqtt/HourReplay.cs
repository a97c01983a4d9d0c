using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Sends closed hours from the store, in order. The store is the queue, so an outage costs no memory.</summary>
internal sealed class HourReplay(Site site, IBrokerLink link, IClosedHours hours, DateTimeOffset cursor)
{
    private readonly Messages messages = new(site);
    private readonly AcknowledgedHours acknowledged = new(site.Hierarchy.Count);
    private readonly Lock gate = new();
    private DateTimeOffset cursor = cursor;
    private Task latestTurn = Task.CompletedTask;

    // The earliest hour changed since the batch in flight was asked for. The batch may be stale from there on.
    private DateTimeOffset staleFrom;

    /// <summary>Every hour before this one has been acknowledged.</summary>
    public DateTimeOffset Cursor
    {
        get
        {
            lock (gate)
                return cursor;
        }
    }

    public void Rewind(DateTimeOffset earliest)
    {
        var hour = site.Hours.StartOf(earliest);
        lock (gate)
            (cursor, staleFrom) = (Earlier(cursor, hour), Earlier(staleFrom, hour));
    }

    /// <summary>Sends until there is nothing more or the broker is gone. One call at a time.</summary>
    public async Task CatchUpAsync(CancellationToken cancellation)
    {
        while (link.State.IsConnected && await InTurnAsync(() => SendNextBatchAsync(cancellation)))
            cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// Sends the first hours of a request again, leaving the cursor alone: as many whole hours as fit in a number of messages,
    /// and at least one. Returns what it sent, or null if the broker is gone.
    /// </summary>
    public Task<List<NodeHour>?> ResendAsync(HourRequest request, int most, CancellationToken cancellation) => InTurnAsync(async () =>
    {
        if (!link.State.IsConnected)
            return null;
        var batch = await hours.NextAsync(request.From, cancellation);
        var due = batch.Select(record => record.Hour.Start).Distinct().Take(Math.Max(1, most / site.Hierarchy.Count)).ToHashSet();
        var records = batch.Where(record => due.Contains(record.Hour.Start) && record.Hour.Start < request.To).ToList();

        // Subscribers are about to hold a value other than the one that we remember.
        records.FindAll(record => !acknowledged.Contains(record)).ForEach(acknowledged.Forget);
        var finite = records.FindAll(record => double.IsFinite(record.Hour.Kwh));
        return await link.PublishAsync(finite.Select(messages.Hourly)) == finite.Count ? records : null;
    });

    /// <summary>Reading and sending are one step, or an hour read before a correction could be sent after it, and win.</summary>
    private Task<T> InTurnAsync<T>(Func<Task<T>> step)
    {
        async Task<T> After(Task previous)
        {
            await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
            return await step();
        }

        lock (gate)
        {
            var turn = After(latestTurn);
            latestTurn = turn;
            return turn;
        }
    }

    /// <summary>Says whether to go on.</summary>
    private async Task<bool> SendNextBatchAsync(CancellationToken cancellation)
    {
        var batch = await hours.NextAsync(BeginBatch(), cancellation);
        if (batch.Count == 0)
            return false;

        var firstUnacknowledged = await SendAsync(batch);
        lock (gate)
            cursor = Earlier(firstUnacknowledged?.Hour.Start ?? batch[^1].Hour.Start + HourGrid.Hour, staleFrom);
        return firstUnacknowledged is null;
    }

    private static DateTimeOffset Earlier(DateTimeOffset one, DateTimeOffset other) => one < other ? one : other;

    private DateTimeOffset BeginBatch()
    {
        lock (gate)
        {
            staleFrom = DateTimeOffset.MaxValue;
            return cursor;
        }
    }

    /// <summary>Returns the first record that the broker did not acknowledge, if any.</summary>
    private async Task<NodeHour?> SendAsync(IReadOnlyList<NodeHour> batch)
    {
        var news = batch.Where(record => double.IsFinite(record.Hour.Kwh) && !acknowledged.Contains(record)).ToList();

        // A message may arrive without its acknowledgement, and subscribers then no longer hold the value that we remember.
        news.ForEach(acknowledged.Forget);
        var count = await link.PublishAsync(news.Select(messages.Hourly));
        foreach (var record in news.Take(count))
            acknowledged.Add(record);
        return news.ElementAtOrDefault(count);
    }
}
