using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Auto;

public class WeatherTests
{
    private const int History = 12 * Week;

    private static readonly double[] Celsius = SimulatedCelsius();

    private static readonly HourlyTable Site = Table(
        ("heating", Noisy(Heating, seed: 1)), ("cooling", Noisy(Cooling, seed: 2)), ("lighting", Noisy(Office, seed: 3)));

    private static readonly ForecastOptions Plain = new() { Reconciliation = "bottom-up", Explain = true };

    [Fact]
    public void Heating_and_cooling_follow_the_forecast_temperature_and_lighting_does_not()
    {
        var without = Site.Forecast(Plain);
        var with = With(Celsius);

        foreach (var (node, truth) in new (string, Func<int, double>)[] { ("heating", Heating), ("cooling", Cooling) })
        {
            double Error(HierarchyForecast forecast) => MeanError(forecast.Of(node).Kwh, step => truth(History + step));
            Assert.True(Error(with) < Error(without) / 2, $"{node}: {Error(with)} with, {Error(without)} without");
            Assert.StartsWith("Used at 100%", Said(with, node), StringComparison.Ordinal);
        }
        Assert.Equal(without.Of("lighting").Kwh, with.Of("lighting").Kwh);
        Assert.StartsWith("Not used", Said(with, "lighting"), StringComparison.Ordinal);
    }

    [Fact]
    public void Hours_past_the_end_of_the_feed_are_forecast_as_if_there_were_none()
    {
        var without = Site.Forecast(Plain).Of("heating").Kwh;
        var with = With(Celsius[..(History + 48)]).Of("heating").Kwh;

        Assert.NotEqual(without.Take(48), with.Take(48));
        Assert.Equal(without.Skip(48), with.Skip(48));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(History - 300)]
    [InlineData(History)]
    public void A_feed_that_stopped_changes_neither_the_forecast_nor_its_band(int hours)
    {
        var without = Site.Forecast(Plain).Of("heating");
        var with = With(Celsius[..hours]).Of("heating");

        Assert.Equal(without.Kwh, with.Kwh);
        Assert.Equal(without.P90, with.P90);
    }

    [Fact]
    public void Three_hourly_values_and_a_sensors_error_code_do_little_harm()
    {
        var coarse = Hours(Celsius.Length, hour => hour == History + 30 ? -127 : hour % 3 == 0 ? Celsius[hour] : double.NaN);

        var exact = With(Celsius).Of("heating").Kwh;

        Assert.InRange(MeanError([.. With(coarse).Of("heating").Kwh.Take(160)], step => exact[step]), 0, 0.4);
    }

    [Fact]
    public void Weather_with_two_columns_is_refused() =>
        Expect.Refusal("one column", () => Site.Forecast(new() { Weather = Table(("a", [1]), ("b", [2])) }));

    private static HierarchyForecast With(double[] celsius) => Site.Forecast(Plain with { Weather = Table(("temperature", celsius)) });

    private static string Said(HierarchyForecast forecast, string node) =>
        Assert.Single(forecast.Of(node).Explanation!.Treatments, treatment => treatment.Kind == "weather").Detail;

    private static double Heating(int hour) => Office(hour) + Math.Max(0, 14 - Celsius[hour]);

    private static double Cooling(int hour) => Office(hour) * (1 + 0.1 * Math.Max(0, Celsius[hour] - 18));

    private static double[] Noisy(Func<int, double> kwhAt, int seed)
    {
        var random = new Random(seed);
        return Hours(History, hour => kwhAt(hour) + 0.2 * Normal(random));
    }

    /// <summary>Cold and warm spells of a few days, that keep no weekly rhythm.</summary>
    private static double[] SimulatedCelsius() =>
        Hours(History + Week, hour => 16 + 8 * Math.Sin(hour / 17.0) + 4 * Math.Sin(hour / 43.0) - 3 * Math.Cos(hour * Math.PI / 12));
}
