using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Sends closed hours from the store, in order. The store is the queue, so an outage costs no memory.</summary>
internal sealed class HourReplay(ISiteFeed feed, IBrokerLink link, SiteMessages messages)
{
    private readonly AcknowledgedHours acknowledged = new(feed.Site.Hierarchy.Count);

    // Reading and sending are one turn. Otherwise an hour that was read before a correction could be sent after it, and replace it.
    private readonly AsyncTurns turns = new();

    // The first refused hour of each node. Its later hours wait behind that one, and the other nodes go on.
    private readonly Dictionary<string, DateTimeOffset> refusedFrom = [];
    private readonly SiteTopics topics = new(feed.Site.Id);

    /// <summary>Sends until there is nothing more or the broker is gone. Only one call may run at a time.</summary>
    public async Task CatchUpAsync(CancellationToken cancellation)
    {
        if (!link.State.IsConnected)
            return;
        await turns.RunAsync(RetryRefusedAsync);
        while (link.State.IsConnected && await turns.RunAsync(SendNextBatchAsync))
            cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// Sends the first hours of a request again, and leaves the cursor alone. It sends as many whole hours as fit in a number of
    /// messages, and at least one. Returns those hours and the nodes that the broker refused, or null if the broker is gone.
    /// </summary>
    public Task<ResentHours?> ResendAsync(HourRequest request, int maxMessages) => turns.RunAsync(async () =>
    {
        if (!link.State.IsConnected)
            return null;
        var batch = await feed.ClosedHoursAsync(request.From);
        var hourCount = Math.Max(1, maxMessages / feed.Site.Hierarchy.Count);
        var due = batch.Select(record => record.Hour.Start).Distinct().Take(hourCount).ToHashSet();
        var records = batch.Where(record => due.Contains(record.Hour.Start) && record.Hour.Start < request.To).ToList();
        var wanted = records.FindAll(record => request.Nodes?.Contains(record.Node) != false);

        // Subscribers are about to get a value that differs from the acknowledged one.
        wanted.FindAll(record => !acknowledged.Contains(record)).ForEach(acknowledged.Forget);
        return await OfferAsync(wanted.FindAll(record => double.IsFinite(record.Hour.Kwh))) is { } refused
            ? new ResentHours(records, refused)
            : null;
    });

    /// <summary>Returns the nodes that the broker refused, or null if the broker is gone.</summary>
    private async Task<HashSet<string>?> OfferAsync(List<NodeHour> unsent)
    {
        bool IsRefused(NodeHour record) => link.IsRefused(topics.Hourly(record.Node));
        HashSet<string> refused = [];
        while (unsent.Count > 0)
        {
            // An hour whose topic was refused before goes alone, because the messages that follow a refusal must be repeated.
            var offered = Math.Max(1, unsent.TakeWhile(record => !IsRefused(record)).Count());
            var count = await link.PublishAsync(unsent.Take(offered).Select(messages.Hourly));
            unsent.RemoveRange(0, count);
            if (count == offered)
                continue;
            if (!IsRefused(unsent[0]))
                return null;
            refused.Add(unsent[0].Node);
            unsent.RemoveAll(record => refused.Contains(record.Node));
        }
        return refused;
    }

    /// <summary>Offers one hour of each refused node. If the broker takes any, all the held hours are due again.</summary>
    private async Task<bool> RetryRefusedAsync()
    {
        if (await IsStillRefusedAsync())
            return false;
        refusedFrom.Clear();
        feed.Delivered.ReturnToHeld();
        return true;
    }

    private async Task<bool> IsStillRefusedAsync()
    {
        foreach (var nodes in refusedFrom.GroupBy(node => node.Value, node => node.Key))
        {
            var stored = (await feed.ClosedHoursAsync(nodes.Key)).Where(record => record.Hour.Start == nodes.Key)
                .ToDictionary(record => record.Node);
            foreach (var node in nodes)
            {
                if (!stored.TryGetValue(node, out var record) || !double.IsFinite(record.Hour.Kwh))
                    return false;
                if (await link.PublishAsync([messages.Hourly(record)]) == 0)
                    continue;
                acknowledged.Add(record);
                return false;
            }
        }
        return refusedFrom.Count > 0;
    }

    /// <summary>Returns false if there was nothing to send, or if the broker did not acknowledge all of it.</summary>
    private async Task<bool> SendNextBatchAsync()
    {
        var batch = await feed.ClosedHoursAsync(feed.Delivered.BeginBatch());
        if (batch.Count == 0)
            return await SendCorrectedBatchAsync();
        var firstUnacknowledged = await SendAsync(batch);
        feed.Delivered.EndBatch(firstUnacknowledged?.Hour.Start ?? batch[^1].Hour.Start + HourGrid.Hour);
        return firstUnacknowledged is null;
    }

    private async Task<bool> SendCorrectedBatchAsync()
    {
        foreach (var period in feed.Delivered.Corrected)
        {
            // Before the first commit, no hour is closed. The period then waits.
            if (await feed.ClosedHoursAsync(period.From) is not [.., var last] batch)
                continue;
            var firstUnacknowledged = await SendAsync([.. batch.Where(record => record.Hour.Start < period.To)]);
            feed.Delivered.Republished(period, firstUnacknowledged?.Hour.Start ?? last.Hour.Start + HourGrid.Hour);
            return firstUnacknowledged is null;
        }
        return false;
    }

    /// <summary>Returns the first record that is neither acknowledged nor held, if any.</summary>
    private async Task<NodeHour?> SendAsync(IReadOnlyList<NodeHour> batch)
    {
        var changed = batch.Where(record => double.IsFinite(record.Hour.Kwh) && !acknowledged.Contains(record)).ToList();

        // A message may arrive although its acknowledgement does not. Subscribers then no longer have the acknowledged value.
        changed.ForEach(acknowledged.Forget);
        while (true)
        {
            if (changed.Find(record => refusedFrom.ContainsKey(record.Node)) is { } held)
                feed.Delivered.Hold(held.Hour.Start);
            changed.RemoveAll(record => refusedFrom.ContainsKey(record.Node));

            var count = await link.PublishAsync(changed.Select(messages.Hourly));
            foreach (var record in changed.Take(count))
                acknowledged.Add(record);
            changed.RemoveRange(0, count);
            if (changed is [] || !link.IsRefused(topics.Hourly(changed[0].Node)))
                return changed.FirstOrDefault();
            foreach (var record in changed.Where(record => link.IsRefused(topics.Hourly(record.Node))))
                refusedFrom.TryAdd(record.Node, record.Hour.Start);
        }
    }
}

/// <summary>The hours that one turn of a request has dealt with, and the nodes whose messages the broker refused.</summary>
internal sealed record ResentHours(List<NodeHour> Records, HashSet<string> RefusedNodes);
