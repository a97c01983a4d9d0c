using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting.Evaluation.Scoring;

/// <summary>One method's errors so far, by window and node.</summary>
internal sealed class Scorecard(ForecastMethod method, Hierarchy hierarchy, HorizonWindow[] windows)
{
    private readonly ErrorSums[][] sums = Array.ConvertAll(windows, _ => new ErrorSums[hierarchy.Count]);

    public IEnumerable<string> UnscoredNodes => hierarchy.Nodes.Where((_, node) => sums[0][node].Hours == 0);

    /// <summary>Returns each node's absolute error over the whole horizon. An error that is only rounding counts as zero.</summary>
    public double[] ErrorOfEachScoredNode() => [.. sums[0].Where(node => node.Hours > 0)
        .Select(node => node.AbsoluteKwh > Actuals.Rounding * node.ActualKwh ? node.AbsoluteKwh : 0)];

    public void Add(IReadOnlyList<NodeForecast> forecasts, double[][] actual)
    {
        for (var window = 0; window < windows.Length; window++)
        {
            for (var node = 0; node < hierarchy.Count; node++)
                sums[window][node] += ErrorSums.Of(forecasts[node], actual[node], windows[window]);
        }
    }

    public IEnumerable<BacktestScore> Against(Scorecard benchmark)
    {
        int[] nodes = [.. Enumerable.Range(0, hierarchy.Count)];
        var levels = nodes.GroupBy(hierarchy.DepthOf).Select(level => (Depth: (int?)level.Key, Nodes: level.ToArray()));
        return levels.Prepend((Depth: null, Nodes: nodes)).SelectMany(level =>
            windows.Select((window, index) => Score(level.Depth, window, level.Nodes, sums[index], benchmark.sums[index])));
    }

    private BacktestScore Score(int? level, HorizonWindow window, int[] nodes, ErrorSums[] own, ErrorSums[] benchmark)
    {
        var all = nodes.Aggregate(default(ErrorSums), (sum, node) => sum + own[node]);

        // Nodes with no error beyond rounding are left out, because one of them would make the geometric mean zero or infinite.
        var noError = Actuals.Rounding * own.Max(node => node.ActualKwh);
        List<double> LogRatios(Func<ErrorSums, double> errorOf) =>
        [
            .. nodes.Where(node => errorOf(own[node]) > noError && errorOf(benchmark[node]) > noError)
                .Select(node => Math.Log(errorOf(own[node])) - Math.Log(errorOf(benchmark[node]))),
        ];

        var accuracy = LogRatios(node => node.AbsoluteKwh);
        return new BacktestScore(method, level, window)
        {
            Armae = GeometricMean(accuracy),
            Arame = GeometricMean(LogRatios(node => node.BiasKwh)),
            MaeKwh = IfFinite(all.AbsoluteKwh / all.Hours),
            RmseKwh = IfFinite(Math.Sqrt(all.Squared / all.Hours)),
            MapePercent = IfFinite(100 * all.Relative / all.NonZeroHours),
            NmaePercent = IfFinite(100 * all.AbsoluteKwh / all.ActualKwh),
            CoveragePercent = IfFinite(100.0 * all.CoveredHours / all.Hours),
            Hours = all.Hours,
            MapeHours = all.NonZeroHours,
            ArmaeNodes = accuracy.Count,
        };
    }

    private static double? GeometricMean(List<double> logs) => IfFinite(Math.Exp(logs.Sum() / logs.Count));

    private static double? IfFinite(double value) => double.IsFinite(value) ? value : null;
}
