namespace HierEdge.Forecasting.Tests.Models.Mapa;

public class MapaTests
{
    private static readonly double[] Line = Build.Hours(48, t => t);

    [Theory]
    [InlineData("mapa", new[] { 15.0, 13, 5, 7 })]
    [InlineData("mapa-w", new[] { 46 / 3.0, 38 / 3.0, 14 / 3.0, 22 / 3.0 })]
    public void The_seasons_of_the_levels_that_divide_the_period_are_combined(string model, double[] expected)
    {
        // Around 10, the quarters' season is 6, 2, -6, -2 and the half-years' is 4, 4, -4, -4. The weights are 2/3 and 1/3.
        // Means of three wander around 10 and have no season, but the median of the four levels passes over them.
        double[] year = [16, 12, 4, 8];

        Expect.Close(expected, Forecaster.ForecastSeries(Build.Hours(48, t => year[t % 4]), 4, 4, model), 1e-6);
    }

    [Theory]
    [InlineData("mapa")]
    [InlineData("mapa-w")]
    [InlineData("mapa-d")]
    public void Levels_and_trends_are_combined_apart(string model)
    {
        // The levels of 1, 2 and 3 steps end at 47, 46.5 and 46. Their trends are 1, 2, 3, 4 and 2, 2, 4, 4 and 3, 3, 3, 6.
        Expect.Close([46.5 + 2, 46.5 + 2, 46.5 + 3, 46.5 + 4], Forecaster.ForecastSeries(Line, 3, 4, model, Trend("on")), 1e-6);
    }

    [Fact]
    public void Mapa_d_has_no_trend_unless_asked()
    {
        Expect.Close([46.5, 46.5], Forecaster.ForecastSeries(Line, 3, 2, "mapa-d"), 0.001);
        Expect.Close([46.5, 46.5], Forecaster.ForecastSeries(Line, 3, 2, "mapa-d", Trend("off")), 0.001);
        Expect.Refusal("off, on or damped, not 'yes'", () => Forecaster.ForecastSeries(Line, 3, 2, "mapa-d", Trend("yes")));
    }

    [Fact]
    public void A_damped_trend_rises_and_then_levels_off()
    {
        var forecast = Forecaster.ForecastSeries(Line, 3, 3000, "mapa-d", Trend("damped"));

        Assert.InRange(forecast[3], 49, 51);
        Assert.Equal(forecast[2000], forecast[^1], 0.01);
    }

    [Fact]
    public void Mapa_d_with_a_trend_keeps_the_whole_season()
    {
        var table = Build.Table(("total", Build.Hours(400, Build.Office)));

        Expect.Office(400, table.Forecast(new() { Model = "mapa-d", ModelOptions = Trend("on") }).Of("total"));
    }

    [Theory]
    [InlineData("ets")]
    [InlineData("mapa")]
    [InlineData("mapa-w")]
    [InlineData("mapa-d")]
    public void Short_and_awkward_series_get_a_forecast_of_their_own_size(string model)
    {
        var random = new Random(1);
        Func<int, double>[] kinds = [_ => 0, _ => random.Next(8) / 7, _ => random.NextDouble() - 0.5, t => t == 1 ? 1 : 1e-12];
        foreach (var period in new[] { 1, 2, 7, 25 })
        {
            foreach (var (kind, extra) in kinds.SelectMany(kind => new[] { (kind, 0), (kind, 1), (kind, 30) }))
            {
                var forecast = Forecaster.ForecastSeries(Build.Hours(2 * period + extra, kind), period, 3, model, Trend("on"));

                Assert.All(forecast, value => Assert.InRange(value, -3, 3));
            }
        }
    }

    [Fact]
    public void The_quarterly_M3_series_are_forecast_about_as_well_as_in_R() =>
        Assert.All(
            M3Set.Quarterly.Score(Needs.Shared("data/m3")),
            row => Assert.InRange(row.Ours.Smape, 0, row.InR.Smape * (1 + M3Set.Allowance)));

    private static Dictionary<string, string> Trend(string value) => new() { ["trend"] = value };
}
