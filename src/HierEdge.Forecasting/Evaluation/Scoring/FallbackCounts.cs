using HierEdge.Forecasting.Pipelines;

namespace HierEdge.Forecasting.Evaluation.Scoring;

/// <summary>
/// Counts the forecasts that fell back to another method. Users must be told, because the errors are listed under the method that they
/// asked for.
/// </summary>
internal sealed class FallbackCounts
{
    private readonly Dictionary<(string Asked, string Used), int> models = [];
    private readonly Dictionary<(ForecastMethod Asked, string Used), (int Origins, string FirstReason)> reconciliations = [];
    private readonly Dictionary<(ForecastMethod Asked, string Reason), int> temporals = [];

    /// <summary>Counts the nodes that had readings and were forecast by a model other than the one of the expected name.</summary>
    public void AddModel(string asked, string expected, IReadOnlyList<NodeForecast> nodes)
    {
        foreach (var node in nodes.Where(node => node.Model != expected && node.Model != NodeForecast.NoModel))
            models[(asked, node.Model)] = models.GetValueOrDefault((asked, node.Model)) + 1;
    }

    /// <summary>Counts an origin at which a reconciliation left notes, which is how it reports a fallback.</summary>
    public void AddReconciliation(ForecastMethod asked, string used, IReadOnlyList<string> notes)
    {
        if (notes.Count == 0)
            return;
        var key = (asked, used);
        var (origins, reason) = reconciliations.GetValueOrDefault(key, (0, string.Join(' ', notes)));
        reconciliations[key] = (origins + 1, reason);
    }

    public void AddTemporal(ForecastMethod asked, IReadOnlyList<BaseForecast> nodes)
    {
        foreach (var reason in nodes.Select(node => node.TemporalNote).OfType<string>())
            temporals[(asked, reason)] = temporals.GetValueOrDefault((asked, reason)) + 1;
    }

    public IEnumerable<string> Notes(int origins, int nodes) =>
    [
        .. models.Select(row => $"{row.Key.Asked} fell back to {row.Key.Used} in {row.Value} of {(long)origins * nodes} node forecasts."),
        .. reconciliations.Select(row => $"{row.Key.Asked}, at {row.Value.Origins} of {origins} origins: {row.Value.FirstReason}"),
        .. temporals.Select(row => $"{row.Key.Asked}, in {row.Value} of {(long)origins * nodes} node forecasts: {row.Key.Reason}"),
    ];
}
