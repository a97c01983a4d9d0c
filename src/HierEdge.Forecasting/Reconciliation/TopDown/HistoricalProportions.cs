namespace HierEdge.Forecasting.Reconciliation.TopDown;

/// <summary>Splits the root's forecast by each leaf's share of the past load (Gross and Sohl, 1990).</summary>
internal sealed class HistoricalProportions(string name, bool weighsHoursByLoad) : IReconciler
{
    public static HistoricalProportions AverageOfProportions { get; } = new("top-down", weighsHoursByLoad: false);

    public static HistoricalProportions ProportionOfAverages { get; } = new("top-down-averages", weighsHoursByLoad: true);

    public ReconciliationResult Reconcile(ReconciliationInput input)
    {
        var leaves = input.Hierarchy.Leaves;
        var history = leaves.Where(leaf => !input.IsFixed(leaf)).ToDictionary(leaf => leaf, input.HistoryOf);

        // Import and export can nearly cancel, and shares of such a small total could be of any size.
        if (history.Any(leaf => input.IsSigned(leaf.Key) && leaf.Value.Any(kwh => kwh < 0)))
            return new BottomUp().ReconcileAsFallback(input, $"{name} cannot share out a total that includes export");
        if (Shares(history) is not { } shares)
            return new BottomUp().ReconcileAsFallback(input, $"{name} found no hour of history with a load to share out");

        double[] toShare = [.. input.Base[0]];
        foreach (var leaf in leaves.Where(leaf => input.IsFixed(leaf)))
        {
            for (var hour = 0; hour < toShare.Length; hour++)
                toShare[hour] -= input.Base[leaf][hour];
        }
        var kwh = input.SumUp(leaf =>
            shares.TryGetValue(leaf, out var share) ? Array.ConvertAll(toShare, total => share * total) : input.Base[leaf]);
        return new ReconciliationResult(name, kwh, []);
    }

    /// <summary>
    /// Returns each leaf's mean share, over the hours in which every leaf has a reading and some have a load. It is null if there are
    /// none.
    /// </summary>
    private Dictionary<int, double>? Shares(Dictionary<int, double[]> history)
    {
        var totals = new double[history.Values.FirstOrDefault()?.Length ?? 0];
        foreach (var kwh in history.Values)
        {
            for (var hour = 0; hour < totals.Length; hour++)
                totals[hour] += Math.Max(0, kwh[hour]);
        }
        var hours = Enumerable.Range(0, totals.Length).Where(hour => totals[hour] > 0).ToList();
        if (hours.Count == 0)
            return null;
        var meanTotal = hours.Average(hour => totals[hour]);
        return history.ToDictionary(
            leaf => leaf.Key,
            leaf => hours.Average(hour => Math.Max(0, leaf.Value[hour]) / (weighsHoursByLoad ? meanTotal : totals[hour])));
    }
}
