using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Alerts;

/// <summary>One cause shows on a leaf and on every node above it. This picks the node that someone should go and look at.</summary>
internal sealed class AlertAttribution(Site site, AlertBoard board, AlertBaselines references, RecentHours recent)
{
    /// <summary>What accounts for this share of a parent's deviation explains it.</summary>
    private const double Most = 0.5;

    private readonly Hierarchy tree = site.Hierarchy;
    private readonly Dictionary<int, AlertState> culprits = [];

    /// <param name="suspects">By node, the alerts that each node's own hours would raise.</param>
    public IEnumerable<AlertState> Culprits(Dictionary<int, AlertState> suspects)
    {
        // A closed building is low everywhere, and that is one piece of news.
        var firstLow = suspects.Where(suspect => suspect.Value.Alert.Sign() < 0 && !IsUnderClosure(suspect.Key))
            .Select(suspect => suspect.Value).MinBy(episode => episode.Alert.Since);
        if (firstLow is not null && new ClosedSiteDetector(site, references, recent).InPlaceOf(firstLow) is var (parent, closure)
            && AlertOn(parent) is null && !IsUnderClosure(parent))
        {
            culprits[parent] = closure;
        }

        // So is a closed floor. Parents come before their children.
        foreach (var (node, episode) in suspects.OrderBy(suspect => suspect.Key))
        {
            if (episode.Alert.Sign() < 0 && !IsUnderClosure(node) && !HasStoppedMeter(node, episode) && IsShared(node, episode))
                culprits[node] = episode;
        }
        foreach (var (node, episode) in suspects.OrderByDescending(suspect => suspect.Key))
        {
            if (!(episode.Alert.Sign() < 0 && IsUnderClosure(node)) && !HasStoppedMeter(node, episode) && !IsExplained(node, episode))
                culprits[node] = episode;
        }
        return culprits.Values;
    }

    /// <summary>Whether a node above this one has an alert for using too little.</summary>
    private bool IsUnderClosure(int node) =>
        tree.ParentOf(node) is >= 0 and var parent && (AlertOn(parent)?.Sign() < 0 || IsUnderClosure(parent));

    private Alert? AlertOn(int node) => (culprits.GetValueOrDefault(node) ?? board.Active(tree.Nodes[node], AlertKind.UnusualUse))?.Alert;

    private bool IsSilent(int node) => board.Active(tree.Nodes[node], AlertKind.SilentMeter) is not null;

    // Nothing at all is a matter for the silent-meter rule. What such a meter misses turns up in the remainder, or is taken from it.
    private bool HasStoppedMeter(int node, AlertState episode)
    {
        if (!tree.IsRemainder(node))
            return IsSilent(node) || (episode.WrongKwh == 0 && site.MetersOf(node).SequenceEqual([tree.Nodes[node]]));
        var mains = tree.ParentOf(node);
        var stopped = tree.ChildrenOf(mains).Append(mains).SelectMany(site.MetersOf).Select(tree.IndexOf)
            .Where(meter => recent.Kwh(meter, episode.WrongUntil.AddHours(-1)) == 0);
        return stopped.Sum(meter => Math.Abs(Deviation(meter, episode))) >= Most * Deviation(node, episode);
    }

    private bool IsShared(int node, AlertState episode)
    {
        var deviations = LeavesOf(node).Select(leaf => Deviation(leaf, episode)).ToList();
        return deviations.Count > 1 && deviations.Max() < Most * Deviation(node, episode);
    }

    private bool IsExplained(int node, AlertState episode)
    {
        if (tree.ChildrenOf(node).Count == 0)
            return false;
        var known = tree.ChildrenOf(node).Sum(child => Reported(child, episode));
        return Math.Max(known, LeavesOf(node).Max(leaf => Deviation(leaf, episode))) >= Most * Deviation(node, episode);
    }

    /// <summary>The part of a node's deviation that has an alert already.</summary>
    private double Reported(int node, AlertState episode) => AlertOn(node) is not null || IsSilent(node)
        ? Math.Max(0, Deviation(node, episode))
        : tree.ChildrenOf(node).Sum(child => Reported(child, episode));

    /// <summary>The kWh by which a node left its forecast in an episode's hours, and in its direction.</summary>
    private double Deviation(int node, AlertState episode) => references.Current(node) is not { } outlook ? 0
        : episode.Alert.Sign() * recent.Since(node, episode.Alert.Since)
            .Where(known => known.Hour < episode.WrongUntil).Sum(known => known.Kwh - outlook.Kwh(known.Hour));

    private IEnumerable<int> LeavesOf(int node) => tree.ChildrenOf(node) is [_, ..] children ? children.SelectMany(LeavesOf) : [node];
}
