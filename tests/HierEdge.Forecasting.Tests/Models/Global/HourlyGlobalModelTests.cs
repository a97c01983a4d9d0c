using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Global;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Global;

public class HourlyGlobalModelTests
{
    // Ends on a Thursday night, so the last three days show no weekend.
    private const int Length = 3 * Week + 96;

    public static TheoryData<string> Models => [.. Forecaster.Models.Where(model => ModelTable.RowOf(model).Global is not null)];

    [Theory, MemberData(nameof(Models))]
    public void Forecasts_old_and_new_offices_with_their_weekend(string model)
    {
        var table = Table(("a", NoisyOffice(Length, 1)), ("b", NoisyOffice(Length, 2)), ("new", NoisyOffice(Length, 3).Without(..^72)));

        var forecast = table.Forecast(Quick(model));

        Assert.All(forecast.Nodes, node => Assert.Equal(model, node.Model));
        Assert.InRange(MeanError(forecast.Of("a").Kwh, step => Office(Length + step)), 0, 0.3);

        // Its own average day would be wrong by 0.95.
        Assert.InRange(MeanError(forecast.Of("new").Kwh, step => Office(Length + step)), 0, 0.7);
    }

    [Fact]
    public void Follows_the_weather_and_keeps_a_holiday()
    {
        var random = new Random(1);
        var daily = Hours(40, _ => 12 * random.NextDouble());
        double Kwh(int hour) => (hour / 24 is 16 or 29 ? 2 : Office(hour)) + (15 - daily[hour / 24]) / 2;
        var table = Table(("total", Hours(Length - 24, Kwh)));
        DateOnly Day(int day) => DateOnly.FromDateTime(Monday.Date).AddDays(day);
        var weather = Table(("outside", Hours(40 * 24, hour => daily[hour / 24])));
        var options = Quick(GlobalModel.Gbm.Name) with { Weather = weather, Holidays = [Day(16), Day(29)] };
        double Error(ForecastOptions with) => MeanError(table.Forecast(with).Nodes[0].Kwh, step => Kwh(Length - 24 + step));
        double Noon(ForecastOptions with) => table.Forecast(with).Nodes[0].Kwh[5 * 24 + 12];

        Assert.InRange(Error(options) / Error(options with { Weather = null }), 0, 0.8);
        Assert.InRange(Noon(options with { Holidays = [Day(16)] }) - Noon(options), 5, 11);
    }

    [Fact]
    public void The_band_holds_most_hours_of_noise_that_trees_could_learn_by_heart()
    {
        var random = new Random(1);
        var kwh = Hours(Length + Week, _ => 10 + Normal(random));

        var node = Table(("total", kwh[..Length])).Forecast(new() { Model = GlobalModel.Gbm.Name }).Nodes[0];

        Assert.InRange(kwh[Length..].Where((value, step) => value >= node.P10[step] && value <= node.P90[step]).Count(), 120, 160);
    }

    [Fact]
    public void A_kept_fit_is_not_trained_again_but_sees_the_new_hours()
    {
        var options = Quick(GlobalModel.Gbm.Name) with { KeptFits = new KeptFits() };
        HourlyTable first = Table(("total", NoisyOffice(Length, 1)));
        HourlyTable doubled = Table(("total", [.. first.Of("total").Select(x => 2 * x)]));
        var expected = first.Forecast(options).Nodes[0].Kwh;

        var later = doubled.Forecast(options with { ModelOptions = new Dictionary<string, string> { ["trees"] = "1" } });

        Expect.Close([.. expected.Select(kwh => 2 * kwh)], later.Nodes[0].Kwh);
    }

    private static ForecastOptions Quick(string model) => new()
    {
        Model = model,
        Reconciliation = "none",
        ModelOptions = new Dictionary<string, string> { ["epochs"] = "3", ["hidden"] = "16", ["trees"] = "30" },
    };
}
