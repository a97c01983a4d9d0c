using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace HierEdge.EndToEnd.Tests;

public sealed class ForecastTests
{
    private const int WeekHours = 168;

    private static string RealBuilding => Needs.Shared("data/cubems/load.csv");

    [Theory]
    [InlineData("ses-d", 0.001)]
    [InlineData("mapa-d", 0.005)]
    public async Task A_base_forecast_matches_the_reference_from_R(string model, double shareOfMean)
    {
        var reference = File.ReadLines(Needs.Shared($"reference/{model}.csv")).Select(line => line.Split(',')).ToList();
        var expected = reference[0].Index().Skip(1).ToDictionary(
            column => column.Item,
            column => reference.Skip(1).Select(row => (Stamp: $"{row[0]}+00:00", Kwh: Number(row[column.Index]))).ToArray());

        var forecast = await ForecastAsync(Hieredge.Native, Needs.Shared("reference/history.csv"),
            "--model", model, "--outliers", "off", "--reconcile", "none", "--allow-negative");

        Assert.Equal(17, forecast.Count);
        AssertClose(expected, forecast, shareOfMean);
    }

    [Fact]
    public async Task A_real_building_with_gaps_gets_a_forecast_that_is_not_negative_and_adds_up()
    {
        var forecast = await ForecastAsync(Hieredge.Native, RealBuilding);

        Assert.Equal(29, forecast.Count);
        Assert.All(forecast.Values, hours => Assert.Equal(WeekHours, hours.Length));
        Assert.All(forecast.Values.SelectMany(hours => hours), hour => Assert.InRange(hour.Kwh, 0, double.MaxValue));
        Assert.All(forecast["total"], hour => Assert.True(hour.Kwh > 0));
        var families = forecast.Keys.Where(node => node != "total").GroupBy(ParentOf).ToList();
        Assert.Equal(8, families.Count);
        foreach (var children in families)
        {
            // Each value was rounded to 6 decimals.
            for (var hour = 0; hour < WeekHours; hour++)
                Assert.Equal(forecast[children.Key][hour].Kwh, children.Sum(child => forecast[child][hour].Kwh), 1e-5);
        }
    }

    [Fact]
    public async Task On_four_real_buildings_the_error_is_at_most_78_percent_of_last_weeks_and_the_band_holds_about_80()
    {
        var python = Needs.Program("python3", "python3");

        // The script splits its first argument as a shell would.
        var outcome = await RunningProgram.RunAsync(
            python, Needs.Shared("tools/score.py"), $"\"{Hieredge.Native.Path}\"", "--at-most", "0.78");

        TestContext.Current.TestOutputHelper?.WriteLine(outcome.Out);
        Assert.InRange(Number(Regex.Match(outcome.Succeeded().Out, @"overall ARMAE ([0-9.]+)").Groups[1].Value), 0, 0.78);
    }

    [Fact]
    public async Task The_arm64_binary_gives_the_same_forecast_in_emulation()
    {
        var emulated = await ForecastAsync(Hieredge.EmulatedArm64, RealBuilding);
        var native = await ForecastAsync(Hieredge.Native, RealBuilding);

        Assert.Equal(29, emulated.Count);
        AssertClose(native, emulated, shareOfMean: 1e-4);
    }

    // A search or a training rounds differently with another vector width, so the two need only learn the same load.
    [Theory]
    [InlineData("arima", "bottom-up", "none")]
    [InlineData("tbats", "bottom-up", "none")]
    [InlineData("ets", "mint-reg", "mint")]
    [InlineData("mapa-d", "chf-reg", "sfal")]
    [InlineData("blend", "bottom-up", "none")]
    [InlineData("global-lstm", "bottom-up", "none")]
    public async Task Both_binaries_learn_an_office_week(string model, string reconcile, string temporal)
    {
        static double OfficeKwh(int hour) => hour % WeekHours < 5 * 24 && hour % 24 is >= 8 and < 18 ? 10 : 2;
        using var folder = new TemporaryFolder();
        var (path, noise, monday) = (folder.PathOf("load.csv"), new Random(1), new DateTime(2026, 1, 5));
        var rows = Enumerable.Range(0, 4 * WeekHours).Select(hour =>
            FormattableString.Invariant($"{monday.AddHours(hour):s},{OfficeKwh(hour) + noise.NextDouble() - 0.5:0.000}"));
        await File.WriteAllLinesAsync(path, rows.Prepend("timestamp,a"), TestContext.Current.CancellationToken);

        foreach (var binary in new[] { Hieredge.Native, Hieredge.EmulatedArm64 })
        {
            var outcome = await binary.RunAsync(["forecast", path, "--model", model, "--reconcile", reconcile, "--temporal", temporal,
                "--horizon", "24", "--format", "json",
                "--model-option", "epochs=2", "--model-option", "hidden=8", "--model-option", "trees=10"]);

            var node = JsonElement.Parse(outcome.Succeeded().Out)[0];
            Assert.Equal(model, node.GetProperty("model").GetString());
            Assert.Equal(reconcile, node.GetProperty("reconcile").GetString());
            var kwh = node.GetProperty("forecast").EnumerateArray().Select(value => value.GetDouble());
            Assert.InRange(kwh.Select((value, hour) => Math.Abs(value - OfficeKwh(hour))).Average(), 0, 0.5);
        }
    }

    private static async Task<Dictionary<string, (string Stamp, double Kwh)[]>> ForecastAsync(
        Hieredge hieredge, string file, params string[] options)
    {
        var outcome = await hieredge.RunAsync(["forecast", file, "--timezone", "UTC", "--format", "csv", .. options]);
        var lines = outcome.Succeeded().Out.TrimEnd().Split('\n');
        Assert.Equal("timestamp,node,forecast,p10,p90", lines[0]);
        return lines.Skip(1).Select(line => line.Split(',')).GroupBy(row => row[1])
            .ToDictionary(node => node.Key, node => node.Select(row => (row[0], Number(row[2]))).ToArray());
    }

    private static void AssertClose(
        Dictionary<string, (string Stamp, double Kwh)[]> expected,
        Dictionary<string, (string Stamp, double Kwh)[]> actual,
        double shareOfMean)
    {
        Assert.Equal(expected.Keys.Order(), actual.Keys.Order());
        foreach (var (node, hours) in expected)
        {
            Assert.Equal(hours.Select(hour => hour.Stamp), actual[node].Select(hour => hour.Stamp));
            var allowedKwh = shareOfMean * Math.Abs(hours.Average(hour => hour.Kwh));
            var worstKwh = hours.Zip(actual[node], (wanted, got) => Math.Abs(wanted.Kwh - got.Kwh)).Max();
            Assert.True(worstKwh <= allowedKwh, $"{node} is off by {worstKwh} kWh, and may be by {allowedKwh}.");
        }
    }

    private static string ParentOf(string node) => node.Contains('/') ? node[..node.LastIndexOf('/')] : "total";

    private static double Number(string text)
    {
        var number = double.Parse(text, CultureInfo.InvariantCulture);
        Assert.True(double.IsFinite(number), $"'{text}' is not finite.");
        return number;
    }
}
