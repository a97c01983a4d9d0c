namespace HierEdge.Forecasting.Models.Global;

/// <summary>Series of one frequency, for one model to learn from together.</summary>
/// <param name="Series">The series, which have no gaps and all end at the same step. Their lengths may differ.</param>
/// <param name="Branches">The top-level branch of each series.</param>
/// <param name="Period">The steps in a season: 1 for years, 7 for days, 12 for months.</param>
/// <param name="Phase">The place in that period of the first step forecast.</param>
/// <param name="Drivers">Each series' explanatory series, the same number for all, each as long as the series plus the horizon.</param>
internal sealed record Panel(double[][] Series, int[] Branches, int Period, int Phase, double[][][] Drivers);
