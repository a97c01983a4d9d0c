using System.Text;
using System.Text.Json;
using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands.Backtest;

public class BacktestCommandTests
{
    private const int Week = 168;

    private static readonly DateTime Monday = new(2026, 1, 5);

    [Fact]
    public async Task Csv_has_a_row_for_each_method_level_window_and_metric()
    {
        // The last week uses 5 kWh an hour where 4 were expected.
        var history = History("a", hour => hour < 2 * Week ? "4" : "5", 3 * Week);
        var run = await Backtest(history, "--model seasonal-naive --reconcile bottom-up,OLS --format csv");
        Assert.Equal(
            """
            model,reconcile,level,first_hour,last_hour,metric,value,temporal,block_hours
            seasonal-naive,bottom-up,all,1,168,armae,1,none,1
            seasonal-naive,bottom-up,all,1,168,arame,1,none,1
            seasonal-naive,bottom-up,all,1,168,mae_kwh,1,none,1
            seasonal-naive,bottom-up,all,1,168,rmse_kwh,1,none,1
            seasonal-naive,bottom-up,all,1,168,mape_percent,20,none,1
            seasonal-naive,bottom-up,all,1,168,nmae_percent,20,none,1
            """,
            string.Join('\n', run.Lines[..7]));
        Assert.Contains("seasonal-naive,ols,1,49,120,hours,72,none,1", run.Lines);
        Assert.Equal(1 + 3 * 3 * 4 * 10 + 3 * 4, run.Lines.Length);
        Assert.Equal("Best: seasonal-naive+bottom-up, about as accurate as repeating last week. Hourly total: 20% off.\n", run.Error);
    }

