using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Alerts;

public class RealDataTests
{
    [Fact]
    public void In_cubems_hvac_left_on_is_traced_within_four_hours_and_untouched_data_raises_under_one_alert_per_node_month()
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById("Asia/Bangkok");
        var table = TableReader.Read(Needs.Shared("data/cubems/load.csv"), new TableOptions { TimeZone = zone }, _ => { });
        var replay = new AlertReplay(table, zone);

        var raised = replay.Untouched(Sensitivity.Normal)
            .Count(news => news.State is { IsCleared: false, Alert.Kind: AlertKind.UnusualUse });
        Assert.InRange(raised / replay.NodeMonths(), 0.01, 0.99);

        // Floor 1's plant runs at night and is off on weekday afternoons, so that median does not leave it on.
        var trials = replay.Trials("hvac", Sensitivity.Normal).FindAll(trial => trial.Meter != "floor1/hvac");
        Assert.InRange(trials.Count, 100, 200);
        Assert.All(trials, trial => Assert.True(trial is { IsHit: true, NamesAncestor: false }));

        // With forecasts that learn from the weekend, it is still one alert.
        var saturday = new DateTimeOffset(2018, 9, 15, 0, 0, 0, zone.BaseUtcOffset);
        var kw = Assert.NotNull(replay.AfternoonMedianKw("floor5/hvac", saturday));
        Assert.Equal(
            [(3.0, "floor5/hvac", false), (51.0, "floor5/hvac", true)],
            replay.LeftOn("floor5/hvac", kw, saturday, hoursWatched: 120, Sensitivity.Normal)
                .Where(news => news.State.Alert.Node is "floor5/hvac" or "floor5" or "total")
                .Select(news => ((news.At - saturday).TotalHours, news.State.Alert.Node, news.State.IsCleared)));
    }
}
