using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>What the routes may know of the running agent. They make one call at a time, and a call may wait for the disk.</summary>
internal interface ISiteView
{
    Site Site { get; }

    /// <summary>By the site's clock.</summary>
    DateTimeOffset Now { get; }

    /// <summary>Null before the first one.</summary>
    IssuedForecast? Forecast { get; }

    /// <summary>What <c>status --format json</c> prints.</summary>
    byte[] StatusJson();

    SiteReading Read();

    /// <summary>A node's known hours, in order. Null if the store is busy or cannot be read.</summary>
    /// <exception cref="InputException">That is too much to read at once.</exception>
    List<StoredHour>? History(int node, DateTimeOffset from, DateTimeOffset to);
}

/// <summary>The latest forecast, with what the agent knows about it.</summary>
internal sealed record IssuedForecast(HierarchyForecast Forecast, DateTimeOffset Issued, IReadOnlyList<string> SiteNotes)
{
    public NodeForecast? Of(string node) => Forecast.Hierarchy.IndexOf(node) is >= 0 and var index ? Forecast.Nodes[index] : null;
}

/// <summary>The site at one moment, with a reading for each node of its hierarchy.</summary>
internal sealed record SiteReading(bool IsHealthy, NodeReading[] Nodes)
{
    public IReadOnlyList<Alert> Alerts { get; init; } = [];

    public IReadOnlyList<(string Site, bool IsStale)> Branches { get; init; } = [];

    public bool IsClockTrusted { get; init; }

    public bool IsDiskWorking { get; init; }

    public long? FreeBytes { get; init; }

    public bool IsBrokerConnected { get; init; }

    public int BacklogHours { get; init; }

    public double? TemperatureC { get; init; }
}

/// <summary>A node at one moment. Its totals are those on disk, so they never fall.</summary>
internal sealed record NodeReading(string Node, string? Label, double? PowerKw, double? EnergyKwh, double? ExportKwh)
{
    /// <summary>As <c>status</c> spells it. Null for a node with no meter.</summary>
    public string? State { get; init; }

    public long? Rejected { get; init; }
}
