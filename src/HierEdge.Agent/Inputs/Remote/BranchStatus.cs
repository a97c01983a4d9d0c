using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Inputs.Remote;

/// <summary>One site that remote meters read, in <c>status</c> and <c>health</c>.</summary>
/// <param name="Site">Its id.</param>
/// <param name="Stale">Its next hour is overdue, or it has never sent one.</param>
/// <param name="StaleSince">The end of the last hour that a stale branch sent.</param>
/// <param name="StaleMeters">The meters that are overdue although the branch sends others.</param>
/// <param name="Dropped">Messages that were malformed, absurd or from the future.</param>
internal sealed record BranchStatus(string Site, bool Stale, DateTimeOffset? StaleSince, string[] StaleMeters, long Dropped)
{
    /// <summary>It counts from the start of the latest hour, and allows the next hour 15 minutes to arrive after its end.</summary>
    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(135);

    /// <summary>What its <c>status</c> topic says; null if that is not known.</summary>
    public bool? Online { get; init; }

    /// <summary>The reports are in the order of the site file.</summary>
    public static BranchStatus[] Of(Site site, MeterReport[] reports, DateTimeOffset now) =>
    [
        .. from each in site.Meters.Zip(reports)
           let branch = RemoteMeters.BranchOf(each.First)
           where branch is not null
           group each.Second.Counters by branch into meters
           select Of(meters.Key, [.. meters], now),
    ];

    private static BranchStatus Of(string site, SavedCounters[] meters, DateTimeOffset now)
    {
        var late = meters.Where(meter => meter.Remote is null || now - meter.Remote.LatestHour > StaleAfter)
            .Select(meter => meter.Node).ToArray();
        var isStale = late.Length == meters.Length;
        var since = isStale ? meters.Max(meter => meter.Remote?.LatestHour) + HourGrid.Hour : null;
        return new BranchStatus(site, isStale, since, isStale ? [] : late, meters.Sum(meter => meter.Rejected));
    }
}
