using HierEdge.Forecasting.Models;
using HierEdge.Forecasting.Models.Global;

namespace HierEdge.Forecasting.Tests.Models.Global;

public class GlobalModelTests
{
    public static TheoryData<string> Models => [.. Forecaster.Models.Where(model => ModelTable.RowOf(model).Global is not null)];

    [Theory, MemberData(nameof(Models))]
    public void Learns_each_branchs_growth_for_series_too_short_to_show_it(string model)
    {
        double[] rates = [1.1, 0.9];
        var series = Enumerable.Range(0, 60)
            .Select(index => Values(index < 2 ? 1 : 7, year => (index + 1) * Math.Pow(rates[index % 2], year)));
        var panel = PanelOf([.. series]) with { Branches = [.. Enumerable.Range(0, 60).Select(index => index % 2)] };

        var forecasts = Forecast(model, panel, horizon: 3, ("trees", "50"), ("lags", "1"));

        Assert.Equal(1.331, forecasts[0][2], 0.05);
        Assert.Equal(2 * 0.729, forecasts[1][2], 0.1);
    }

    [Theory, MemberData(nameof(Models))]
    public void Gives_a_young_series_the_week_of_the_others(string model)
    {
        // The first day forecast is the sixth of the week, and the last two days of a week are quiet.
        static double Use(int daysAhead) => (daysAhead + 5 + 70) % 7 >= 5 ? 1 : 2;
        var older = Enumerable.Range(30, 12).Select(days => Values(days, day => days * Use(day - days)));
        double[][] series = [Values(3, day => Use(day - 3)), .. older];

        var forecasts = Forecast(model, PanelOf(series) with { Period = 7, Phase = 5 }, horizon: 7, ("trees", "40"));

        Assert.All(Enumerable.Range(0, 7), day => Assert.Equal(Use(day), forecasts[1][day] / 30, 0.25));
        Assert.All(Enumerable.Range(0, 7), day => Assert.Equal(Use(day), forecasts[0][day], 0.25));
    }

    [Theory, MemberData(nameof(Models))]
    public void Follows_a_driver_into_the_future(string model)
    {
        var random = new Random(1);
        var drivers = Enumerable.Range(0, 30).Select(_ => Values(21, _ => random.NextDouble())).ToArray();
        var panel = PanelOf([.. drivers.Select(driver => Values(20, step => 4 + driver[step]))]);
        double Error(Panel panel) => Forecast(model, panel, 1, ("trees", "40")).Zip(drivers, (f, d) => Math.Abs(f[0] - 4 - d[20])).Sum();

        Assert.InRange(Error(panel with { Drivers = [.. drivers.Select(driver => new[] { driver })] }) / Error(panel), 0, 0.5);
    }

    [Theory, MemberData(nameof(Models))]
    public void Keeps_idle_series_idle_and_others_from_going_negative(string model)
    {
        var forecasts = Forecast(model, PanelOf([[], [0, 0, 0], [5, 5], [9, 7, 5, 3, 1, 0, 0]]), horizon: 20);

        Assert.Equal([0, 0, 5], forecasts[..3].Select(forecast => forecast.Distinct().Single()));
        Assert.All(forecasts[3], value => Assert.InRange(value, 0, 9));
        Assert.Equal([4, 4], Forecast(model, PanelOf([[4]]), horizon: 2)[0]);
    }

    private static double[] Values(int count, Func<int, double> valueAt) => [.. Enumerable.Range(0, count).Select(valueAt)];

    private static Panel PanelOf(double[][] series) =>
        new(series, new int[series.Length], Period: 1, Phase: 0, [.. series.Select(_ => Array.Empty<double[]>())]);

    private static double[][] Forecast(string model, Panel panel, int horizon, params (string, string)[] options)
    {
        var settings = ModelSettings.Parse(options.Append(("epochs", "40")).ToDictionary());
        return ModelTable.RowOf(model).Global!.Forecast(panel, horizon, settings, TestContext.Current.CancellationToken);
    }
}
