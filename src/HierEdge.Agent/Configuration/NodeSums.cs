using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Configuration;

/// <summary>Derives the nodes that have no meter: sums, and the remainder under a mains meter.</summary>
internal sealed class NodeSums(Site site)
{
    private readonly string[][] added = [.. site.Hierarchy.Nodes.Select((_, node) =>
        site.MetersOf(site.Hierarchy.IsRemainder(node) ? site.Hierarchy.ParentOf(node) : node).ToArray())];

    private readonly string[][] subtracted = [.. site.Hierarchy.Nodes.Select((_, node) => site.Hierarchy.IsRemainder(node)
        ? site.Hierarchy.ChildrenOf(site.Hierarchy.ParentOf(node)).SelectMany(site.MetersOf).ToArray()
        : [])];

    /// <summary>The simulated meters, and the sums and remainders that include one, in the order of the hierarchy.</summary>
    public static string[] SimulatedNodes(Site site)
    {
        if (site.SimulatedMeters.Count == 0)
            return [];
        var sums = new NodeSums(site);
        return [.. site.Hierarchy.Nodes.Where((_, node) => sums.Terms(node).Any(term => site.SimulatedMeters.Contains(term.Meter)))];
    }

    /// <summary>The meters that are added (1) and subtracted (-1) to give a node.</summary>
    public IEnumerable<(string Meter, int Sign)> Terms(int node) =>
        added[node].Select(meter => (meter, 1)).Concat(subtracted[node].Select(meter => (meter, -1)));

    /// <summary>The power of every node for which the power of all its meters is known.</summary>
    public List<(string Node, double Kw)> Power(IReadOnlyDictionary<string, double> meterKw) =>
    [
        .. from node in site.Hierarchy.Nodes.Index()
           where added[node.Index].Concat(subtracted[node.Index]).All(meterKw.ContainsKey)
           select (node.Item, added[node.Index].Sum(meter => meterKw[meter]) - subtracted[node.Index].Sum(meter => meterKw[meter])),
    ];

    /// <summary>One hour of a node. A sum has the mean coverage of its meters, and a remainder has the lowest.</summary>
    public StoredHour? Hour(int node, IReadOnlyDictionary<string, StoredHour> meterHours)
    {
        List<StoredHour> Known(string[] meters) => [.. meters.Where(meterHours.ContainsKey).Select(meter => meterHours[meter])];
        var plus = Known(added[node]);
        var minus = Known(subtracted[node]);
        if (plus.Count == 0 || minus.Count < subtracted[node].Length)
            return null;

        // A blank hour counts as missing. A node that is then unknown is blank too, so that it replaces the node's earlier value.
        var start = plus[0].Start;
        plus.RemoveAll(hour => hour.IsBlank);
        if (plus.Count == 0 || minus.Exists(hour => hour.IsBlank))
            return StoredHour.Blank(start);

        List<StoredHour> all = [.. plus, .. minus];
        return new StoredHour(
            start,
            plus.Sum(hour => hour.Kwh) - minus.Sum(hour => hour.Kwh),
            minus.Count > 0 ? all.Min(hour => hour.Coverage) : plus.Sum(hour => hour.Coverage) / added[node].Length,
            all.Max(hour => hour.Origin),
            all.Any(hour => hour.IsSuspect));
    }
}
