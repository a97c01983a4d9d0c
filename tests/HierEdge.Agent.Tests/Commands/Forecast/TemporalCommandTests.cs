using System.Globalization;
using System.Text.Json;

namespace HierEdge.Agent.Tests.Commands.Forecast;

public sealed class TemporalCommandTests
{
    [Fact]
    public async Task Step_prints_local_days_and_says_which_are_cut_short()
    {
        var run = await RunAsync(_ => 2, "forecast - --step day --horizon 48 --timezone Europe/Athens --format csv");

        Assert.Equal(
            [
                "2026-02-09T02:00:00+02:00,total,88.000000,88.000000,88.000000",
                "2026-02-10T00:00:00+02:00,total,96.000000,96.000000,96.000000",
                "2026-02-11T00:00:00+02:00,total,8.000000,8.000000,8.000000",
            ],
            run.Lines[1..4]);
        Assert.Contains("has only 22 of 24 hours", run.Error);
    }

    [Fact]
    public async Task Step_has_a_table_and_json_with_each_blocks_start()
    {
        var table = await RunAsync(_ => 2, "forecast - --step 12 --horizon 24");
        var json = JsonElement.Parse((await RunAsync(_ => 2, "forecast - --step 12 --horizon 24 --format json")).Out)[0];

        Assert.Equal(["kWh    Mon 00:00  Mon 12:00", "total       48.0       48.0"], table.Lines[..2]);
        Assert.Equal(43200, json.GetProperty("step_seconds").GetInt32());
        Assert.Equal("2026-02-09T12:00:00+00:00", json.GetProperty("starts")[1].GetString());
    }

    [Fact]
    public async Task Backtest_gives_the_skill_of_each_method_on_a_sample()
    {
        var random = new Random(1);
        const string Command = "backtest - --model ses-d --reconcile none --temporal mint,sfal --horizon 24 --origins 2 --spacing 24";

        var table = await RunAsync(_ => 1 + random.NextDouble(), $"{Command} --fit once");
        var csv = await RunAsync(_ => 1 + random.NextDouble(), $"{Command} --sample 1 --format csv");

        Assert.Matches(@"(?m)^ses-d/sfal( +-?\d+\.\d\d){8} +\d+\.\d of 24$", table.Out);
        Assert.Contains("ses-d,none,1,1,24,hours,48,sfal,1", csv.Lines);
        Assert.Contains("ses-d,none,leaves,1,24,unadjusted_hours,0,mint,24", csv.Lines);
    }

    private static async Task<Cli> RunAsync(Func<int, double> kwh, string command)
    {
        var rows = Enumerable.Range(0, 5 * 168).Select(hour =>
            string.Create(CultureInfo.InvariantCulture, $"{new DateTime(2026, 1, 5).AddHours(hour):s}Z,{kwh(hour)},{kwh(hour)}\n"));
        return (await Cli.PipeAsync($"timestamp,a,b\n{string.Concat(rows)}", command.Split(' '))).AssertSucceeded();
    }
}
