using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>Listens to the sites that remote meters name, and asks them for missing hours. Safe for any thread.</summary>
internal sealed class Branches
{
    /// <summary>Beyond this many sites, two filters cover all of them.</summary>
    public const int MaxSitesByName = 16;

    /// <summary>A broker drops what a subscriber cannot take in time, so only this many branches are asked at once.</summary>
    public const int MaxAnswering = 20;

    private readonly Lock gate = new();
    private readonly Ledger ledger;
    private readonly Inbox inbox;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly Dictionary<string, Branch> bySite;
    private readonly Dictionary<string, (InputFeed Feed, RemoteInput Input)> byTopic;
    private readonly HashSet<string> warnedOf = [];
    private long lateHours;

    public Branches(Site site, Ledger ledger, Inbox inbox, int historyHours, IBrokerLink link, TimeProvider time, ILog log)
    {
        this.ledger = ledger;
        this.inbox = inbox;
        this.time = time;
        this.log = log;
        byTopic = ledger.Inputs.Where(feed => feed.Input is RemoteInput)
            .Select(feed => (Feed: feed, Input: (RemoteInput)feed.Input))
            .ToDictionary(each => new SiteTopics(each.Input.Site).Hourly(each.Input.Node));
        bySite = byTopic.Values.GroupBy(each => each.Input.Site, each => each.Input.Node)
            .ToDictionary(nodes => nodes.Key, nodes => new Branch(nodes, site.Hours, historyHours));
        foreach (var id in bySite.Count > MaxSitesByName ? ["+"] : bySite.Keys.ToList())
        {
            link.Subscribe(new SiteTopics(id).Hourly("#"), OnHour);
            link.Subscribe(new SiteTopics(id).Status, OnStatus);
        }
    }

    public IEnumerable<Meter> Meters => byTopic.Values.Select(each => each.Feed.Meter);

    /// <summary>How many hours have filled a gap, as opposed to arriving in their turn.</summary>
    public long LateHours => Interlocked.Read(ref lateHours);

    public bool? IsOnline(string site)
    {
        lock (gate)
            return bySite[site].IsOnline;
    }

    public bool IsAnyAwaited(DateTimeOffset now)
    {
        lock (gate)
            return bySite.Values.Any(branch => branch.IsAwaited(now));
    }

    /// <summary>Notes which hours the store has of a meter. Call it for every meter before the first request.</summary>
    public void LoadStoredHours(Meter meter, Store store, DateTimeOffset from, DateTimeOffset now)
    {
        var input = (RemoteInput)meter.Input;
        List<StoredHour> Read(string series) => [.. store.Read(series, from, now)];
        var hours = Read(Regrid.SeriesOf(input)) is [_, ..] asSent ? asSent : Read(meter.Node);
        lock (gate)
            hours.ForEach(hour => bySite[input.Site].MarkHeld(input.Node, hour.Start, now));
    }

    /// <summary>The requests that are due. Call it about once a second while connected.</summary>
    public List<OutgoingMessage> Requests(DateTimeOffset now)
    {
        List<OutgoingMessage> requests = [];
        var sinceBoot = time.SinceBoot();
        lock (gate)
        {
            foreach (var branch in bySite.Values)
                branch.EndFinishedRequest(sinceBoot);
            var room = inbox.Count > Inbox.MaxHours / 2 ? 0 : MaxAnswering - bySite.Values.Count(branch => branch.IsAnswering);
            foreach (var (site, branch) in bySite.TakeWhile(_ => requests.Count < room))
            {
                if (branch.NextRequest(now, sinceBoot) is not var (from, to))
                    continue;
                var json = $$"""{"from":"{{from.UtcDateTime:s}}Z","to":"{{to.UtcDateTime:s}}Z"}""";
                requests.Add(new OutgoingMessage(new SiteTopics(site).HourRequest, Encoding.UTF8.GetBytes(json), Delivery.AtLeastOnce));
            }
        }
        return requests;
    }

    private void OnHour(IncomingMessage message)
    {
        if (!byTopic.TryGetValue(message.Topic, out var meter))
            return;
        var (feed, input) = meter;
        var now = ledger.Clock.Now;
        if (HourMessage.Read(message.Payload, feed.Meter, input, now) is not { } hour)
        {
            // Until the clock is set, a good hour can seem to lie in the future. It stays a gap, and is asked for later.
            if (message.IsQueued && !ledger.Clock.IsTrusted)
                return;
            message.MarkMalformed();
            Drop(feed, input, message.Topic);
            return;
        }

        if (hour.Origin == Origin.Simulated)
        {
            feed.Fault($"{input.Site} sends simulated hours for {input.Node}, which are not stored. Give its meters their real inputs.");
            return;
        }
        feed.Fault(null);

        // An hour that finds no room stays a gap, and is asked for later.
        if (!inbox.TryAdd(feed.Meter, hour))
            return;
        lock (gate)
        {
            if (bySite[input.Site].OnHour(input.Node, hour.Start, now, time.SinceBoot()) && now - hour.Start > 2 * HourGrid.Hour)
                Interlocked.Increment(ref lateHours);
        }
    }

    private void Drop(InputFeed feed, RemoteInput input, string topic)
    {
        feed.Rejected();
        lock (gate)
        {
            if (!warnedOf.Add(input.Site))
                return;
        }
        log.Warning($"Dropped a malformed, absurd or future hour on {topic}. Check both clocks, and signed and max_kw of "
            + $"{feed.Meter.Node}. Further ones from {input.Site} are only counted.");
    }

    private void OnStatus(IncomingMessage message)
    {
        var isOnline = message.Payload.AsSpan().SequenceEqual("online"u8);
        if (!isOnline && !message.Payload.AsSpan().SequenceEqual("offline"u8))
            return;
        lock (gate)
            bySite.GetValueOrDefault(message.Topic.Split('/')[1])?.OnStatus(isOnline, time.SinceBoot());
    }
}
