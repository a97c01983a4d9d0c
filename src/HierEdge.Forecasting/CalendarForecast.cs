using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting;

/// <summary>A forecast of every node by day, month or year, in the unit of its history.</summary>
public sealed class CalendarForecast
{
    internal CalendarForecast(
        Hierarchy hierarchy, DateOnly[] dates, string reconciliation, NodeForecast[] nodes, IReadOnlyList<string> notes)
    {
        Hierarchy = hierarchy;
        Dates = dates;
        Reconciliation = reconciliation;
        Nodes = nodes;
        Notes = notes;
    }

    /// <summary>The tree of the history's meters.</summary>
    public Hierarchy Hierarchy { get; }

    /// <summary>The first day of each step forecast.</summary>
    public IReadOnlyList<DateOnly> Dates { get; }

    /// <summary>The reconciliation really used.</summary>
    public string Reconciliation { get; }

    /// <summary>Each node's forecast, with one value for each of <see cref="Dates"/>.</summary>
    public IReadOnlyList<NodeForecast> Nodes { get; }

    /// <summary>The names of the explanatory series that were selected, most useful first.</summary>
    public IReadOnlyList<string> Explanatory { get; internal init; } = [];

    /// <summary>What a user should know about the forecast as a whole. Each node has its own notes too.</summary>
    public IReadOnlyList<string> Notes { get; }
}
