using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting;

/// <summary>A forecast of every node of a hierarchy.</summary>
public sealed class HierarchyForecast
{
    internal HierarchyForecast(
        Hierarchy hierarchy,
        DateTimeOffset start,
        string reconciliation,
        IReadOnlyList<NodeForecast> nodes,
        IReadOnlyList<string> notes)
    {
        Hierarchy = hierarchy;
        Start = start;
        Reconciliation = reconciliation;
        Nodes = nodes;
        Notes = notes;
    }

    /// <summary>The tree of the history's meters.</summary>
    public Hierarchy Hierarchy { get; }

    /// <summary>When the first forecast hour starts, which is where the history ends.</summary>
    public DateTimeOffset Start { get; }

    /// <summary>The number of hours forecast.</summary>
    public int Hours => Nodes[0].Kwh.Count;

    /// <summary>The reconciliation really used.</summary>
    public string Reconciliation { get; }

    /// <summary>The reconciliation across time, or null for none. A node that it left alone says so in its notes.</summary>
    public string? Temporal { get; internal init; }

    /// <summary>Each node's forecast, in the order of <see cref="Hierarchy"/>.</summary>
    public IReadOnlyList<NodeForecast> Nodes { get; }

    /// <summary>What a user should know about the forecast as a whole. Each node has its own notes too.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The sums over blocks of the local day, such as 24 hours for days. They add up across meters as the hours do.</summary>
    /// <exception cref="ArgumentException">The block does not divide the day.</exception>
    public BlockForecast InBlocks(int blockHours, TimeZoneInfo zone) => new(this, blockHours, zone);
}
