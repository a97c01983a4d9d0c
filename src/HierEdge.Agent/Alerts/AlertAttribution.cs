using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Alerts;

/// <summary>Unusual use shows on a leaf and on every node above it. This class picks the one node that gets the alert.</summary>
internal sealed class AlertAttribution(Site site, AlertBoard board, AlertBaselines baselines, RecentHours recent)
{
    /// <summary>A part explains a node's deviation if it accounts for at least this share of it.</summary>
    private const double MinExplainingShare = 0.5;

    private readonly Hierarchy tree = site.Hierarchy;
    private readonly Dictionary<int, AlertState> chosen = [];

    /// <summary>The alerts to raise.</summary>
    /// <param name="candidates">By node, the alert that the node's own hours would raise.</param>
    public IEnumerable<AlertState> Choose(Dictionary<int, AlertState> candidates)
    {
        // A closed building uses too little on every meter, and gets one alert for all of them.
        var firstLow = candidates.Where(candidate => candidate.Value.Alert.Sign() < 0 && !HasLowAncestor(candidate.Key))
            .Select(candidate => candidate.Value).MinBy(state => state.Alert.Since);
        if (firstLow is not null && new ClosedSiteDetector(site, baselines, recent).CommonAlert(firstLow) is var (parent, common)
            && AlertOn(parent) is null && !HasLowAncestor(parent))
        {
            chosen[parent] = common;
        }

        // A closed floor also gets one alert. Parents have lower numbers than their children, so this loop goes down the tree.
        foreach (var (node, state) in candidates.OrderBy(candidate => candidate.Key))
        {
            if (state.Alert.Sign() < 0 && !HasLowAncestor(node) && !HasStoppedMeter(node, state) && IsSpreadOverLeaves(node, state))
                chosen[node] = state;
        }

        // Any other alert goes to the lowest node that explains it.
        foreach (var (node, state) in candidates.OrderByDescending(candidate => candidate.Key))
        {
            var isReportedAbove = state.Alert.Sign() < 0 && HasLowAncestor(node);
            if (!isReportedAbove && !HasStoppedMeter(node, state) && !IsExplainedBelow(node, state))
                chosen[node] = state;
        }
        return chosen.Values;
    }

    /// <summary>Whether a node above this one has an alert for using too little.</summary>
    private bool HasLowAncestor(int node) =>
        tree.ParentOf(node) is >= 0 and var parent && (AlertOn(parent)?.Sign() is < 0 || HasLowAncestor(parent));

    private Alert? AlertOn(int node) => (chosen.GetValueOrDefault(node) ?? board.Active(tree.Nodes[node], AlertKind.UnusualUse))?.Alert;

    private bool IsSilent(int node) => board.Active(tree.Nodes[node], AlertKind.SilentMeter) is not null;

    // A meter that counts nothing is left to the silent-meter rule. So is a remainder that such a meter distorts: a stopped
    // submeter raises the remainder, and a stopped mains meter lowers it.
    private bool HasStoppedMeter(int node, AlertState state)
    {
        if (!tree.IsRemainder(node))
            return IsSilent(node) || (state.WrongKwh == 0 && site.MetersOf(node).SequenceEqual([tree.Nodes[node]]));
        var mains = tree.ParentOf(node);
        var stopped = tree.ChildrenOf(mains).Append(mains).SelectMany(site.MetersOf).Select(tree.IndexOf)
            .Where(meter => recent.Kwh(meter, state.WrongUntil.AddHours(-1)) == 0);
        return stopped.Sum(meter => Math.Abs(DeviationKwh(meter, state))) >= MinExplainingShare * DeviationKwh(node, state);
    }

    private bool IsSpreadOverLeaves(int node, AlertState state)
    {
        var deviations = LeavesOf(node).Select(leaf => DeviationKwh(leaf, state)).ToList();
        return deviations.Count > 1 && deviations.Max() < MinExplainingShare * DeviationKwh(node, state);
    }

    private bool IsExplainedBelow(int node, AlertState state)
    {
        if (tree.ChildrenOf(node).Count == 0)
            return false;
        var reportedKwh = tree.ChildrenOf(node).Sum(child => ReportedKwh(child, state));
        var largestLeafKwh = LeavesOf(node).Max(leaf => DeviationKwh(leaf, state));
        return Math.Max(reportedKwh, largestLeafKwh) >= MinExplainingShare * DeviationKwh(node, state);
    }

    /// <summary>The part of a node's deviation that has an alert already.</summary>
    private double ReportedKwh(int node, AlertState state) => AlertOn(node) is not null || IsSilent(node)
        ? Math.Max(0, DeviationKwh(node, state))
        : tree.ChildrenOf(node).Sum(child => ReportedKwh(child, state));

    /// <summary>How far a node was from its baseline in an alert's hours. It is positive in the alert's direction.</summary>
    private double DeviationKwh(int node, AlertState state)
    {
        if (baselines.Current(node) is not { } baseline)
            return 0;
        var hours = recent.Since(node, state.Alert.Since).Where(known => known.Hour < state.WrongUntil);
        return state.Alert.Sign() * hours.Sum(known => known.Kwh - baseline.Kwh(known.Hour));
    }

    private IEnumerable<int> LeavesOf(int node) => tree.ChildrenOf(node) is [_, ..] children ? children.SelectMany(LeavesOf) : [node];
}
