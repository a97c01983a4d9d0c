using HierEdge.Agent.Configuration;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Hands the publisher every node's hours that are over and on disk.</summary>
internal sealed class ClosedHours(SiteStore books, NodeSums sums, Func<DateTimeOffset> committedUntil) : IClosedHours
{
    private const int RecordsAtOnce = 2000;

    public Task<IReadOnlyList<NodeHour>> NextAsync(DateTimeOffset from, CancellationToken cancellation) =>
        Task.Run<IReadOnlyList<NodeHour>>(() => books.UseStore(store => Next(store, from, committedUntil())), cancellation);

    private List<NodeHour> Next(Store store, DateTimeOffset from, DateTimeOffset until)
    {
        var site = books.Site;
        if (from >= until || FirstStored(store, from, until) is not { } start)
            return [];

        var end = start.AddHours(Math.Clamp(RecordsAtOnce / site.Hierarchy.Count, 1, 24));
        var byHour = site.Meters
            .SelectMany(meter => store.Read(meter.Node, start, end < until ? end : until).Select(hour => (meter.Node, hour)))
            .GroupBy(record => record.hour.Start)
            .OrderBy(records => records.Key)
            .Select(records => records.ToDictionary(record => record.Node, record => record.hour));
        List<NodeHour> hours = [];
        foreach (var meterHours in byHour)
        {
            foreach (var (index, node) in site.Hierarchy.Nodes.Index())
            {
                if (sums.Hour(index, meterHours) is { } hour)
                    hours.Add(new NodeHour(node, hour));
            }
        }
        return hours;
    }

    // Mostly the first meter has the very hour, which spares a search of thousands more.
    private DateTimeOffset? FirstStored(Store store, DateTimeOffset from, DateTimeOffset until)
    {
        DateTimeOffset? first = null;
        foreach (var meter in books.Site.Meters.TakeWhile(_ => first != from))
            first = store.Read(meter.Node, from, first ?? until).Select(hour => (DateTimeOffset?)hour.Start).FirstOrDefault() ?? first;
        return first;
    }
}
