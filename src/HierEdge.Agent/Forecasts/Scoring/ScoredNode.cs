using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>A node whose forecasts are scored, and the meters that are added (1) and subtracted (-1) to measure it.</summary>
internal sealed record ScoredNode(string Path, (string Meter, int Sign)[] Terms)
{
    public const int MaxNodes = 64;

    /// <summary>The key changes with the node's meters, so that a forecast is never compared with the use of other meters.</summary>
    public uint Key { get; } = Crc32C.Of(Encoding.UTF8.GetBytes(
        string.Join(' ', Terms.Select(term => (term.Sign < 0 ? "!" : "") + term.Meter).Order(StringComparer.Ordinal).Prepend(Path))));

    /// <summary>The total, followed by all other nodes. A large site gets an evenly spaced sample of them.</summary>
    public static ScoredNode[] Of(Site site, NodeSums sums)
    {
        var nodes = site.Hierarchy.Nodes;
        var count = Math.Min(MaxNodes, site.Hierarchy.Count);
        return [.. Enumerable.Range(0, count).Select(pick => pick * nodes.Count / count)
            .Select(node => new ScoredNode(nodes[node], [.. sums.Terms(node)]))];
    }
}
