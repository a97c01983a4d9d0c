using HierEdge.Agent.Configuration;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Inputs.Simulated;

/// <summary>A site for the demo: meters with a <see cref="SimulatedInput"/>, and a column of history for each.</summary>
internal sealed record SimulatedBuilding(IReadOnlyList<Meter> Meters, HourlyTable History);
