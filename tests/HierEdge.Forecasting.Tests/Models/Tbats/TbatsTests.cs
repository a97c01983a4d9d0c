using HierEdge.Forecasting.Models.Ets;
using HierEdge.Forecasting.Models.Tbats;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Tbats;

public class TbatsTests
{
    [Fact]
    public void The_filter_follows_the_recursion()
    {
        // One wave that turns by a quarter: (s, s*) becomes (s* + 0.2 error, -s + 0.1 error).
        var filter = new TbatsFilter(new Harmonics(4), new TbatsForm(1, EtsTrend.Damped, 0, 1));
        filter.Start(new TbatsSmoothing(0.5, 0.1, 0.5, default, (0.2, 0.1)), startLevel: 10, startSlope: 2, [default, (3, 1)]);
        var errors = new double[2];

        filter.Smooth([16, 13], errors);

        // After the first value the level is 12, the slope 1.2 and the wave (1.4, -2.8). After the second: 12.1, 0.5 and (-3, -1.5).
        Expect.Close([2, -1], errors);
        Expect.Close([9.35, 10.975], filter.Forecast([0, 0]));
    }

    [Theory]
    [InlineData(168, 12, 72), InlineData(21, 1, 9), InlineData(14, 1, 6), InlineData(7, 0, 3), InlineData(12, 0, 6), InlineData(1, 0, 0)]
    public void A_week_has_daily_waves_if_its_days_have_two_steps(int period, int ofDay, int ofWeek) =>
        Assert.Equal((ofDay, ofWeek), (new Harmonics(period).OfDay.Length, new Harmonics(period).OfWeek.Length));

    [Fact]
    public void Planted_waves_and_correlated_errors_are_found()
    {
        static double Shape(int t) => 3 * Wave(t, 24) + Wave(t + 5, 12) + 2 * Wave(t + 30, Week) + Wave(t, Week / 3.0);
        var exact = 0;
        for (var seed = 1; seed <= 5; seed++)
        {
            var random = new Random(seed);
            var error = 0.0;
            var series = Hours(8 * Week, t => Shape(t) + (error = 0.6 * error + 0.2 * Normal(random)));

            var form = new AutoTbats(Week).Select(series).Form;

            // AICc takes a wave too many now and then, but should miss none this strong.
            Assert.True(form is { DayHarmonics: >= 2, WeekHarmonics: >= 3, Trend: EtsTrend.None, Errors.Count: > 0 }, $"{form}");
            exact += form is { DayHarmonics: 2, WeekHarmonics: 3 } ? 1 : 0;
            Assert.InRange(MeanError(Forecaster.ForecastSeries(series, Week, Week, "tbats"), Shape), 0, 0.1);
        }
        Assert.InRange(exact, 3, 5);
    }

    [Fact]
    public void Planted_smoothing_is_recovered()
    {
        var random = new Random(2);
        var level = 0.0;
        var first = 0.0;
        var second = 0.0;
        var (sin, cos) = Math.SinCos(2 * Math.PI / 12);
        var series = Hours(3000, _ =>
        {
            var error = Normal(random);
            var value = level + first + error;
            level += 0.3 * error;
            (first, second) = (first * cos + second * sin + 0.1 * error, second * cos - first * sin - 0.05 * error);
            return value;
        });
        var estimator = new TbatsEstimator(new TbatsSeries(series, 1, new Harmonics(12)), new TbatsForm(1, EtsTrend.None, 0, 1));

        var found = estimator.Smoothing(estimator.Fit(estimator.Start(0.9)).Point);

        Expect.Close([0.3, 0.1, -0.05], [found.Alpha, found.WeekGamma.Item1, found.WeekGamma.Item2], 0.03);
    }

    [Fact]
    public void Growth_by_a_share_gets_the_logarithm_and_a_trend()
    {
        static double Growth(int t) => Math.Exp(0.03 * t + 0.4 * Wave(t, 12));
        var random = new Random(4);
        var series = Hours(120, t => Growth(t) * Math.Exp(0.02 * Normal(random)));

        var form = new AutoTbats(12).Select(series).Form;

        Assert.Equal((0, EtsTrend.Additive), (form.Lambda, form.Trend));
        var forecast = Forecaster.ForecastSeries(series, 12, 12, "tbats");
        Assert.All(forecast.Index(), at => Assert.Equal(1, at.Item / Growth(120 + at.Index), 0.03));
    }

    private static double Wave(int t, double period) => Math.Sin(2 * Math.PI * t / period);
}
