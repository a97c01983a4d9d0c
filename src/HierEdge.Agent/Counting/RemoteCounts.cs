namespace HierEdge.Agent.Counting;

/// <summary>The energy that some hours from a branch add to a remote meter. A correction can make either count negative.</summary>
internal sealed record RemoteCounts(string Node, DateTimeOffset LatestHour, long ImportCounts, long ExportCounts);

/// <summary>Where a remote meter stands. These names are part of the store's format.</summary>
/// <param name="LatestHour">The start of the latest hour that its branch has sent.</param>
/// <param name="ImportOwed">Counts in the total that a correction or a damaged store took back. New hours repay them.</param>
/// <param name="ExportOwed">The same for export.</param>
internal sealed record RemoteMark(DateTimeOffset LatestHour, long ImportOwed, long ExportOwed);
