using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Tests;

public class LibraryManualTests
{
    [Fact]
    public void The_example_gives_what_its_comments_say()
    {
        var (nextDayKwh, model) = Example();

        Assert.Equal(156, nextDayKwh, 1e-9);
        Assert.Equal("auto", model);
    }

    [Fact]
    public void The_example_of_one_series_gives_what_its_comment_says()
    {
        // Three years of simulated quarterly gas use.
        double[] quarters = [90, 40, 20, 70, 90, 40, 20, 70, 90, 40, 20, 70];
        var nextYear = Forecaster.ForecastSeries(quarters, period: 4, horizon: 4, model: "mapa-d"); // 90, 40, 20, 70

        Expect.Close([90, 40, 20, 70], nextYear);
    }

    [Fact]
    public void The_manual_shows_the_examples_that_are_run()
    {
        static string Read(string path) =>
            string.Join('\n', File.ReadLines(Path.Combine(Needs.RepositoryRoot, path)).Select(line => line.Trim()));

        var examples = Read("docs/integrate/library.md").Split("```csharp\n")[1..]
            .Select(block => block[block.IndexOf("//", StringComparison.Ordinal)..block.IndexOf("```", StringComparison.Ordinal)]);
        var tests = Read("tests/HierEdge.Forecasting.Tests/LibraryManualTests.cs");

        Assert.NotEmpty(examples);
        Assert.All(examples, example => Assert.Contains(example, tests, StringComparison.Ordinal));
    }

    private static (double, string) Example()
    {
        // Four weeks of simulated hourly kWh. Use double.NaN for a missing hour.
        var hvac = Enumerable.Range(0, 4 * 168).Select(hour => hour % 24 is >= 8 and < 18 ? 10.0 : 1.0).ToArray();
        var ups = Enumerable.Repeat(1.75, 4 * 168).ToArray();
        var start = new DateTimeOffset(2026, 1, 5, 0, 0, 0, TimeSpan.FromHours(2));
        var history = new HourlyTable(start, ["floor1/hvac", "floor1/ups"], [hvac, ups]);

        var options = new ForecastOptions { TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens") };
        var forecast = Forecaster.Forecast(history, options);

        var floor = forecast.Nodes[forecast.Hierarchy.IndexOf("floor1")];
        var nextDayKwh = floor.Kwh.Take(24).Sum(); // 156
        var model = floor.Model; // "auto"
        return (nextDayKwh, model);
    }
}
