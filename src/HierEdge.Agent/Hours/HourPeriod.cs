namespace HierEdge.Agent.Hours;

/// <summary>The hours that start at or after one instant and before another. These names are part of the store's format.</summary>
internal sealed record HourPeriod(DateTimeOffset From, DateTimeOffset To);
