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
    /// <summary>From the start of the latest hour: that hour, the next, and a quarter for the next to arrive.</summary>
    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(135);

    /// <summary>What its <c>status</c> topic says; null if that is not known.</summary>
    public bool? Online { get; init; }

    /// <summary>The reports are in the order of the site file.</summary>
    public static BranchStatus[] Of(Site site, MeterReport[] reports, DateTimeOffset now) =>
    [
        .. from each in site.Meters.Zip(reports)
           where each.First.Input is RemoteInput
           group each.Second.Counters by ((RemoteInput)each.First.Input).Site into accounts
           select Of(accounts.Key, [.. accounts], now),
    ];

    private static BranchStatus Of(string site, SavedCounters[] accounts, DateTimeOffset now)
    {
        var late = accounts.Where(account => !(now - account.Remote?.LatestHour <= StaleAfter)).Select(account => account.Node).ToArray();
        var isStale = late.Length == accounts.Length;
        var since = isStale ? accounts.Max(account => account.Remote?.LatestHour) + HourGrid.Hour : null;
        return new BranchStatus(site, isStale, since, isStale ? [] : late, accounts.Sum(account => account.Rejected));
    }
}
