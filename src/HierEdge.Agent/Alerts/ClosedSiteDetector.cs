using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>Detects hours in which much of the site is closed, as on a holiday that the forecast does not know.</summary>
internal sealed class ClosedSiteDetector(Site site, AlertBaselines baselines, RecentHours recent)
{
    private const int MinLowLeaves = 3;

    private readonly Dictionary<DateTimeOffset, List<int>> lowLeaves = [];

    /// <summary>
    /// The leaves that used under half of their baseline. The list is empty unless they are at least a third of the leaves that
    /// counted anything. A leaf at zero is left out, because its wire may have come off.
    /// </summary>
    public List<int> LowLeaves(DateTimeOffset hour)
    {
        if (lowLeaves.TryGetValue(hour, out var known))
            return known;
        var counting = site.Hierarchy.Leaves.Where(leaf => recent.Kwh(leaf, hour) > 0).ToList();
        var low = counting.FindAll(leaf => baselines.Current(leaf) is { } baseline && recent.Kwh(leaf, hour) < baseline.Kwh(hour) / 2);
        lowLeaves[hour] = 3 * low.Count >= counting.Count ? low : [];
        return lowLeaves[hour];
    }

    /// <summary>One alert for all the low leaves, on their lowest common ancestor. Its sums leave out missing meters.</summary>
    /// <param name="first">The earliest of the alerts that the common alert replaces.</param>
    public (int Node, AlertState State)? CommonAlert(AlertState first)
    {
        var tree = site.Hierarchy;
        var low = LowLeaves(first.WrongUntil.AddHours(-1));
        if (low.Count < MinLowLeaves)
            return null;
        bool Contains(int node, int leaf) => leaf == node || (leaf > node && Contains(node, tree.ParentOf(leaf)));
        var parent = low[0];
        while (!Contains(parent, low[^1]))
            parent = tree.ParentOf(parent);

        var state = first with { Alert = first.Alert with { Node = tree.Nodes[parent], Expected = 0, Observed = 0 } };
        for (var hour = first.Alert.Since; hour < first.WrongUntil; hour = hour.AddHours(1))
        {
            var known = tree.Leaves.Where(leaf => Contains(parent, leaf) && double.IsFinite(recent.Kwh(leaf, hour)))
                .Where(leaf => baselines.Current(leaf) is not null).ToList();
            state = state.WithWrongHour(
                hour, known.Sum(leaf => baselines.Current(leaf)?.Kwh(hour) ?? 0), known.Sum(leaf => recent.Kwh(leaf, hour)));
        }
        return state.Alert.Sign() < 0 ? (parent, state) : null;
    }
}
