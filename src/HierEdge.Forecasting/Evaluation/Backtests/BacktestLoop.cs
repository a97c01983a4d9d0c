using HierEdge.Forecasting.Evaluation.Scoring;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting.Evaluation.Backtests;

/// <summary>What every backtest finds. The origins are the rows at which something could be scored.</summary>
internal sealed record BacktestOutcome(IReadOnlyList<int> Origins, BacktestScore[] Scores, RankTest? Ranks, string[] Notes);

/// <summary>The rolling-origin loop for every size of step: forecast from each origin, and score against what followed.</summary>
/// <param name="comparison">The methods to score.</param>
/// <param name="benchmark">The one among them that relative errors are measured against.</param>
/// <param name="hierarchy">The tree of the meters.</param>
/// <param name="actuals">What the meters really read.</param>
/// <param name="windows">The parts of the horizon to score. The first is the whole horizon.</param>
internal sealed class BacktestLoop(
    Comparison comparison, ForecastMethod benchmark, Hierarchy hierarchy, Actuals actuals, HorizonWindow[] windows)
{
    private const int MaxNodesNamed = 3;

    /// <summary>Scores every method, and shows each forecast with its actuals to <paramref name="observe"/>.</summary>
    public BacktestOutcome Run(
        int[] origins, Action<MethodForecast, double[][]> observe, IProgress<double>? progress, CancellationToken cancellation)
    {
        var methods = comparison.Methods;
        var cards = methods.ToDictionary(method => method, method => new Scorecard(method, hierarchy, windows));
        List<int> scored = [];
        progress?.Report(0);
        foreach (var (index, origin) in origins.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var actual = actuals.From(origin, windows[0].LastHour);
            if (actual.Any(values => values.Any(double.IsFinite)))
            {
                foreach (var forecast in comparison.ForecastsAt(origin))
                {
                    cards[forecast.Method].Add(forecast.Nodes, actual);
                    observe(forecast, actual);
                }
                scored.Add(origin);
            }
            progress?.Report((index + 1.0) / origins.Length);
        }
        if (scored.Count == 0)
            throw new ArgumentException("No meter has readings both before and after any origin. Try more origins or another spacing.");

        return new BacktestOutcome(
            scored,
            [.. methods.SelectMany(method => cards[method].Against(cards[benchmark]))],
            RankTest.Of(methods, [.. methods.Select(method => cards[method].ErrorOfEachScoredNode())]),
            [
                .. NotScored(origins.Length - scored.Count, origins.Length, [.. cards[benchmark].UnscoredNodes]),
                .. comparison.Fallbacks.Notes(scored.Count, hierarchy.Count),
            ]);
    }

    private static IEnumerable<string> NotScored(int emptyOrigins, int origins, string[] nodes)
    {
        if (emptyOrigins > 0)
            yield return $"Nothing could be scored at {emptyOrigins} of {origins} origins, because readings are missing.";
        var named = string.Join(", ", nodes.Take(MaxNodesNamed));
        var more = nodes.Length > MaxNodesNamed ? $" and {nodes.Length - MaxNodesNamed} more" : "";
        if (nodes.Length > 0)
            yield return $"These nodes were not scored, because they or their parts lack readings: {named}{more}.";
    }
}
