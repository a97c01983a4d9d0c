using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Forecasting.Evaluation.Scoring;

/// <summary>Every method's errors at the root so far, by the parts of the calendar that were asked for.</summary>
internal sealed class PeriodScorecards(BacktestOptions options)
{
    private readonly Breakdown[] asked = [.. options.By.Distinct().Select(Breakdown.Find)];
    private readonly Dictionary<(ForecastMethod Method, string By, int Period), (ErrorSums Sums, double OverKwh)> cells = [];

    public void Add(ForecastMethod method, DateTimeOffset origin, NodeForecast root, double[] actual)
    {
        foreach (var (by, periodOf) in asked)
        {
            foreach (var hour in Enumerable.Range(0, actual.Length).Where(hour => !double.IsNaN(actual[hour])))
            {
                var key = (method, by, periodOf(TimeZoneInfo.ConvertTime(origin.AddHours(hour), options.Forecast.TimeZone)));
                var (sums, overKwh) = cells.GetValueOrDefault(key);
                var ofHour = ErrorSums.Of(root, actual, new HorizonWindow(hour + 1, hour + 1));
                cells[key] = (sums + ofHour, overKwh + root.Kwh[hour] - actual[hour]);
            }
        }
    }

    public IEnumerable<PeriodScore> Scores(IReadOnlyList<ForecastMethod> methods) =>
        from name in asked.Select(row => row.Name)
        from period in cells.Keys.Where(key => key.By == name).Select(key => key.Period).Distinct().Order()
        from method in methods
        select Score(method, name, period);

    private PeriodScore Score(ForecastMethod method, string by, int period)
    {
        var (own, overKwh) = cells[(method, by, period)];
        var benchmark = cells[(options.Benchmark, by, period)].Sums;
        var hasErred = benchmark.AbsoluteKwh > Actuals.Rounding * benchmark.ActualKwh;
        return new PeriodScore(method, by, period)
        {
            Hours = own.Hours,
            MaeKwh = own.AbsoluteKwh / own.Hours,
            BiasKwh = overKwh / own.Hours,
            MapePercent = IfFinite(100 * own.Relative / own.NonZeroHours),
            MaeImprovementPercent = hasErred ? IfFinite(100 * (1 - own.AbsoluteKwh / benchmark.AbsoluteKwh)) : null,
            MapeImprovementPercent = hasErred ? IfFinite(100 * (1 - own.Relative / benchmark.Relative)) : null,
        };
    }

    private static double? IfFinite(double value) => double.IsFinite(value) ? value : null;
}
