using HierEdge.Forecasting.Intervals;

namespace HierEdge.Forecasting;

/// <summary>The forecast of one node.</summary>
public sealed class NodeForecast
{
    /// <summary>The <see cref="Model"/> of a node that has no readings.</summary>
    internal const string NoModel = "none";

    internal NodeForecast(string node, string model, IReadOnlyList<double> kwh, Band band, IReadOnlyList<string> notes)
    {
        Node = node;
        Model = model;
        Kwh = kwh;
        P10 = band.P10;
        P90 = band.P90;
        Notes = notes;
    }

    /// <summary>The node's path.</summary>
    public string Node { get; }

    /// <summary>The model really used, or <c>none</c> for a node with no readings.</summary>
    public string Model { get; }

    /// <summary>The energy expected in each hour. Every value is finite.</summary>
    public IReadOnlyList<double> Kwh { get; }

    /// <summary>The 10th percentile of each hour. It is never above <see cref="Kwh"/>.</summary>
    public IReadOnlyList<double> P10 { get; }

    /// <summary>The 90th percentile of each hour. It is never below <see cref="Kwh"/>.</summary>
    public IReadOnlyList<double> P90 { get; }

    /// <summary>What a user should know about this node, such as why a simpler model was used.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>How the forecast came about. Null unless <see cref="ForecastOptions.Explain"/> asked for it.</summary>
    public Explanation? Explanation { get; internal init; }

    internal ErrorPersistence Persistence { get; init; }
}
