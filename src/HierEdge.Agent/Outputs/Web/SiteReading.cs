using HierEdge.Agent.Alerts;
using HierEdge.Agent.Status;

namespace HierEdge.Agent.Outputs.Web;

/// <summary>The site at one moment, with a reading for each node of its hierarchy.</summary>
internal sealed record SiteReading(HealthFault[] Faults, NodeReading[] Nodes)
{
    public bool IsHealthy => Faults.Length == 0;

    public IReadOnlyList<Alert> Alerts { get; init; } = [];

    public IReadOnlyList<(string Site, bool IsStale)> Branches { get; init; } = [];

    public IReadOnlyList<string> FailedParts { get; init; } = [];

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

    public bool IsSimulated { get; init; }
}
