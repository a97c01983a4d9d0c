using HierEdge.Agent.Configuration;

namespace HierEdge.Agent.Alerts;

/// <summary>Submeters that count more than the meter that feeds them.</summary>
internal sealed class MainsBalance(Site site, AlertBoard board)
{
    private const int HoursToRaise = 6;

    /// <summary>Long enough that an excess by day alone is one alert.</summary>
    private const int HoursToClear = 24;

    /// <summary>Two class 2 meters that err in opposite directions differ by 4%.</summary>
    private const double Tolerance = 0.05;

    /// <summary>Once raised, an hour is still wrong at this excess.</summary>
    private const double ToleranceToClear = 0.04;

    /// <summary>The step that is allowed for in a meter that is read as numbers.</summary>
    private const double RegisterStepKwh = 0.1;

    private readonly Dictionary<string, Meter> meters = site.Meters.ToDictionary(meter => meter.Node);
    private readonly AlertMessages words = new(site.TimeZone);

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

    /// <summary>Behind a signed meter, generation that has no submeter rightly takes the remainder below zero.</summary>
    public bool Applies(int node) =>
        site.Hierarchy.ChildrenOf(node).Any(site.Hierarchy.IsRemainder) && !meters[site.Hierarchy.Nodes[node]].IsSigned;

    private void Check(int mains, int other, RecentHours recent)
    {
        var path = site.Hierarchy.Nodes[mains];

        // Any meter can be one step ahead or behind at the end of an hour.
        var stepsKwh = site.Hierarchy.ChildrenOf(mains).SelectMany(site.MetersOf).Append(path)
            .Sum(meter => 1 / meters[meter].PulsesPerKwh ?? RegisterStepKwh);
        bool Exceeds(double share, DateTimeOffset hour, double otherKwh) => -otherKwh > share * recent.Kwh(mains, hour) + stepsKwh;
        AlertState Adding(AlertState episode, (DateTimeOffset Hour, double Kwh) remainder) =>
            episode.WithWrongHour(remainder.Hour, recent.Kwh(mains, remainder.Hour), recent.Kwh(mains, remainder.Hour) - remainder.Kwh);

        if (board.Active(path, AlertKind.SubmetersExceedMains) is { } active)
        {
            foreach (var remainder in recent.Since(other, active.JudgedUntil))
            {
                active = Exceeds(ToleranceToClear, remainder.Hour, remainder.Kwh)
                    ? Adding(active, remainder)
                    : active with { JudgedUntil = remainder.Hour.AddHours(1), GoodHours = active.GoodHours + 1 };
            }
            board.Put(active.GoodHours >= HoursToClear
                ? active.Cleared(words.Balanced(active.Alert, active.WrongUntil))
                : active.WithMessage(words.Unbalanced(active.Alert)));
        }
        else if (board.Active(path, AlertKind.SilentMeter) is null
            && recent.Run(other, (hour, kwh) => Exceeds(Tolerance, hour, kwh)) is { Count: >= HoursToRaise } run)
        {
            var episode = run.Aggregate(new AlertState(new Alert(path, AlertKind.SubmetersExceedMains, run[0].Hour, 0, 0, "")), Adding);
            board.Put(episode.WithMessage(words.Unbalanced(episode.Alert)));
        }
    }
}
