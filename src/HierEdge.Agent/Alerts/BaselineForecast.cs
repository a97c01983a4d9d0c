using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Alerts;

/// <summary>
/// One node's forecast of a week, which its hours are judged against. It is in single precision, because every node's baseline
/// stays in memory all day.
/// </summary>
internal sealed class BaselineForecast(DateTimeOffset start, float[] kwh, float[] p10, float[] p90, float[] weeklyMedian)
{
    public const int Hours = HoursIn.Week;

    /// <summary>A forecast needs at least two of each weekday to know what is usual.</summary>
    public const int MinHistoryHours = 2 * HoursIn.Week;

    /// <summary>How many weeks <see cref="WeeklyMedian"/> looks back.</summary>
    public const int MedianWeeks = 5;

    /// <summary>A node counts as switched off below this share of its peak.</summary>
    private const double OffShareOfPeak = 0.05;

    public DateTimeOffset Start => start;

    public double PeakKwh { get; } = kwh.Max(Math.Abs);

    /// <summary>The node is switched off at some time of a usual week.</summary>
    public bool IsSometimesOff => weeklyMedian.Min(Math.Abs) < OffShareOfPeak * PeakKwh;

    /// <summary>Every node's baseline from the end of a history. A node has null if one of its meters is too new.</summary>
    public static BaselineForecast?[] Forecast(Site site, HourlyTable history, CancellationToken cancellation)
    {
        // No model is trained here. That would exceed the training budget, and one meter's fault would shift the others' baselines.
        var untrained = site.Forecast with
        {
            Model = Forecaster.NeedsTraining(site.Forecast.Model) ? "auto" : site.Forecast.Model,
            ModelOptions = new Dictionary<string, string>(site.Forecast.ModelOptions) { ["learned"] = "off" },
            HorizonHours = Hours,
            Threads = 1,
        };
        var options = site.Holidays.AddTo(untrained, history, _ => { });
        var forecast = Forecaster.Forecast(history, options, cancellation);
        var measured = MeasuredHours.Of(history, options.TimeZone, options.Holidays).Table;
        var past = new RecentHours(site, measured, MedianWeeks * HoursIn.Week);
        var tooNew = history.Columns
            .Where((_, column) => history.Hours - measured[column].Count(double.NaN) < MinHistoryHours).ToHashSet();
        var tree = site.Hierarchy;
        return [.. tree.Nodes.Select((path, node) => IsKnown(node) ? Of(forecast.Nodes[forecast.Hierarchy.IndexOf(path)], node) : null)];

        bool IsKnown(int node) => tree.IsRemainder(node)
            ? !tree.ChildrenOf(tree.ParentOf(node)).Append(tree.ParentOf(node)).SelectMany(site.MetersOf).Any(tooNew.Contains)
            : !site.MetersOf(node).Any(tooNew.Contains);

        BaselineForecast Of(NodeForecast node, int index) => new(
            forecast.Start, ToFloats(node.Kwh), ToFloats(node.P10), ToFloats(node.P90),
            ToFloats(node.Kwh.Select((expected, step) => MedianOf(past, index, forecast.Start.AddHours(step)) ?? expected)));
    }

    public bool Covers(DateTimeOffset hour) => hour >= start && hour < start.AddHours(kwh.Length);

    public double Kwh(DateTimeOffset hour) => kwh[Step(hour)];

    public double P10(DateTimeOffset hour) => p10[Step(hour)];

    public double P90(DateTimeOffset hour) => p90[Step(hour)];

    /// <summary>
    /// The median of the same hour in the last few weeks. After an unusual weekend, the forecast expects some of that use to go on.
    /// The rules also compare with this median, so that the return to normal raises no alert.
    /// </summary>
    public double WeeklyMedian(DateTimeOffset hour) => weeklyMedian[Step(hour)];

    private static float[] ToFloats(IEnumerable<double> values) => [.. values.Select(value => (float)value)];

    private static double? MedianOf(RecentHours past, int node, DateTimeOffset hour)
    {
        Span<double> known = stackalloc double[MedianWeeks];
        var count = 0;
        for (var week = 1; week <= MedianWeeks; week++)
        {
            if (past.Kwh(node, hour.AddHours(-week * HoursIn.Week)) is var used && double.IsFinite(used))
                known[count++] = used;
        }
        known[..count].Sort();
        return count == 0 ? null : (known[(count - 1) / 2] + known[count / 2]) / 2;
    }

    private int Step(DateTimeOffset hour) => (int)(hour - start).TotalHours;
}
