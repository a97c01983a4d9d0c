using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>Answers <c>request/hourly</c>. Requests take turns, so that one for years does not hold up one for yesterday.</summary>
internal sealed class HourRequests
{
    public const int MaxWaiting = 32;

    // This is slow enough for a mobile link, and for a broker that queues only 1,000 messages for a subscriber.
    public const int MessagesPerSecond = 200;

    private readonly HourGrid grid;
    private readonly IReadOnlyList<string> allNodes;
    private readonly HourReplay replay;
    private readonly TimeProvider time;
    private readonly ILog log;
    private readonly PublishLoop loop;

    // The first request in the queue is the one that is being answered.
    private readonly Queue<HourRequest> waiting = [];

    // All that the broker has refused is kept as one request, so that a lasting refusal cannot fill the queue.
    private HourRequest? refused;
    private bool hasWarnedOfFlood, hasWarnedOfMalformed;

    public HourRequests(Site site, IBrokerLink link, HourReplay replay, TimeProvider time, ILog log)
    {
        grid = site.Hours;
        allNodes = site.Hierarchy.Nodes;
        this.replay = replay;
        this.time = time;
        this.log = log;
        loop = new PublishLoop("mqtt requested hours", new Wakeup(), AnswerAsync);
        link.Subscribe(new SiteTopics(site.Id).HourRequest, Receive);
        link.Connected += loop.Wake;
    }

    public Part Part => loop.Part;

    /// <summary>Goes on with the waiting requests, and offers the refused hours again.</summary>
    public void Resume()
    {
        lock (waiting)
        {
            if (refused is { } request && waiting.Count < MaxWaiting)
            {
                waiting.Enqueue(request);
                refused = null;
            }
            if (waiting.Count == 0)
                return;
        }
        loop.Wake();
    }

    private void Receive(IncomingMessage message)
    {
        // A retained request would be answered again on every connect. An empty payload is someone clearing one.
        if (message.IsRetained || message.IsOversized || message.Payload is [])
            return;
        if (HourRequest.Parse(message.Payload) is { } request)
        {
            Add(request with { From = grid.StartOf(request.From > DateTimeOffset.UnixEpoch ? request.From : DateTimeOffset.UnixEpoch) });
            return;
        }

        message.MarkMalformed();
        if (!hasWarnedOfMalformed)
        {
            hasWarnedOfMalformed = true;
            log.Warning($"Dropped a message on {message.Topic}, which must look like "
                + """{"from":"2026-03-01T00:00:00Z","to":"2026-03-02T00:00:00Z"}. Further ones are only counted.""");
        }
    }

    private void Add(HourRequest request)
    {
        lock (waiting)
        {
            if (waiting.Skip(1).Any(earlier => earlier.Covers(request)))
                return;
            if (waiting.Count < MaxWaiting)
            {
                waiting.Enqueue(request);
            }
            else if (!hasWarnedOfFlood)
            {
                log.Warning($"Requests for hours are dropped while {MaxWaiting} are waiting. Ask for fewer, longer spans.");
                hasWarnedOfFlood = true;
            }
        }
        loop.Wake();
    }

    private async Task AnswerAsync(CancellationToken cancellation)
    {
        while (First() is { } request && await replay.ResendAsync(request, MessagesPerSecond) is { } sent)
        {
            lock (waiting)
            {
                waiting.Dequeue();
                var rest = sent.RefusedNodes.Count == 0 ? request : SetAside(request, sent.RefusedNodes);
                if (sent.Records is [.., var last] && last.Hour.Start + HourGrid.Hour is var next && next < rest.To
                    && rest.Nodes?.Count != 0)
                {
                    waiting.Enqueue(rest with { From = next });
                }
            }

            // A request that finds nothing has still cost a search of the store.
            var cost = Math.Max(sent.Records.Count, MessagesPerSecond / 10);
            await Task.Delay(TimeSpan.FromSeconds((double)cost / MessagesPerSecond), time, cancellation);
        }
    }

    /// <summary>Keeps some nodes of a request for later, and returns the request for the other nodes.</summary>
    private HourRequest SetAside(HourRequest request, HashSet<string> nodes)
    {
        var earlier = refused ?? request with { Nodes = nodes };
        refused = new(earlier.From < request.From ? earlier.From : request.From, earlier.To > request.To ? earlier.To : request.To)
        {
            Nodes = nodes.Union(earlier.Nodes ?? nodes).ToHashSet(),
        };
        return request with { Nodes = (request.Nodes ?? allNodes.AsEnumerable()).Except(nodes).ToHashSet() };
    }

    private HourRequest? First()
    {
        lock (waiting)
            return waiting.TryPeek(out var request) ? request : null;
    }
}
