namespace HierEdge.Agent.Counting;

/// <summary>What some hours from a branch change in a remote meter's energy. A correction can make either count negative.</summary>
internal sealed record RemoteCounts(string Node, DateTimeOffset LatestHour, long ImportCounts, long ExportCounts);

/// <summary>Where a remote meter stands. These names are part of the store's format.</summary>
/// <param name="LatestHour">The start of the latest hour that its branch has sent.</param>
/// <param name="ImportOwed">What corrections took back or the store lost. The total stands still until hours make it up.</param>
/// <param name="ExportOwed">The same for export.</param>
internal sealed record RemoteMark(DateTimeOffset LatestHour, long ImportOwed, long ExportOwed);
