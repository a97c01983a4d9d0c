using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Forecast;

public class CalendarCommandTests
{
    private const string Years = "year,a|2020,1|2021,2|2022,3";

    [Theory]
    [InlineData(Years, "2023,a,3,")]
    [InlineData("month,Gas bill|2025-11,1|2025-12,2", "2026-01,gas_bill,2,")]
    [InlineData("Monat;a|31.01.2026;1,5|28.02.2026;2,5", "2026-03,a,2.5,")]
    [InlineData("month,a|Mar 2026,4|Feb 2026,n/a|Jan 2026,1", "2026-04,a,4,")]
    [InlineData("date,a|2026-01-30,1|2026-01-31,2", "2026-02-01,a,2,")]
    [InlineData("timestamp,a|2024-01-01T00:00:00+02:00,1|2025-01-01T00:00:00+02:00,2", "2026,a,2,")]
    [InlineData("Month,a|01/01/2026,1|01/02/2026,2", "2026-03,a,2,")]
    [InlineData("Day,a|01/01/2026,1|01/02/2026,2", "2026-01-03,a,2,")]
    [InlineData("date,a|11/01/2025,1|12/01/2025,2|01/01/2026,3", "2026-02,a,3,")]
    [InlineData("Gas bills||Month,a,Cost,Notes|Jan-26,1,90,estimated|Feb-26,2,95,|Total,3,185,|Printed today", "2026-03,a,2,")]
    [InlineData("month,a,b,Total|2026-01,1,2,4|2026-02,1,2,4", "2026-03,other,1,")]
    [InlineData("Site,2026-01,2026-02|a,1,2|b,3,4", "2026-03,b,4,")]
    [InlineData("Meter,2026-01-30 22:00,2026-01-30 23:00|a,1,2|b,3,4", "2026-01-31T00:00:00+00:00,b,4")]
    [InlineData("date,time,a|2026-01-30,22:00,1|2026-01-30,23:00,2", "2026-01-31T00:00:00")]
    public async Task The_stamps_tell_the_step(string table, string lastRow)
    {
        var run = (await Run("forecast", table, "--model naive --horizon 1 --format csv")).AssertSucceeded();
        Assert.StartsWith(lastRow, run.Lines[^1], StringComparison.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("forecast", Years, "--temporal sfal", "--temporal is for hours")]
    [InlineData("forecast", Years, "--weather w.csv", "as --explanatory")]
    [InlineData("forecast", Years, "--by-step day", "has a row per year")]
    [InlineData("backtest", Years, "--horizon 1", "it has 3 years, and this backtest needs 5")]
    [InlineData("forecast", "year,a|2020,1|2021,1|2022,much", "--horizon 1", "line 4, column 2")]
    [InlineData("forecast", "date,a|01/01/2026,1|01/02/2026,2", "--horizon 1", "--dates dmy")]
    [InlineData("forecast", "month,a|2026-01,1|2026-01,2", "--horizon 1", "line 3: an earlier row has the same date")]
    [InlineData("forecast", "month,a|2026-01,1", "--horizon 1", "one row is too few")]
    [InlineData("forecast", Years, "--column b", "Choose from 'a'")]
    [InlineData("forecast", "date,a|2026-01-05,1|2026-01-12,2", "--horizon 1", "not a day, a month or a year apart")]
    [InlineData("forecast", "timestamp,a|2026-01-05T00:00,1|2026-01-05T01:00,2", "--explanatory w.csv", "use --weather")]
    public async Task What_does_not_fit_is_refused(string verb, string table, string options, string phrase) =>
        (await Run(verb, table, options)).AssertRefused(phrase);

    [Fact]
    public async Task Columns_are_picked_and_renamed()
    {
        var run = await Run("forecast", "year,a,Cost|2020,1,5|2021,2,7", "--column cost=gas --model naive --horizon 1 --format csv");
        Assert.Equal(["2022,total,7", "2022,gas,7"],
            run.AssertSucceeded().Lines[1..].Select(line => string.Join(',', line.Split(',')[..3])));
    }

    [Fact]
    public async Task Hours_are_summed_to_whole_local_days()
    {
        // The last whole day in Athens is the one of 23 hours.
        var start = new DateTime(2026, 3, 27, 12, 0, 0);
        var table = "timestamp,a|" + string.Join('|', Enumerable.Range(0, 62).Select(hour => $"{start.AddHours(hour):s}Z,1"));
        var run = await Run("forecast", table, "--by-step day --timezone Europe/Athens --model naive --format json");
        var json = JsonElement.Parse(run.AssertSucceeded().Out);
        Assert.Equal("2026-03-30", json.GetProperty("timestamps")[0].GetString());
        Assert.Equal(23, json.GetProperty("nodes")[0].GetProperty("forecast")[0].GetDouble());
    }

    [Fact]
    public async Task Hourly_weather_explains_days_and_the_selection_is_told()
    {
        var random = new Random(1);
        var start = new DateTime(2026, 1, 1);
        var path = Path.GetTempFileName();
        int[] degrees = [.. Enumerable.Range(0, 40).Select(_ => random.Next(15))];
        var weather = Enumerable.Range(0, 40 * 24).Select(hour => $"{start.AddHours(hour):s},{random.Next(9)},{degrees[hour / 24]}");
        await File.WriteAllLinesAsync(path, weather.Prepend("timestamp,wind,temperature"), TestContext.Current.CancellationToken);
        var table = "date,a|" + string.Join('|', degrees.Select((each, day) => $"{start.AddDays(day):yyyy-MM-dd},{90 - 2 * each}"));
        var run = await Run("backtest", table, $"--model global-gbm --horizon 2 --origins 2 --explanatory {path}");
        File.Delete(path);
        Assert.Contains("selected: temperature at 2 of 2 origins.", run.AssertSucceeded().Error);
    }

    [Fact]
    public async Task The_simple_methods_score_as_in_R_on_yearly_gas()
    {
        var path = Needs.Shared("data/us_gas_annual/annual_short.csv");
        var run = await Cli.RunAsync("backtest", path, "--model", "moving-average,ses-d", "--reconcile", "none", "--origins", "3");
        run.AssertSucceeded();
        Assert.Matches(@"\nnaive +8\.08%", run.Out);
        Assert.Matches(@"\nmoving-average +8\.47%", run.Out);
        Assert.Contains("Ranks by MAE over 201 nodes", run.Lines);
    }

    private static Task<Cli> Run(string verb, string table, string options) =>
        Cli.PipeAsync(table.Replace('|', '\n') + "\n", [verb, "-", .. options.Split(' ')]);
}
