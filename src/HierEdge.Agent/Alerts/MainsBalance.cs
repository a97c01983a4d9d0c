using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Alerts;

/// <summary>Raises an alert when submeters count more than the meter that feeds them.</summary>
internal sealed class MainsBalance(Site site, AlertBoard board)
{
    private const int HoursToRaise = 6;

    /// <summary>Clearing takes a whole day, so that an excess that shows only in the daytime stays one alert.</summary>
    private const int HoursToClear = HoursIn.Day;

    /// <summary>Two class 2 meters that err in opposite directions differ by 4%.</summary>
    private const double Tolerance = 0.05;

    /// <summary>While the alert is active, an hour counts as wrong above this smaller excess.</summary>
    private const double ToleranceToClear = 0.04;

    /// <summary>The resolution that is assumed for a meter without pulses.</summary>
    private const double RegisterStepKwh = 0.1;

    private readonly Dictionary<string, Meter> meters = site.Meters.ToDictionary(meter => meter.Node);
    private readonly AlertMessages messages = new(site.TimeZone);

    public void Check(RecentHours recent)
    {
        var tree = site.Hierarchy;
        foreach (var other in tree.Leaves.Where(tree.IsRemainder))
        {
            var mains = tree.ParentOf(other);
            if (Applies(mains))
                Check(mains, other, recent);
        }
    }

    /// <summary>A signed mains meter is not checked, because generation with no submeter makes its remainder negative.</summary>
    public bool Applies(int node) =>
        site.Hierarchy.ChildrenOf(node).Any(site.Hierarchy.IsRemainder) && !meters[site.Hierarchy.Nodes[node]].IsSigned;

    private void Check(int mains, int other, RecentHours recent)
    {
        var path = site.Hierarchy.Nodes[mains];

        // Any meter can be one step ahead or behind at the end of an hour.
        var stepsKwh = site.Hierarchy.ChildrenOf(mains).SelectMany(site.MetersOf).Append(path)
            .Sum(meter => 1 / meters[meter].PulsesPerKwh ?? RegisterStepKwh);
        bool Exceeds(double share, DateTimeOffset hour, double otherKwh) => -otherKwh > share * recent.Kwh(mains, hour) + stepsKwh;
        AlertState AddHour(AlertState state, (DateTimeOffset Hour, double Kwh) remainder) =>
            state.WithWrongHour(remainder.Hour, recent.Kwh(mains, remainder.Hour), recent.Kwh(mains, remainder.Hour) - remainder.Kwh);

        if (board.Active(path, AlertKind.SubmetersExceedMains) is { } active)
        {
            foreach (var remainder in recent.Since(other, active.JudgedUntil))
            {
                active = Exceeds(ToleranceToClear, remainder.Hour, remainder.Kwh)
                    ? AddHour(active, remainder)
                    : active with { JudgedUntil = remainder.Hour.AddHours(1), GoodHours = active.GoodHours + 1 };
            }
            board.Put(active.GoodHours >= HoursToClear
                ? active.Cleared(messages.BalancedAgain(active.Alert, active.WrongUntil))
                : active.WithMessage(messages.Unbalanced(active.Alert)));
        }
        else if (board.Active(path, AlertKind.SilentMeter) is null
            && recent.LatestRun(other, (hour, kwh) => Exceeds(Tolerance, hour, kwh)) is { Count: >= HoursToRaise } run)
        {
            var alert = new Alert(path, AlertKind.SubmetersExceedMains, run[0].Hour, 0, 0, "");
            var state = run.Aggregate(new AlertState(alert), AddHour);
            board.Put(state.WithMessage(messages.Unbalanced(state.Alert)));
        }
    }
}
