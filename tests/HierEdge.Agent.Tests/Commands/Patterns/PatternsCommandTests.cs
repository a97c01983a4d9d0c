using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Patterns;

public class PatternsCommandTests
{
    [Fact]
    public async Task The_table_shows_groups_then_members_then_the_meters_that_fit_none() => Assert.Equal(
        """
        group  meters  energy  Mon     Tue     Wed     Thu     Fri     Sat     Sun
            1       2   60.0%  ▁▁▁▁████▁▁▁▁████▁▁▁▁████▁▁▁▁████▁▁▁▁████▁▁▁▁████▁▁▁▁████
            2       2   20.0%  ██▁▁▁▁▁▁██▁▁▁▁▁▁██▁▁▁▁▁▁██▁▁▁▁▁▁██▁▁▁▁▁▁██▁▁▁▁▁▁██▁▁▁▁▁▁

        Group 1: a b

        Group 2: -c d

        in no group  energy  because it has
        ups           20.0%  a constant load

        """,
        (await Patterns("table")).Out);

    [Fact]
    public async Task Csv_has_a_row_for_each_meter_and_no_formula() => Assert.Equal(
        [
            "node,group,energy_share,correlation,reason",
            "a,1,0.2,1,", "b,1,0.4,1,", "'-c,2,0.1,1,", "d,2,0.1,1,", "ups,,0.2,,a constant load",
        ],
        (await Patterns("csv")).Lines);

    [Fact]
    public async Task Json_has_each_groups_week()
    {
        var json = JsonElement.Parse((await Patterns("json")).Out);
        var week = json.GetProperty("groups")[0].GetProperty("week_kwh").EnumerateArray().Select(kwh => kwh.GetDouble());
        Assert.Equal(Enumerable.Range(0, 168).Select(hour => hour % 24 < 12 ? 0.0 : 6), week);
        Assert.Equal("ups", json.GetProperty("ungrouped")[0].GetProperty("node").GetString());
    }

    [Fact]
    public async Task The_store_gives_the_groups_of_the_file_that_filled_it()
    {
        await using var site = new SiteOnDisk(zone: "UTC");
        (await site.ImportAsync(History("floor1/hvac,floor1/ups", hour => $"{hour},{2 * hour}"))).AssertSucceeded();
        Assert.Contains("Group 1: floor1/hvac floor1/ups", (await site.RunAsync(["patterns"])).AssertSucceeded().Lines);
    }

    [Fact]
    public async Task Reconcile_says_why_it_cannot_group() =>
        (await Cli.PipeAsync(History("total,a", _ => "1,1"), ["reconcile", "-", "--method", "chf"])).AssertRefused("needs readings");

    private static async Task<Cli> Patterns(string format)
    {
        var history = History("a,b,-c,d,ups", hour => hour switch { < 6 => "0,0,2,2,1", < 12 => "0,0,0,0,1", _ => "2,4,0,0,1" });
        return (await Cli.PipeAsync(history, ["patterns", "-", "--format", format])).AssertSucceeded();
    }

    /// <summary>Two weeks from a Wednesday, with every day alike.</summary>
    private static string History(string header, Func<int, string> cellsAtHourOfDay) =>
        $"timestamp,{header}\n" + string.Concat(Enumerable.Range(0, 336)
            .Select(hour => $"{new DateTime(2026, 1, 7).AddHours(hour):s},{cellsAtHourOfDay(hour % 24)}\n"));
}
