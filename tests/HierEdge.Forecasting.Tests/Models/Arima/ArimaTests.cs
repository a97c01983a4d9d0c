using HierEdge.Forecasting.Models.Arima;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Arima;

/// <summary>Figures said to be R's are from R's arima, forecast 8.20 and urca, on the simulated quarters below.</summary>
public class ArimaTests
{
    private static readonly double[] Quarters =
    [
        114.6, 106.4, 97.9, 106.4, 110.8, 101.1, 96.6, 109.9, 115.7, 107.5, 96.4, 111.5, 116.4, 107.6, 101.3, 110.7,
        115.8, 104.8, 100.6, 113.3, 118.5, 108.2, 100.9, 116, 118.9, 109.8, 104.4, 119.4, 122.5, 112.4, 103.5, 116.4,
        122.2, 116.3, 110.5, 122.4, 129.2, 118.1, 111.1, 124.1, 132.6, 122.9, 115.8, 123.8, 130.4, 121.3, 112.9, 126.2,
    ];

    [Fact]
    public void The_filter_gives_Rs_likelihood_and_forecasts()
    {
        var filter = new ArmaFilter(new Arma(new(1, 1, 1, 1, HasMean: true), [0.5, 0.3, 0.8, 0.4, 110], period: 4));
        var errors = new double[Quarters.Length];

        filter.Errors(Quarters, errors);

        Assert.Equal(-140.2755708, -0.5 * errors.Length * (1 + Math.Log(2 * Math.PI * errors.Average(error => error * error))), 1e-6);
        Expect.Close([125.14012, 118.098926, 112.465682, 120.22894, 121.55913, 116.20266, 111.834306], filter.Forecast(Quarters, 7), 1e-5);
    }

    [Fact]
    public void The_search_ends_where_Rs_does()
    {
        var fit = new AutoArima(4).Fit(Quarters);

        Assert.Equal((new Differencing(0, 1, 4), new ArmaOrder(1, 0, 2, 0, HasMean: true)), (fit.Differencing, fit.Order));
        Expect.Close([0.604142, -0.755257, -0.406344], [.. fit.Arma.Ar.Coefficients, .. fit.Arma.SeasonalAr.Coefficients], 0.005);
        Expect.Close([133.84, 123.897, 116.627, 128.021, 135.687, 126.161], fit.Forecast(Quarters, 6), 0.02);
    }

    [Fact]
    public void The_tests_for_differences_agree_with_R()
    {
        Assert.Equal(1.5214446, Differencing.Kpss(Quarters), 1e-6);
        Assert.Equal(0.976, Differencing.SeasonalStrength(Quarters, 4), 0.01);
    }

    [Fact]
    public void Conditional_errors_follow_the_recursion()
    {
        // With x = value - 1: error = x - 0.5 x[-1] + 0.2 error[-2].
        var errors = new double[4];

        new Arma(new(1, 0, 0, 1, HasMean: true), [0.5, 0.2, 1], period: 2).ConditionalErrors([3, 5, 2, 1], errors, new double[4]);

        Expect.Close([2, 3, -0.6, 0.1], errors);
    }

    [Theory]
    [InlineData(0.98, 0, 4, true), InlineData(0.995, 0, 4, false), InlineData(0, 0.97, 4, false), InlineData(0, 0.97, 168, true)]
    public void Roots_near_the_unit_circle_are_refused(double ar, double seasonalMa, int period, bool isSafe) =>
        Assert.Equal(isSafe, new Arma(new(1, 0, 0, 1), [ar, seasonalMa], period).HasSafeRoots);

    [Fact]
    public void Planted_parameters_are_recovered_at_a_weekly_period()
    {
        var random = new Random(3);
        var shocks = Hours(11 * Week, _ => Normal(random));
        var series = new double[10 * Week];
        for (var t = 1; t < series.Length; t++)
            series[t] = 0.7 * series[t - 1] + shocks[t + Week] - 0.5 * shocks[t];
        var order = new ArmaOrder(1, 0, 0, 1);

        var arma = new Arma(order, new ArmaSearch(series, Week).Fit(order, isExact: true).Point, Week);

        // Three standard errors, which are about 0.02.
        Expect.Close([0.7, 0.5], [.. arma.Ar.Coefficients, .. arma.SeasonalMa.Coefficients], 0.065);
    }

    [Fact]
    public void A_line_is_continued_by_drift() =>
        Expect.Close([-57, -60], Forecaster.ForecastSeries(Hours(20, t => 3 - 3 * t), 4, 2, "arima"));

    [Fact]
    public void Two_differences_hold_the_last_slope() =>
        Expect.Close([1598, 1675], Forecaster.ForecastSeries(Hours(40, t => t * t), 1, 2, "arima"));
}
