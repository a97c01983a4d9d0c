using HierEdge.Agent.Alerts;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Alerts;

public class BaselineForecastTests
{
    [Fact]
    public void A_site_with_a_learned_model_is_judged_by_auto_so_that_nothing_trains_outside_the_budget()
    {
        var noise = new Random(1);
        var office = Building.Office(busyKw: 9, idleKw: 2);
        double[] kwh = [.. Enumerable.Range(0, 5 * 168).Select(hour => office(hour % 168) + noise.NextDouble())];
        var history = new HourlyTable(Building.Monday, ["a"], [kwh]);
        var site = new Site("test", TimeZoneInfo.Utc, [new Meter("a", new GpioInput(null, 1)) { PulsesPerKwh = 1000 }]);
        double? NextHourUnder(string model) => BaselineForecast.Forecast(
            site with { Forecast = site.Forecast with { Model = model } }, history, CancellationToken.None)[0]?.Kwh(history.End);

        Assert.Equal(NextHourUnder("auto"), NextHourUnder("gbm"));
        Assert.NotEqual(NextHourUnder("auto"), NextHourUnder("ses-d"));
    }
}
