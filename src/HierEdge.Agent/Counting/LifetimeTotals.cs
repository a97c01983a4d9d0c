using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Counting;

/// <summary>
/// Each node's total is where it stood at the start plus what has been counted since. So a new pulse constant, or a meter that
/// leaves a sum, makes no total jump. A remainder has none, because a difference of two meters can fall.
/// </summary>
internal sealed class LifetimeTotals
{
    private readonly Dictionary<string, (LifetimeTotal Opening, MeterCounters[] Meters)> nodes;

    public LifetimeTotals(Site site, IReadOnlyDictionary<string, MeterCounters> counters, IEnumerable<LifetimeTotal> saved)
    {
        nodes = saved.ToDictionary(total => total.Node, total => (total, Array.Empty<MeterCounters>()));
        foreach (var (index, node) in site.Hierarchy.Nodes.Index().Where(node => !site.Hierarchy.IsRemainder(node.Index)))
        {
            MeterCounters[] meters = [.. site.MetersOf(index).Select(meter => counters[meter])];
            var parts = meters.Select(meter => nodes.GetValueOrDefault(meter.Series).Opening).OfType<LifetimeTotal>().ToList();
            var opening = nodes.GetValueOrDefault(node).Opening
                ?? new LifetimeTotal(node, parts.Sum(part => part.ImportKwh), parts.Sum(part => part.ExportKwh));
            nodes[node] = (opening, meters);
        }
    }

    public LifetimeTotal[] All() => [.. nodes.Keys.Select(Of)];

    public LifetimeTotal Of(string node)
    {
        var (opening, meters) = nodes[node];
        return new LifetimeTotal(
            node,
            opening.ImportKwh + meters.Sum(meter => meter.ImportCounts / meter.CountsPerKwh),
            opening.ExportKwh + meters.Sum(meter => meter.ExportCounts / meter.CountsPerKwh));
    }
}
