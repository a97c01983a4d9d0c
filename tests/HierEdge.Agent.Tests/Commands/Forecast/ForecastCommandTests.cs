using System.Globalization;
using System.Text.Json;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands.Forecast;

public class ForecastCommandTests
{
    private static readonly DateTime Monday = new(2026, 1, 5);

    [Fact]
    public async Task Csv_has_a_row_for_each_node_and_hour_in_the_chosen_zone()
    {
        var run = await Forecast(Office(), "--format csv --horizon 2 --timezone Asia/Kolkata --outliers off");
        Assert.Equal(
            """
            timestamp,node,forecast,p10,p90
            2026-01-26T00:00:00+05:30,total,2.500000,2.500000,2.500000
            2026-01-26T01:00:00+05:30,total,2.500000,2.500000,2.500000
            2026-01-26T00:00:00+05:30,floor1,2.500000,2.500000,2.500000
            2026-01-26T01:00:00+05:30,floor1,2.500000,2.500000,2.500000
            2026-01-26T00:00:00+05:30,floor1/hvac,2.000000,2.000000,2.000000
            2026-01-26T01:00:00+05:30,floor1/hvac,2.000000,2.000000,2.000000
            2026-01-26T00:00:00+05:30,floor1/ups,0.500000,0.500000,0.500000
            2026-01-26T01:00:00+05:30,floor1/ups,0.500000,0.500000,0.500000

            """,
            run.Out);
    }

    [Theory]
    [InlineData(-1e-9, "0.000000")]
    [InlineData(-1.25, "-1.250000")]
    [InlineData(0.1234567, "0.123457")]
    [InlineData(123456789012.5, "123456789012.500000")]
    public async Task Csv_values_have_six_decimals_and_no_negative_zero(double kwh, string expected)
    {
        var run = await Forecast(History("-a", _ => $"{kwh}"), "--format csv --horizon 1 --allow-negative --reconcile none");
        Assert.Equal($"2026-01-26T00:00:00+00:00,'-a,{expected},{expected},{expected}", run.Lines[^1]);
    }

    [Fact]
    public async Task Json_has_an_object_for_each_node()
    {
        using var json = JsonDocument.Parse((await Forecast(Office(), "--format json --horizon 2 --reconcile bottom-up")).Out);
        Assert.Equal(4, json.RootElement.GetArrayLength());
        Assert.Equal(
            """{"schema":1,"node":"floor1/hvac","start":"2026-01-26T00:00:00+00:00","step_seconds":3600,"unit":"kWh","""
            + """ "model":"seasonal-naive","reconcile":"bottom-up","forecast":[2,2],"p10":[2,2],"p90":[2,2],"notes":[]}""".TrimStart(),
            json.RootElement[2].GetRawText());
    }

    [Fact]
    public async Task The_default_is_a_tree_with_energy_peak_and_shape()
    {
        Assert.Equal(
            """
            168 h from Mon 2026-01-26 00:00 Europe/Athens, model seasonal-naive, reconcile bottom-up

            node      day kWh  week kWh  peak kW  peak at    168 h
            total        60.0     462.0     44.5  Tue 14:00  ▃▃▃▃▃▃█▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃
            └ floor1     60.0     462.0     44.5  Tue 14:00  ▃▃▃▃▃▃█▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃
              ├ hvac     48.0     378.0     44.0  Tue 14:00  ▃▃▃▃▃▃█▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃▃
              └ ups      12.0      84.0    0.500  -          ████████████████████████████

            """,
            (await Forecast(Office(), "--timezone Europe/Athens --reconcile bottom-up")).Out);
    }

    [Theory]
    [InlineData(1, "1 h kWh peak")]
    [InlineData(24, "day kWh peak")]
    [InlineData(50, "day kWh 50 h kWh peak")]
    [InlineData(8784, "day kWh week kWh peak")]
    public async Task The_tree_fits_100_columns_for_any_horizon_and_name(int hours, string titles)
    {
        var header = $"{new string('a', 90)}7,{new string('電', 40)},b/c/d/e/f/g/h/i/j/k/l/m";
        var run = await Forecast(History(header, hour => $"{hour * 1e9},{hour},0"), $"--horizon {hours}");
        Assert.All(run.Lines, line => Assert.InRange(TextTable.WidthOf(line), 1, 100));
        Assert.Contains(titles, string.Join(' ', run.Lines[1].Split(' ', StringSplitOptions.RemoveEmptyEntries)));
        Assert.Contains("a7 ", run.Lines[3]);
    }

    [Fact]
    public async Task A_note_on_every_node_takes_one_line()
    {
        var history = History("a,b,c,d,e", hour => $"{hour},{hour},{hour},{hour},{hour}", hours: 48);
        var run = (await Cli.PipeAsync(history, "forecast", "-", "--reconcile", "bottom-up")).AssertSucceeded();
        Assert.StartsWith("all 6 nodes: ", Assert.Single(run.Error.TrimEnd().Split('\n')));
    }

    [Theory, InlineData("on", 2), InlineData("off", 90)]
    public async Task Outliers_decides_whether_last_weeks_spike_is_repeated(string choice, double kwh)
    {
        var history = History("total", hour => hour == 2 * 168 ? "90" : "2");
        var run = await Forecast(history, $"--format csv --horizon 1 --outliers {choice}");
        Assert.Equal(kwh, double.Parse(run.Out.Split('\n')[1].Split(',')[2], CultureInfo.InvariantCulture), 0.001);
    }

    [Fact]
    public async Task What_the_library_refuses_is_bad_input()
    {
        (await Cli.PipeAsync(Office(), "forecast", "-", "--model-option", "colour=red")).AssertRefused("colour");
        (await Cli.PipeAsync(History("a", _ => ""), "forecast", "-")).AssertRefused("no readings");
    }

    private static async Task<Cli> Forecast(string history, string options) =>
        (await Cli.PipeAsync(history, ["forecast", "-", "--model", "seasonal-naive", .. options.Split(' ')])).AssertSucceeded();

    /// <summary>A steady load, but for one hour each Tuesday at 14:00.</summary>
    private static string Office() => History("floor1/hvac,floor1/ups", hour => hour % 168 == 38 ? "44,0.5" : "2,0.5");

    private static string History(string header, Func<int, string> cells, int hours = 3 * 168) =>
        $"timestamp,{header}\n"
        + string.Concat(Enumerable.Range(0, hours).Select(hour => $"{Monday.AddHours(hour):s},{cells(hour)}\n"));
}
