using System.Numerics.Tensors;
using HierEdge.Forecasting.Models.DaysOff;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Global;

/// <summary>What an hourly global model knows beside a node's own hours: the calendar, the weather and the site's other meters.</summary>
internal sealed class SiteContext
{
    // A sample of the meters is enough to show the site's load pattern.
    private const int MaxNeighbours = 64;

    // Below this change, as in homes, weekends count as working days. Keeping them apart would only leave fewer days to average.
    private const double MinWeekendChange = 0.1;

    private readonly SiteCalendar calendar;
    private readonly bool hasWeekends;
    private readonly OutdoorTemperature? weather;
    private readonly HashSet<int> neighbours;
    private readonly (double Load, int Meters)[] sums;

    public SiteContext(SiteHistory site, SiteCalendar calendar)
    {
        Site = site;
        this.calendar = calendar;
        weather = site.Options.Weather is { } table ? new OutdoorTemperature(table, site.Clock) : null;
        var meters = site.Hierarchy.Leaves.Where(leaf => site.Nodes[leaf] is { Kwh.Length: >= Cycle.Week, IsConstant: false }).ToList();
        neighbours = [.. meters.Where((_, index) => index % (1 + meters.Count / MaxNeighbours) == 0)];
        sums = new (double, int)[site.Clock.HistoryHours];
        foreach (var meter in neighbours)
            ForEachShare(meter, (hour, own) => sums[hour] = (sums[hour].Load + own, sums[hour].Meters + 1));

        var loads = sums.Index().Where(sum => sum.Item.Meters > 0)
            .ToLookup(sum => calendar.IsWorkingDay(site.Clock.DayOf(sum.Index)), sum => (double?)sum.Item.Load / sum.Item.Meters);
        hasWeekends = Math.Abs((loads[true].Average() - loads[false].Average()) ?? 1) >= MinWeekendChange;
    }

    public SiteHistory Site { get; }

    public string BranchOf(int node) =>
        Site.Hierarchy.DepthOf(node) > 1 ? BranchOf(Site.Hierarchy.ParentOf(node)) : Site.Hierarchy.Nodes[node];

    public bool IsDayOff(int hour) => calendar.KindOf(Site.Clock.DayOf(hour)) is not (DayKind.Normal or DayKind.MinorHoliday);

    public bool IsWorking(int hour) => (!hasWeekends || calendar.IsWorkingDay(Site.Clock.DayOf(hour))) && !IsDayOff(hour);

    /// <summary>Degrees of heating and of cooling, if the temperature is known.</summary>
    public (double Heating, double Cooling)? Degrees(int hour) => weather?.IsKnown(hour) == true
        ? ((weather.Degrees(0, hour) + weather.Degrees(1, hour)) / 2, (weather.Degrees(2, hour) + weather.Degrees(3, hour)) / 2)
        : null;

    /// <summary>
    /// Returns the mean load of the other meters in each wall-clock hour, each as a share of its own mean, or NaN. The node itself is
    /// left out, or the model would learn to rely on this input more than a new meter can.
    /// </summary>
    public double[] LoadOfOtherMeters(int node)
    {
        var load = new double[sums.Length];
        for (var hour = 0; hour < load.Length; hour++)
            load[hour] = sums[hour].Load / sums[hour].Meters;
        if (neighbours.Contains(node))
        {
            ForEachShare(node, (hour, own) =>
                load[hour] = sums[hour] is (var all, > 1 and var meters) ? (all - own) / (meters - 1) : double.NaN);
        }
        return load;
    }

    /// <summary>Calls <paramref name="take"/> with each wall-clock hour of a meter, and its load as a share of the meter's mean.</summary>
    private void ForEachShare(int meter, Action<int, double> take)
    {
        var history = Site.Nodes[meter];
        var size = TensorPrimitives.SumOfMagnitudes<double>(history.Kwh) / history.Kwh.Length;
        for (var index = 0; index < history.Kwh.Length; index++)
            take(history.HourOf(index, Site.Clock), history.Kwh[index] / size);
    }
}
