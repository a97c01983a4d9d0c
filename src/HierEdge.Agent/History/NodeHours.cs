using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Storage;

namespace HierEdge.Agent.History;

/// <summary>Reads the hours of nodes, which are sums and differences of the meters' hours.</summary>
internal sealed class NodeHours(SiteStore siteStore, NodeSums sums)
{
    private const int MaxClosedRecordsAtOnce = 2000;
    private const long MaxMeterHours = 2_000_000;
    private const int MaxMeterHoursAtOnce = 20_000;

    private static readonly TimeSpan MaxWaitForStore = TimeSpan.FromSeconds(2);

    /// <summary>Every node's records for the next few hours that are over and on disk, in order. Gaps are skipped.</summary>
    public IReadOnlyList<NodeHour> ClosedFrom(DateTimeOffset from) => siteStore.UseStore(store => ReadClosed(store, from));

    /// <summary>One node's known hours, in order. Null if the store is busy or cannot be read.</summary>
    /// <exception cref="InputException">That is too much to read at once.</exception>
    public List<StoredHour>? Read(int node, DateTimeOffset from, DateTimeOffset to)
    {
        var meters = sums.Terms(node).Select(term => term.Meter).ToArray();
        if (meters.Length * (to - from).TotalHours > MaxMeterHours)
            throw new InputException($"from: with {meters.Length} meters, ask for at most {MaxMeterHours / meters.Length} hours.");

        // It reads in slices, so that a commit can use the store in between, and a large site's hours are never all in memory.
        var slice = TimeSpan.FromHours(Math.Max(HoursIn.Day, MaxMeterHoursAtOnce / meters.Length));
        List<StoredHour> hours = [];
        for (var start = from; start < to; start += slice)
        {
            var end = start + slice < to ? start + slice : to;
            var byHour = siteStore.TryReadHours((known, _) => ByHour(meters, meter => known.Read(meter, start, end)), MaxWaitForStore);
            if (byHour is null)
                return null;
            hours.AddRange(byHour.Select(meterHours => sums.Hour(node, meterHours)).OfType<StoredHour>());
        }
        return hours;
    }

    /// <summary>For each hour in order, the records of the meters that have one.</summary>
    private static List<Dictionary<string, StoredHour>> ByHour(IEnumerable<string> meters, Func<string, IEnumerable<StoredHour>> read) =>
    [
        .. meters.SelectMany(meter => read(meter).Select(hour => (meter, hour)))
            .GroupBy(record => record.hour.Start)
            .OrderBy(records => records.Key)
            .Select(records => records.ToDictionary(record => record.meter, record => record.hour)),
    ];

    private List<NodeHour> ReadClosed(Store store, DateTimeOffset from)
    {
        var site = siteStore.Site;
        var until = siteStore.SavedUntil;
        if (from >= until || FirstStored(store, from, until) is not { } start)
            return [];

        var end = start.AddHours(Math.Clamp(MaxClosedRecordsAtOnce / site.Hierarchy.Count, 1, HoursIn.Day));
        List<NodeHour> hours = [];
        var meters = site.Meters.Select(meter => meter.Node);
        foreach (var meterHours in ByHour(meters, meter => Read(store, meter, start, end < until ? end : until)))
        {
            foreach (var (index, node) in site.Hierarchy.Nodes.Index())
            {
                if (sums.Hour(index, meterHours) is { } hour)
                    hours.Add(new NodeHour(node, hour));
            }
        }
        return hours;
    }

    private IEnumerable<StoredHour> Read(Store store, string meter, DateTimeOffset from, DateTimeOffset to) =>
        store.Read(meter, from, to).Where(hour => siteStore.Site.Counts(meter, hour));

    // The first meter usually has the hour that is asked for. The search then ends, and thousands of other meters are not read.
    private DateTimeOffset? FirstStored(Store store, DateTimeOffset from, DateTimeOffset until)
    {
        DateTimeOffset? first = null;
        foreach (var meter in siteStore.Site.Meters.TakeWhile(_ => first != from))
            first = Read(store, meter.Node, from, first ?? until).Select(hour => (DateTimeOffset?)hour.Start).FirstOrDefault() ?? first;
        return first;
    }
}

internal sealed record NodeHour(string Node, StoredHour Hour);