    [Theory]
    [InlineData("table", "Sun   moving-average:window=2      2  0.750  -0.750  15.00%    -50.0%     -50.0%")]
    [InlineData("csv", "moving-average:window=2,none,0,1,1,weekday_7_mae_improvement_percent,-50,none,1")]
    [InlineData("json", "\"mae_improvement_percent\": -50,")]
    public async Task A_model_may_carry_its_own_options_and_errors_come_by_weekday(string format, string expected)
    {
        // The last two hours rise by 1 kWh. Naive misses the first by 1; a mean of two hours also misses the second by a half.
        var history = History("a", hour => hour < 3 * Week - 2 ? "4" : "5", 3 * Week);
        var options = "--model Moving-Average:window=2 --reconcile none --benchmark naive --outliers off --horizon 1";
        var run = await Backtest(history, $"{options} --origins 2 --spacing 1 --by weekday --format {format}");
        Assert.Contains(expected, run.Out, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(3 * Week - 2, false)]
    public async Task The_total_has_a_table_only_if_it_was_scored(int firstHourOfB, bool hasTable)
    {
        var history = History("a,b", hour => hour < firstHourOfB ? "4," : "4,1", 3 * Week);
        var run = await Backtest(history, "--model naive --reconcile bottom-up");
        Assert.Contains("All nodes", run.Lines);
        Assert.Equal(hasTable, run.Lines.Contains("The total"));
    }

    [Fact]
    public async Task Json_has_origins_in_the_chosen_zone_and_null_for_a_measure_with_nothing_to_go_by()
    {
        var options = "--benchmark ses-d+ols --origins 2 --spacing 5 --horizon 24 --timezone Asia/Kolkata --format json";
        var json = JsonElement.Parse((await Backtest(History("a", _ => "0", 3 * Week), options)).Out);
        Assert.Equal(
            ["2026-01-24T19:00:00+05:30", "2026-01-25T00:00:00+05:30"],
            json.GetProperty("origins").EnumerateArray().Select(origin => origin.GetString()));
        Assert.Equal("ols", json.GetProperty("benchmark").GetProperty("reconcile").GetString());
        Assert.StartsWith("No ranking", json.GetProperty("verdict").GetString());
        var score = json.GetProperty("scores")[0];
        string[] names = ["model", "level", "last_hour", "armae", "mae_kwh", "mape_percent", "hours"];
        Assert.Equal(["\"auto\"", "null", "24", "null", "0", "null", "96"], names.Select(name => score.GetProperty(name).GetRawText()));
    }

    [Theory]
    [InlineData("--model mapa-d --reconcile ols", @"^Best: mapa-d\+ols, with \d\d?% less error than repeating last week\. Hourly total: ")]
    [InlineData("--model seasonal-naive --reconcile none --benchmark mapa-d", @"^Nothing beat mapa-d: repeating last week had \d+% more")]
    [InlineData("--model seasonal-naive --reconcile none", "^Only the benchmark")]
    public async Task The_table_ends_with_a_verdict(string options, string verdict)
    {
        var random = new Random(1);
        var run = await Backtest(History("a", _ => $"{10 + random.NextDouble()}", 8 * Week), $"{options} --origins 2 --spacing 31");
        Assert.Matches(verdict, run.Lines[^1]);
        Assert.Empty(run.Error);
    }

    [Fact]
    public async Task The_table_fits_100_columns_with_huge_numbers_and_twelve_levels()
    {
        var history = History("a,b/c/d/e/f/g/h/i/j/k/l/m", hour => $"{hour * 1e12},{(hour < 600 ? hour : 1e-20)}", 4 * Week);
        var reconcile = Forecasting.Forecaster.Reconciliations.MaxBy(name => name.Length);
        var run = await Backtest(history, $"--model seasonal-naive --reconcile {reconcile} --origins 1 --horizon 200");
        Assert.All(run.Lines, line => Assert.InRange(line.Length, 1, 100));
        Assert.Matches("All +1-48 +49-120 +121-168 +169-200 +Level 0", run.Out);
        Assert.Contains("Level 12", run.Out);
    }

    [Fact]
    public async Task By_level_adds_MAPE_and_RMSE_for_each_level()
    {
        // In the last week a uses 5 kWh an hour where 4 were expected, and b its usual 5.
        var history = History("a,b", hour => hour < 2 * Week ? "4,5" : "5,5", 3 * Week);
        var run = await Backtest(history, "--model seasonal-naive --reconcile none --by-level");
        Assert.Matches(@"MAPE \(%\), by level\n.*Level 0 +Level 1 +All\n.* none +10.000 +10.000 +10.000\n", run.Out);
        Assert.Matches(@"RMSE \(kWh\), by level\n.*\n.* none +1.000 +0.707 +0.816\n", run.Out);
    }

    [Theory]
    [InlineData("--model mapa-d,crystal-ball", "--model does not take 'crystal-ball'")]
    [InlineData("--reconcile ols,", "--reconcile does not take ''")]
    [InlineData("--benchmark ses-d+guess", "--benchmark does not take 'guess'")]
    [InlineData("--origins 0", "from 1 to 10000")]
    [InlineData("--model-option colour=red", "colour")]
    [InlineData("--horizon 169", "too short: it has 504 hours, and this backtest needs 505")]
    [InlineData("--origins 10000 --spacing 8784", "fewer or closer origins")]
    public async Task What_cannot_be_done_gets_one_clear_line(string options, string phrase) =>
        (await Cli.PipeAsync(History("a", _ => "1", 3 * Week), ["backtest", "-", .. options.Split(' ')])).AssertRefused(phrase);

    [Fact]
    public async Task The_store_gives_the_same_scores_as_the_file_that_filled_it()
    {
        await using var site = new SiteOnDisk(zone: "UTC");
        var history = History("floor1/hvac,floor1/ups", hour => $"{hour % 31},{hour % 5}", 40 * Week);
        (await site.ImportAsync(history)).AssertSucceeded();

        var options = "--model seasonal-naive --reconcile ols --origins 3 --format json";
        var stored = (await site.RunAsync(["backtest", .. options.Split(' ')])).AssertSucceeded();
        Assert.Equal((await Backtest(history, options)).Out, stored.Out);
    }

    [Fact]
    public async Task On_a_screen_a_bar_fills_and_is_wiped()
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        using var input = new MemoryStream(Encoding.UTF8.GetBytes(History("a", _ => "1", 4 * Week)));
        var terminal = new Terminal(output, error, input) { ErrorIsScreen = true };
        Assert.Equal(0, await CommandLine.RunAsync(["backtest", "-", "--origins", "2"], terminal, TestContext.Current.CancellationToken));
        Assert.Matches(@"^\r\[ {30}\]   0%\r\[#{15} {15}\]  50%\r\[#{30}\] 100%\r {37}\r$", error.ToString());
    }

    private static async Task<Cli> Backtest(string history, string options) =>
        (await Cli.PipeAsync(history, ["backtest", "-", .. options.Split(' ')])).AssertSucceeded();

    private static string History(string header, Func<int, string> cells, int hours) =>
        $"timestamp,{header}\n"
        + string.Concat(Enumerable.Range(0, hours).Select(hour => $"{Monday.AddHours(hour):s},{cells(hour)}\n"));
}
