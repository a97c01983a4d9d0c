using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Auto;

public class LearnedMemberTests
{
    private const int History = 8 * Week;

    private static readonly ForecastOptions On = new() { Explain = true, Reconciliation = "none" };
    private static readonly ForecastOptions Off = On with { ModelOptions = new Dictionary<string, string> { ["learned"] = "off" } };

    [Theory]
    [InlineData(4, 4 * Week, true)]
    [InlineData(3, 4 * Week, false)]
    [InlineData(4, 4 * Week - 1, false)]
    public void It_joins_once_four_meters_have_four_weeks(int meters, int hours, bool joins)
    {
        var table = Site(NoisyOffice(hours, 9), meters);

        var node = table.Forecast(On).Of("a");

        Assert.Equal(joins, !node.Kwh.SequenceEqual(table.Forecast(Off).Of("a").Kwh));
        Assert.Equal(joins, node.Explanation!.Members.Any(weight => weight is { Member: "global-gbm", Weight: 0.3 }));
    }

    [Fact]
    public void A_meter_that_repeats_itself_exactly_stays_exact_among_noisy_ones() =>
        Expect.Office(History, Site(Hours(History, Office)).Forecast(On).Of("a"));

    [Fact]
    public void A_spike_does_not_come_back_through_it()
    {
        var kwh = NoisyOffice(History, 9);
        kwh[^30] = 5000;

        Expect.Office(History, Site(kwh).Forecast(On).Of("a"), tolerance: 0.6);
    }

    [Fact]
    public void It_gives_way_to_the_weather_and_a_stopped_feed_changes_nothing()
    {
        var random = new Random(3);
        var drift = 0.0;
        var celsius = Hours(History + Week, _ => 5 + (drift = 0.99 * drift + 0.5 * Normal(random)));
        var table = Site(Hours(History, hour => Office(hour) + Math.Max(0, 15 - celsius[hour]) + 0.1 * Normal(random)));
        IReadOnlyList<double> Heating(ForecastOptions options, int hoursOfWeather) =>
            table.Forecast(options with { Weather = new HourlyTable(Monday, ["t"], [celsius[..hoursOfWeather]]) }).Of("a").Kwh;

        Assert.Equal(Heating(Off, History + Week), Heating(On, History + Week));
        Assert.Equal(table.Forecast(On).Of("a").Kwh, Heating(On, History));
    }

    private static HourlyTable Site(double[] a, int meters = 4) =>
        Table([("a", a), .. Enumerable.Range(1, meters - 1).Select(seed => ($"other{seed}", NoisyOffice(a.Length, seed)))]);
}
