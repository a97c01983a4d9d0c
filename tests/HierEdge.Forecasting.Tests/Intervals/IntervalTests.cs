using HierEdge.Forecasting.Intervals;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Intervals;

public class IntervalTests
{
    private const int Weeks = 12 * Week;

    private static readonly ForecastOptions LastWeek = new() { Model = "seasonal-naive", Reconciliation = "none" };

    [Fact]
    public void The_band_is_a_little_wider_than_the_true_one_for_normal_noise()
    {
        // Repeating last week doubles the variance, and a normal's 10th and 90th percentiles are 1.2816 deviations out.
        var random = new Random(1);
        var node = Table(("a", Hours(Weeks, hour => 50 + Office(hour) + Normal(random)))).Forecast(LastWeek).Of("a");

        Assert.InRange(Widths(node).Average() / (2 * 1.2816 * Math.Sqrt(2)), 1.0, 1.3);
    }

    [Fact]
    public void The_band_is_wide_in_working_hours_and_narrow_at_the_same_time_on_a_weekend()
    {
        var random = new Random(2);
        var kwh = Hours(Weeks, hour => 10 * Office(hour) + (Office(hour) > 2 ? 5 : 0.5) * Normal(random));

        var widths = Widths(Table(("a", kwh)).Forecast(LastWeek).Of("a"));

        var tuesdayNoon = widths[24 + 12];
        var tuesdayNight = widths[24 + 2];
        var sundayNoon = widths[144 + 12];
        Assert.True(tuesdayNoon > 4 * tuesdayNight && tuesdayNoon > 4 * sundayNoon, $"{tuesdayNoon}, {tuesdayNight}, {sundayNoon}");
    }

    [Fact]
    public void The_band_widens_with_the_horizon_for_a_load_that_wanders()
    {
        var random = new Random(3);
        var level = 1000.0;
        var table = Table(("a", Hours(Weeks, _ => level += Normal(random))));

        var widths = Widths(table.Forecast(new() { Model = "ses-d", HorizonHours = 20 * Week }).Of("a"));

        Assert.True(widths[144] > 3 * widths[0], $"{widths[0]}, {widths[144]}");
        Assert.True(widths[19 * Week + 144] > widths[5 * Week + 144]);
    }

    [Fact]
    public void Filled_hours_do_not_pass_for_small_errors()
    {
        var kwh = NoisyOffice(Weeks, seed: 4);
        var patchy = Hours(Weeks, hour => hour > 6 * Week && hour % 3 != 0 && hour < Weeks - 1 ? double.NaN : kwh[hour]);
        double MeanWidth(double[] readings) => Widths(Table(("a", readings)).Forecast(LastWeek).Of("a")).Average();

        Assert.InRange(MeanWidth(patchy) / MeanWidth(kwh), 0.8, 1.2);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("top-down")]
    [InlineData("ols")]
    public void Percentiles_are_ordered_and_within_the_nodes_sign_at_any_length_of_history(string reconciliation)
    {
        var random = new Random(5);
        foreach (var hours in new[] { 1, 2, 13, 30, 200, 400 })
        {
            var table = Table(
                ("big", Hours(hours, hour => 100 * Office(hour) * random.NextDouble())),
                ("rare", Hours(hours, _ => random.Next(4) == 0 ? 5 : 0)),
                ("new", Hours(hours, _ => double.NaN)));

            var forecast = table.Forecast(new() { Reconciliation = reconciliation, HorizonHours = 200 });

            foreach (var node in forecast.Nodes)
            {
                Assert.All(node.P10.Zip(node.Kwh, node.P90), hour => Assert.InRange(hour.Second, hour.First, hour.Third));
                Assert.All(node.P10.Concat(node.P90), kwh => Assert.InRange(kwh, 0, 1e6));
                Assert.Equal((200, 200), (node.P10.Count, node.P90.Count));
            }
        }
    }

    [Fact]
    public void A_signed_meter_and_its_parents_may_have_a_p10_below_zero()
    {
        var random = new Random(6);
        var table = Table(("site/grid", Hours(Weeks, _ => 1 + random.NextDouble() * random.Next(2) * 9)));

        var signed = table.Forecast(LastWeek with { SignedNodes = ["site/grid"] });

        Assert.All(signed.Nodes, node => Assert.Contains(node.P10, kwh => kwh < 0));
        Assert.All(table.Forecast(LastWeek).Nodes, node => Assert.DoesNotContain(node.P10, kwh => kwh < 0));
    }

    [Fact]
    public void A_constant_meter_has_no_band()
    {
        var node = Table(("ups", Hours(Weeks, _ => 3))).Forecast().Of("ups");

        Expect.Close(Hours(Week, _ => 0), Widths(node));
    }

    [Fact]
    public void The_band_scales_with_the_unit_and_a_shorter_horizon_gives_its_start()
    {
        var kwh = NoisyOffice(Weeks, seed: 7);

        var week = Table(("a", kwh)).Forecast(LastWeek).Of("a");
        var dayInWh = Table(("a", [.. kwh.Select(value => 1000 * value)])).Forecast(LastWeek with { HorizonHours = 24 }).Of("a");

        Expect.Close([.. week.P90.Take(24).Select(value => 1000 * value)], dayInWh.P90, 1e-6);
    }

    [Fact]
    public void A_band_with_no_evidence_is_called_a_guess()
    {
        var node = Table(("a", [4, 4, 4])).Forecast().Of("a");

        Assert.Contains(node.Notes, note => note.Contains("p10 and p90 are a guess", StringComparison.Ordinal));
        Assert.Equal((2, 6), (node.P10[0], node.P90[0]));
    }

    [Fact]
    public void Trials_end_to_end_follow_each_for_a_week_and_then_the_latest()
    {
        var trials = new[] { 0, 100, 150, 400 }.Select(origin => new Trial(origin, Hours(2 * Week, _ => origin))).ToList();

        var kwh = Trials.EndToEnd(trials, end: Trials.SpanHours);

        Assert.Equal([0, 150, 150, double.NaN, 400, double.NaN], new[] { 167, 168, 317, 318, 400, 568 }.Select(hour => kwh[hour]));
    }

    private static double[] Widths(NodeForecast node) => [.. node.P90.Zip(node.P10, (high, low) => high - low)];
}
