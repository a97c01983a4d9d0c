namespace HierEdge.Forecasting.Intervals;

/// <summary>A forecast made at an earlier hour of a history, from the hours before it alone.</summary>
/// <param name="Origin">The index in the history of the first hour forecast.</param>
/// <param name="Kwh">The forecast, of at least a week. It may run on past the end of the history.</param>
internal sealed record Trial(int Origin, double[] Kwh);
