using HierEdge.Forecasting.Models.Ets;
using HierEdge.Forecasting.Models.Mapa;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Tests.Models.Ets;

public class EtsTests
{
    private static readonly EtsSmoothing ByHand = new(Alpha: 0.5, Beta: 0.25, Gamma: 0.2, Phi: 0.5);

    [Fact]
    public void A_damped_trend_with_an_additive_season_follows_the_equations()
    {
        var state = new EtsState([1, -1], isMultiplicative: false);
        var fitted = new double[3];

        // The errors are 4, -2 and 0. They leave the level at 14, 14.5, 15, the slope at 3, 1, 0.5 and the indices at 1.8, -1.4.
        state.Smooth([17, 12.5, 16.8], ByHand, level: 10, slope: 4, fitted);

        Expect.Close([12 + 1, 15.5 - 1, 15 + 1.8], fitted);
        Expect.Close([15 + 0.25 - 1.4, 15 + 0.375 + 1.8], state.Forecast(2, unit: 1).Sum());
    }

    [Fact]
    public void A_multiplicative_season_follows_the_equations()
    {
        var state = new EtsState([1.5, 0.5], isMultiplicative: true);
        var fitted = new double[1];

        // An error of 6 is 4 for the level, which becomes 14 with a slope of 3, and 0.5 for the index, which becomes 1.6.
        state.Smooth([24], ByHand, level: 10, slope: 4, fitted);

        Expect.Close([12 * 1.5], fitted);
        Expect.Close([15.5 * 0.5, 16.25 * 1.6], state.Forecast(2, unit: 1).Sum());
    }

    [Fact]
    public void The_search_follows_a_curved_valley_to_its_floor_or_to_a_wall()
    {
        static void Rosenbrock(double[] at, double[] residuals) => (residuals[0], residuals[1]) = (10 * (at[1] - at[0] * at[0]), 1 - at[0]);
        static double[] Search(double max) => new BoundedLeastSquares(Rosenbrock, 2, [new(0, Max: max), new(1)]).Minimize([[-1.2, 1]]);

        Expect.Close([1, 1], Search(max: 2), 1e-6);
        Expect.Close([0.5, 0.25], Search(max: 0.5), 1e-4);
    }

    [Fact]
    public void The_simplest_form_agrees_with_the_exhaustive_smoother()
    {
        var form = new EtsForm(EtsError.Additive, EtsTrend.None, EtsSeason.None);
        var series = Simulate(form, new(0.3, 0, 0, 1), count: 200, seed: 1);

        var expected = Ses.Fit(series);
        var fit = new EtsFit(series, form, period: 1);

        Expect.Close([expected.Alpha, expected.Level], [fit.Smoothing.Alpha, fit.Forecast(1).Level], 0.01);
    }

    [Fact]
    public void Planted_parameters_are_recovered_in_every_form()
    {
        foreach (var form in EtsForm.All)
        {
            var planted = Planted(form);

            // With more noise, a series this long wanders below zero.
            var series = Simulate(form, planted, count: 2000, seed: 1, relativeNoise: 0.003);

            var (alpha, beta, gamma, phi) = new EtsFit(series, form, period: 4).Smoothing;

            Expect.Close([planted.Alpha, planted.Beta, planted.Gamma, planted.Phi], [alpha, beta, gamma, phi], 0.06);
        }
    }

    [Fact]
    public void The_planted_form_is_the_one_most_often_chosen()
    {
        foreach (var form in EtsForm.All)
        {
            var chosen = Enumerable.Range(0, 9)
                .Select(seed => AutoEts.Select(Simulate(form, Planted(form), count: 600, seed), period: 4, EtsForm.All).Form);

            Assert.Equal(form, chosen.CountBy(one => one).MaxBy(count => count.Value).Key);
        }
    }

    [Fact]
    public void A_straight_line_with_a_season_continues_through_zero()
    {
        static double Line(int t) => 30 - t + (t % 3 == 0 ? 4 : 0);

        Expect.Close(Build.Hours(9, step => Line(26 + step)), Forecaster.ForecastSeries(Build.Hours(26, Line), 3, 9, "ets"), 1e-6);
    }

    [Fact]
    public void Hourly_load_with_zeros_and_export_keeps_its_week()
    {
        static double Net(int hour) => hour % 24 < 6 ? 0 : Build.Office(hour) - 5;
        var random = new Random(1);
        var kwh = Build.Hours(10 * Build.Week, hour => Net(hour) * (0.9 + 0.2 * random.NextDouble()));

        Expect.Close(Build.Hours(Build.Week, Net), Forecaster.ForecastSeries(kwh, Build.Week, Build.Week, "ets"), 0.4);
    }

    private static EtsSmoothing Planted(EtsForm form) => new(
        Alpha: 0.4,
        Beta: form.Trend switch { EtsTrend.None => 0, EtsTrend.Additive => 0.02, _ => 0.2 },
        Gamma: form.Season == EtsSeason.None ? 0 : 0.2,
        Phi: form.Trend == EtsTrend.Damped ? 0.85 : 1);

    /// <summary>The textbook's other way to write the models, as weighted averages, with a period of 4.</summary>
    private static double[] Simulate(EtsForm form, EtsSmoothing smoothing, int count, int seed, double relativeNoise = 0.02)
    {
        var random = new Random(seed);
        var (alpha, beta, gamma, phi) = smoothing;
        var multiplies = form.Season == EtsSeason.Multiplicative;
        double[] season = multiplies ? [1.3, 0.9, 0.7, 1.1] : form.Season == EtsSeason.Additive ? [9, -3, -9, 3] : [0, 0, 0, 0];
        double level = 100;
        double slope = form.Trend == EtsTrend.None ? 0 : 2;
        return Build.Hours(count, t =>
        {
            var noise = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
            var ahead = level + phi * slope;
            var index = season[t % 4];
            var before = level;
            var mean = multiplies ? ahead * index : ahead + index;
            var value = mean + noise * (form.Error == EtsError.Additive ? 1 : relativeNoise * mean);
            level = alpha * (multiplies ? value / index : value - index) + (1 - alpha) * ahead;
            slope = beta / alpha * (level - before) + (1 - beta / alpha) * phi * slope;
            season[t % 4] = gamma * (multiplies ? value / ahead : value - ahead) + (1 - gamma) * index;
            return value;
        });
    }
}
