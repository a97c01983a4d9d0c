namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>How the agent's own forecasts did over the last four weeks, beside "same hour last week".</summary>
/// <param name="Until">The end of those four weeks. Null before the first scoring.</param>
/// <param name="Nodes">How many nodes are scored. At a large site they are a sample.</param>
/// <param name="DayAhead">Hours 1 to 24 of a forecast.</param>
/// <param name="WeekAhead">Hours 145 to 168.</param>
/// <param name="Notes">Sentences to show with the figures, or in their place.</param>
internal sealed record Accuracy(DateTimeOffset? Until, int Nodes, LeadAccuracy DayAhead, LeadAccuracy WeekAhead, string[] Notes);

internal sealed record LeadAccuracy(Score Total, Score AllNodes);

/// <summary>One score. Its figures are null until <see cref="MinHours"/> hours have been scored.</summary>
/// <param name="Hours">The hours in which any of the nodes was scored.</param>
/// <param name="MaeKwh">The mean absolute error of a node in an hour.</param>
/// <param name="NaiveMaeKwh">The same error for "same hour last week", on the same nodes and hours.</param>
/// <param name="Ratio">The first error divided by the second: below 1, the forecast was better. Null if the second is 0.</param>
/// <param name="Coverage">The share of measurements from p10 to p90.</param>
internal sealed record Score(int Hours, double? MaeKwh = null, double? NaiveMaeKwh = null, double? Ratio = null, double? Coverage = null)
{
    public const int MinHours = 24;
}
