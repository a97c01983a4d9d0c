using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models;

/// <summary>A model that draws on more than a node's own hours: the calendar, the weather or the other nodes.</summary>
internal interface ISiteModel : IModel
{
    /// <summary>The most weeks of history that the model can use.</summary>
    int HistoryWeeks { get; }

    /// <summary>Learns what the nodes share. The fitter that it returns is called from many threads.</summary>
    NodeFitter Prepare(SiteHistory site, CancellationToken cancellation);

    /// <summary>Learns to forecast the nodes that have too little history for the model. Null leaves them to the fallbacks.</summary>
    NewMeterFitter? PrepareNewMeters(SiteHistory site, CancellationToken cancellation) => null;
}

/// <summary>Forecasts a node that has the history that its model needs, and makes its own trials.</summary>
internal delegate NodeFit NodeFitter(int node, int horizon);

/// <summary>Forecasts a node that has too little history for its model, or returns null if it cannot.</summary>
internal delegate NodeFit? NewMeterFitter(int node, int horizon);

/// <summary>Every node's history, in the order of the hierarchy.</summary>
internal sealed record SiteHistory(Hierarchy Hierarchy, NodeHistory[] Nodes, LocalClock Clock, ForecastOptions Options);
