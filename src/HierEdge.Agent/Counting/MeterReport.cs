namespace HierEdge.Agent.Counting;

/// <summary>A meter as the ledger sees it at one moment, with the counts that are not on disk yet.</summary>
internal sealed record MeterReport(SavedCounters Counters, LifetimeTotal Total, double? PowerKw, string? Problem);
