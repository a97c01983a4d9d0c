using HierEdge.Forecasting;

namespace HierEdge.Agent.Outputs.Mqtt;

/// <summary>A forecast with what its payloads say about it.</summary>
internal sealed record ForecastIssue(
    HierarchyForecast Forecast, DateTimeOffset Issued, DateTimeOffset Expires, IReadOnlyList<string> SiteNotes)
{
    /// <summary>Enough for children to add up to their parent within 0.00001 kWh, however many they are.</summary>
    public int Decimals { get; } =
        Enumerable.Range(0, Forecast.Hierarchy.Count).Max(node => Forecast.Hierarchy.ChildrenOf(node).Count) switch
        {
            < 20 => Payloads.Decimals,
            < 200 => Payloads.Decimals + 1,
            < 2000 => Payloads.Decimals + 2,
            _ => Payloads.Decimals + 3,
        };
}
