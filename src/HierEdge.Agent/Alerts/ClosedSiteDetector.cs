using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>Tells an hour in which much of the site is shut, as on a holiday that the forecast did not know of.</summary>
internal sealed class ClosedSiteDetector(Site site, AlertBaselines references, RecentHours recent)
{
    private readonly Dictionary<DateTimeOffset, List<int>> lowLeaves = [];

    /// <summary>
    /// The leaves at under half of their forecast, if they are a third of those that count. A leaf at zero is no evidence,
    /// since its wire may be off.
    /// </summary>
    public List<int> LowLeaves(DateTimeOffset hour)
    {
        if (lowLeaves.TryGetValue(hour, out var known))
            return known;
        var counting = site.Hierarchy.Leaves.Where(leaf => recent.Kwh(leaf, hour) > 0).ToList();
        var low = counting.FindAll(leaf => recent.Kwh(leaf, hour) < references.Current(leaf)?.Kwh(hour) / 2);
        return lowLeaves[hour] = 3 * low.Count >= counting.Count ? low : [];
    }

    /// <summary>One alert for all those leaves, on the lowest node above them. A missing meter is left out of its sums.</summary>
    /// <param name="first">The earliest of the alerts that it stands in for.</param>
    public (int Node, AlertState Episode)? InPlaceOf(AlertState first)
    {
        var (tree, low) = (site.Hierarchy, LowLeaves(first.WrongUntil.AddHours(-1)));
        if (low.Count < 3)
            return null;
        bool Holds(int node, int leaf) => leaf == node || (leaf > node && Holds(node, tree.ParentOf(leaf)));
        var parent = low[0];
        while (!Holds(parent, low[^1]))
            parent = tree.ParentOf(parent);

        var episode = first with { Alert = first.Alert with { Node = tree.Nodes[parent], Expected = 0, Observed = 0 } };
        for (var hour = first.Alert.Since; hour < first.WrongUntil; hour = hour.AddHours(1))
        {
            var known = tree.Leaves.Where(leaf => Holds(parent, leaf) && double.IsFinite(recent.Kwh(leaf, hour)))
                .Where(leaf => references.Current(leaf) is not null).ToList();
            episode = episode.WithWrongHour(
                hour, known.Sum(leaf => references.Current(leaf)?.Kwh(hour) ?? 0), known.Sum(leaf => recent.Kwh(leaf, hour)));
        }
        return episode.Alert.Sign() < 0 ? (parent, episode) : null;
    }
}
