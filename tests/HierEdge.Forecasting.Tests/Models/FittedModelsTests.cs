using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Baselines;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models;

/// <summary>The models that search for a form: with that form kept, on the log scale, and on awkward series.</summary>
public class FittedModelsTests
{
    public static MatrixTheoryData<string, bool> Models => new(["ets", "arima", "tbats"], [false, true]);

    [Theory, MemberData(nameof(Models))]
    public void A_fitted_model_reads_its_state_from_the_stretch_it_is_given(string name, bool log)
    {
        var random = new Random(1);
        var series = Hours(8 * 28, t => Office(6 * t + 3) + 0.1 * Normal(random));
        var model = Find(name, log, 28);

        var fitted = model.FittedTo(series.AsSpan(..168));

        Expect.Close(model.Forecast(series.AsSpan(..168), 28), fitted.Forecast(series.AsSpan(..168), 28), 0.01);
        foreach (var (start, end) in new[] { (0, 101), (17, 224), (45, 150) })
            Assert.InRange(MeanError(fitted.Forecast(series.AsSpan(start..end), 28), step => Office(6 * (end + step) + 3)), 0, 0.15);
    }

    [Theory, MemberData(nameof(Models))]
    public void A_fitted_model_does_not_learn_again(string name, bool log)
    {
        var random = new Random(2);
        var noise = Hours(300, _ => 10 + Normal(random));
        var step = Hours(60, t => t < 50 ? 10 : 20);
        var model = Find(name, log, 1);

        Assert.InRange(model.Forecast(step, 5)[^1], 19, 25);
        Assert.InRange(model.FittedTo(noise).Forecast(step, 5)[^1], 9, 14);
    }

    [Theory, MemberData(nameof(Models))]
    public void Awkward_series_get_a_forecast_of_their_own_size(string name, bool log)
    {
        var random = new Random(3);
        Func<int, double>[] shapes =
        [
            _ => 0, _ => -2, t => t == 5 ? 100 : 0, _ => random.Next(20) == 0 ? 50 : 0.001, t => t % 2, t => t < 9 ? 5 : 0,
            _ => Normal(random), _ => Math.Exp(2 * Normal(random)),
        ];
        foreach (var (period, length) in new[] { (1, 2), (1, 5), (2, 4), (4, 8), (7, 42), (12, 25), (21, 126), (56, 336) })
        {
            var model = Find(name, log, period);
            var positive = model.FittedTo(Hours(length, t => (1 + t % period) * Math.Exp(0.1 * Normal(random))));
            foreach (var series in shapes.Select(shape => Hours(length, shape)))
            {
                var size = series.Max(Math.Abs);
                Assert.All(model.Forecast(series, period), value => Assert.InRange(value, -4 * size, 4 * size));
                Assert.Equal(period, positive.Forecast(series, period).Length);
            }
        }
    }

    [Theory, InlineData("ets"), InlineData("arima"), InlineData("tbats")]
    public void The_log_scale_takes_zeros_in_any_unit_and_leaves_negatives_alone(string name)
    {
        var random = new Random(4);
        var series = Hours(84, t => t % 7 == 6 ? 0 : (1 + t % 7) * Math.Exp(0.1 * Normal(random)));
        var model = Find(name, log: true, 7);

        var forecast = model.Forecast(series, 7);

        Expect.Close([1, 2, 3, 4, 5, 6, 0], forecast, 0.7);
        Expect.Close(forecast, [.. model.Forecast([.. series.Select(value => value * 1e6)], 7).Select(value => value / 1e6)], 1e-6);
        series[3] = -1;
        Assert.Equal(Find(name, log: false, 7).Forecast(series, 7), model.Forecast(series, 7));
    }

    [Fact]
    public void The_log_scale_averages_geometrically()
    {
        // The offset is a hundredth of the mean, so 1, and the square root of 1 x 201 is 14.18.
        Expect.Close([Math.Sqrt(201) - 1], new OnLogScale(new MovingAverage("mean", 2)).Forecast([0, 200], 1));
        Expect.Refusal("must be on or off", () => ModelSettings.Parse(new Dictionary<string, string> { ["log"] = "yes" }));
    }

    [Fact]
    public void A_forecast_that_runs_away_is_no_forecast()
    {
        var random = new Random(5);
        var series = Hours(30, t => Math.Exp(0.1 * t + 0.001 * Normal(random)));

        Expect.Refusal("no usable forecast", () => Forecaster.ForecastSeries(series, 1, 100, "tbats"));
    }

    private static IModel Find(string name, bool log, int period) => ModelTable.Find(name, new ModelSettings(Log: log), period);
}
