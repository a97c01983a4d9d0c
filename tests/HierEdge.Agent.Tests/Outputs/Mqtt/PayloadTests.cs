using System.Globalization;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Outputs.Mqtt;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Outputs.Mqtt;

public sealed class PayloadTests
{
    private readonly PublishingBench bench = new();

    [Fact]
    public async Task A_forecast_has_the_documented_form()
    {
        var forecast = Repeating(["floor1/hvac"], hour => 12.41 + hour, horizonHours: 2);

        bench.Issue(forecast, PublishingBench.Nine.AddSeconds(4.7).ToOffset(TimeSpan.FromHours(2)), ["The clock isn't\nset."]);
        await bench.FlushAsync();

        Assert.Contains(
            ("forecast/floor1/hvac",
                """{"schema":1,"node":"floor1/hvac","issued":"2026-03-02T09:00:04Z","expires":"2026-03-02T11:00:00Z","""
                + "\"start\":\"2026-03-02T09:00:00Z\",\"step_seconds\":3600,\"unit\":\"kWh\",\"model\":\"seasonal-naive\","
                + "\"reconcile\":\"bottom-up\",\"forecast\":[12.41,13.41],\"p10\":[12.41,13.41],\"p90\":[12.41,13.41],"
                + "\"notes\":[\"The clock isn't\\nset.\"]}",
                Delivery.Retained),
            bench.Link.Arrived);
        Assert.Empty(bench.Link.On("point/next_24h_kwh/total"));
    }

    [Fact]
    public async Task Points_sum_up_the_first_hour_and_the_first_day()
    {
        bench.Issue(Repeating(["hvac", "ups"], hour => hour + 1), PublishingBench.Nine, []);
        await bench.FlushAsync();

        Assert.Equal(["2"], bench.Link.On("point/next_hour_kwh/total"));
        Assert.Equal(["300"], bench.Link.On("point/next_24h_kwh/ups"));
        Assert.Equal(["24"], bench.Link.On("point/peak_24h_kw/hvac"));
        Assert.Equal(Enumerable.Repeat(Delivery.Retained, 12), bench.Link.Arrived.Select(message => message.Delivery));
    }

    [Fact]
    public async Task Notes_are_the_nodes_then_the_forecasts_then_the_sites()
    {
        var forecast = Forecaster.Forecast(
            new HourlyTable(PublishingBench.Nine, ["hvac"], [[1, 2, 3]]), cancellation: TestContext.Current.CancellationToken);
        Assert.NotEmpty(forecast.Nodes[1].Notes);

        bench.Issue(forecast, PublishingBench.Nine, ["Of the site."]);
        await bench.FlushAsync();

        Assert.Equal([.. forecast.Nodes[1].Notes, .. forecast.Notes, "Of the site."], Array("hvac", "notes", n => $"{n}"));
    }

    [Theory]
    [InlineData(19)]
    [InlineData(199)]
    [InlineData(9_999)]
    public async Task Children_add_up_even_when_all_round_the_same_way(int children)
    {
        string[] leaves = [.. Enumerable.Range(0, children).Select(leaf => $"m{leaf}")];
        double[] worstCases = [1.000_000_49, 1.000_000_049, 1.000_000_004_9, 1.000_000_000_49];

        bench.Issue(Repeating(leaves, hour => worstCases[hour % 4], horizonHours: 4), PublishingBench.Nine, []);
        await bench.FlushAsync();

        Assert.Equal(children + 1, bench.Link.Arrived.Count(message => message.Topic.Split('/')[0] == "forecast"));
        var (total, leaf) = (Array("total", "forecast", n => n.GetDouble()), Array("m0", "forecast", n => n.GetDouble()));
        Assert.All(total.Zip(leaf), hour => Assert.Equal(hour.First, children * hour.Second, 1e-5));
    }

    [Fact]
    public async Task An_hour_has_the_documented_form_and_a_readable_name()
    {
        bench.Book("ψύξη/ไฟ", new StoredHour(PublishingBench.Nine, 0.1 + 0.2, 0.5, Origin.Estimated));
        await bench.FlushAsync();

        Assert.Equal(
            ("hourly/ψύξη/ไฟ",
                """{"schema":1,"node":"ψύξη/ไฟ","start":"2026-03-02T09:00:00Z","kwh":0.3,"coverage":0.5,"origin":"estimated"}""",
                Delivery.AtLeastOnce),
            Assert.Single(bench.Link.Arrived));
    }

    [Theory]
    [InlineData(0.000001, "0.000001")]
    [InlineData(-1e-9, "0")]
    [InlineData(-2.5, "-2.5")]
    [InlineData(123456789.1234564, "123456789.123456")]
    [InlineData(1e21, "1000000000000000000000")]
    public void A_bare_number_has_no_exponent(double value, string text) =>
        Assert.Equal(text, Encoding.UTF8.GetString(Payloads.Number(value)));

    [Fact]
    public void Rounding_never_makes_a_rising_total_fall()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 100_000; trial++)
        {
            var halfway = Math.Round(Math.Pow(10, random.NextDouble() * 18 - 6), 6) + 5e-7;
            Assert.True(Published(Math.BitDecrement(halfway)) <= Published(halfway), $"{halfway:R}");
            Assert.True(Published(halfway) <= Published(Math.BitIncrement(halfway)), $"{halfway:R}");
        }

        static decimal Published(double kwh) => decimal.Parse(Payloads.Number(kwh), CultureInfo.InvariantCulture);
    }

    [Fact]
    public async Task A_value_that_is_not_finite_is_left_out_and_the_others_are_sent()
    {
        bench.Totals.Set([new("hvac", double.NaN, null), new("ups", 5, 2)]);
        bench.Power.Set([new("hvac", double.PositiveInfinity), new("ups", 1.5)]);
        bench.Book(0, "hvac", double.NaN);
        await bench.FlushAsync();

        Assert.Equal(
            [
                ("point/energy_kwh/ups", "5", Delivery.Retained),
                ("point/export_kwh/ups", "2", Delivery.Retained),
                ("point/power_kw/ups", "1.5", Delivery.AtMostOnce),
            ],
            bench.Link.Arrived.Order());
    }

    /// <summary>A forecast from nine o'clock that repeats, for each leaf, the given kWh of each hour of the week.</summary>
    internal static HierarchyForecast Repeating(string[] leaves, Func<int, double> kwh, int horizonHours = 168)
    {
        double[] weeks = [.. Enumerable.Range(0, 4 * 168).Select(hour => kwh(hour % 168))];
        return Forecaster.Forecast(
            new HourlyTable(PublishingBench.Nine.AddHours(-weeks.Length), leaves, [.. leaves.Select(_ => weeks)]),
            new ForecastOptions { Model = "seasonal-naive", Reconciliation = "bottom-up", HorizonHours = horizonHours });
    }

    private T[] Array<T>(string node, string name, Func<JsonElement, T> read) =>
        [.. JsonElement.Parse(bench.Link.On($"forecast/{node}").Single()).GetProperty(name).EnumerateArray().Select(read)];
}
