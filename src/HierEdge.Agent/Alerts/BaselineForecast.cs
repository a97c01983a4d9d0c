using HierEdge.Agent.Configuration;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Alerts;

/// <summary>One node's forecast of a week, kept to judge hours by. In single precision, since every node has one all day.</summary>
internal sealed class BaselineForecast(DateTimeOffset start, float[] kwh, float[] p10, float[] p90, float[] habit)
{
    public const int Hours = 168;

    /// <summary>With less than two of each weekday, a forecast does not know what is usual.</summary>
    public const int MinHistoryHours = 2 * Hours;

    public const int MedianWeeks = 5;

    public DateTimeOffset Start => start;

    public double PeakKwh { get; } = kwh.Max(Math.Abs);

    /// <summary>The node is switched off at some time of a usual week.</summary>
    public bool IsSometimesOff => habit.Min(Math.Abs) < 0.05 * PeakKwh;

    /// <summary>Every node's outlook from the end of a history, or null for a node with a meter that is too new.</summary>
    public static BaselineForecast?[] Forecast(Site site, HourlyTable history, CancellationToken cancellation)
    {
        // Nothing is trained here: that would be outside the training budget, and would let one meter's fault move what others expect.
        var untrained = site.Forecast with
        {
            Model = Forecaster.NeedsTraining(site.Forecast.Model) ? "auto" : site.Forecast.Model,
            ModelOptions = new Dictionary<string, string>(site.Forecast.ModelOptions) { ["learned"] = "off" },
            HorizonHours = Hours,
            Threads = 1,
        };
        var options = site.Holidays.AddTo(untrained, history, _ => { });
        var forecast = Forecaster.Forecast(history, options, cancellation);
        var past = new RecentHours(site, history, MedianWeeks * Hours);
        var tooNew = history.Columns
            .Where((_, column) => history.Hours - history[column].Count(double.NaN) < MinHistoryHours).ToHashSet();
        var tree = site.Hierarchy;
        bool IsKnown(int node) => tree.IsRemainder(node)
            ? !tree.ChildrenOf(tree.ParentOf(node)).Append(tree.ParentOf(node)).SelectMany(site.MetersOf).Any(tooNew.Contains)
            : !site.MetersOf(node).Any(tooNew.Contains);
        static float[] Single(IEnumerable<double> values) => [.. values.Select(value => (float)value)];
        BaselineForecast Of(NodeForecast node, int index) => new(
            forecast.Start, Single(node.Kwh), Single(node.P10), Single(node.P90),
            Single(node.Kwh.Select((expected, step) => HabitOf(past, index, forecast.Start.AddHours(step)) ?? expected)));
        return [.. tree.Nodes.Select((path, node) => IsKnown(node) ? Of(forecast.Nodes[forecast.Hierarchy.IndexOf(path)], node) : null)];
    }

    public bool Covers(DateTimeOffset hour) => hour >= start && hour < start.AddHours(kwh.Length);

    public double Kwh(DateTimeOffset hour) => kwh[Step(hour)];

    public double P10(DateTimeOffset hour) => p10[Step(hour)];

    public double P90(DateTimeOffset hour) => p90[Step(hour)];

    /// <summary>
    /// The median of that hour of the week lately. A forecast that has seen an odd weekend expects some of it to go on, and
    /// without this second opinion the return to normal would be the next alert.
    /// </summary>
    public double WeeklyMedian(DateTimeOffset hour) => habit[Step(hour)];

    private static double? HabitOf(RecentHours past, int node, DateTimeOffset hour)
    {
        Span<double> known = stackalloc double[MedianWeeks];
        var count = 0;
        for (var week = 1; week <= MedianWeeks; week++)
        {
            if (past.Kwh(node, hour.AddHours(-week * Hours)) is var used && double.IsFinite(used))
                known[count++] = used;
        }
        known[..count].Sort();
        return count == 0 ? null : (known[(count - 1) / 2] + known[count / 2]) / 2;
    }

    private int Step(DateTimeOffset hour) => (int)(hour - start).TotalHours;
}
