using HierEdge.Forecasting.Models.Auto;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Models.Auto;

public class AutoModelTests
{
    private const int History = 14 * Week;

    [Fact]
    public void It_averages_out_most_of_the_noise()
    {
        // Last week alone would be off by 0.80, and the mean of all 14 weeks by 0.21.
        var random = new Random(1);
        var node = Table(("a", Hours(History, hour => 20 + Office(hour) + Normal(random)))).Forecast().Of("a");

        Assert.Equal("auto", node.Model);
        Assert.InRange(MeanError(node.Kwh, step => 20 + Office(step)), 0, 0.3);
    }

    [Fact]
    public void A_friday_and_saturday_weekend_needs_no_setting()
    {
        var random = new Random(2);
        var node = Table(("a", Hours(History, hour => Office(hour + 24) + 0.2 * Normal(random)))).Forecast().Of("a");

        Expect.Office(24, node, tolerance: 0.5);
    }

    [Fact]
    public void A_node_whose_deviations_last_trusts_its_last_hours_more_than_one_with_plain_noise()
    {
        var random = new Random(3);
        var drift = 0.0;
        var table = Table(
            ("drifting", Hours(History, hour => 100 + Office(hour) + (drift = 0.98 * drift + Normal(random)))),
            ("noisy", Hours(History, hour => 100 + Office(hour) + Normal(random))));

        var forecast = table.Forecast(new() { Explain = true });

        double Trust(string node) => forecast.Of(node).Explanation!.Members
            .Where(weight => weight is { FirstHour: 1, Member: "last-hour" or "last-level" or "last-hours" }).Sum(weight => weight.Weight);
        Assert.True(Trust("drifting") > Trust("noisy") + 0.15, $"{Trust("drifting")}, {Trust("noisy")}");
    }

    [Fact]
    public void The_forecasts_weights_add_up_to_one_at_every_horizon()
    {
        var members = Table(("a", NoisyOffice(History, 4))).Forecast(new() { Explain = true }).Of("a").Explanation!.Members;

        Assert.Contains(members, weight => weight.Member == "mapa-d");
        Assert.Equal(Week, members.Max(weight => weight.LastHour));
        Assert.All(
            members.Where(weight => !weight.IsCorrection).GroupBy(weight => weight.FirstHour),
            lead => Assert.Equal(1, lead.Sum(weight => weight.Weight), 1e-9));
    }

    [Fact]
    public void What_the_members_say_at_an_origin_does_not_depend_on_later_hours()
    {
        const int Origin = 9 * Week + 37;
        var kwh = NoisyOffice(History, 5);
        double[] Said(double[] hours)
        {
            var profile = new WeeklyProfile(hours, [.. hours.Select(_ => true)], 0, Origin);
            var week = new MemberForecasts();
            week.Forecast(profile, Origin, new WeeklyMapaD(profile, weeks: 10).LatestAt(Origin));
            return [.. Enum.GetValues<Member>().SelectMany(member => week[member].ToArray())];
        }

        Assert.Equal(Said(kwh), Said(Hours(History, hour => hour < Origin ? kwh[hour] : -99)));
        Assert.NotEqual(Said(kwh), Said(Hours(History, hour => hour < Origin - 1 ? kwh[hour] : 99)));
    }

    [Fact]
    public void It_continues_at_the_new_level_after_a_shift_and_ignores_a_spike_in_the_last_hour()
    {
        var kwh = NoisyOffice(History, 6);
        var shifted = Hours(History, hour => kwh[hour] + (hour >= History - 5 * 24 ? 6 : 0));
        var spiked = Hours(History, hour => hour == History - 1 ? 5000 : kwh[hour]);

        var forecast = Table(("shifted", shifted), ("spiked", spiked)).Forecast(new() { Explain = true });

        Assert.InRange(MeanError(forecast.Of("shifted").Kwh, step => Office(step) + 6), 0, 0.3);
        Assert.InRange(forecast.Of("shifted").P90[2] - forecast.Of("shifted").P10[2], 0, 2);
        Expect.Office(0, forecast.Of("spiked"), tolerance: 0.6);
        var dropped = Assert.Single(forecast.Of("spiked").Explanation!.Treatments);
        Assert.Equal(("outlier", Monday.AddHours(History - 1)), (dropped.Kind, dropped.Start));
    }

    [Fact]
    public void Filled_hours_are_listed_at_their_true_time_even_before_an_empty_week()
    {
        var kwh = NoisyOffice(History, 7).Without(500..505).Without((8 * Week)..(10 * Week));
        var options = new ForecastOptions { Explain = true, TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Asia/Kolkata") };

        var filled = Assert.Single(Table(("a", kwh)).Forecast(options).Of("a").Explanation!.Treatments);

        Assert.Equal(("filled", Monday.AddHours(500), 5), (filled.Kind, filled.Start, filled.Hours));
        Assert.Equal(TimeSpan.FromHours(5.5), filled.Start.Offset);
    }

    [Fact]
    public void Any_gaps_holidays_weather_and_horizon_give_a_sound_forecast_that_scales_with_the_unit()
    {
        var random = new Random(8);
        for (var trial = 0; trial < 40; trial++)
        {
            var hours = 200 + random.Next(1 << random.Next(6, 14));
            double[] Patchy(int count, Func<int, double> kwhAt)
            {
                var isOn = true;
                var switching = Math.Pow(random.NextDouble(), 12);
                return Hours(count, hour => (isOn ^= hour > 0 && random.NextDouble() < switching) ? kwhAt(hour) : double.NaN);
            }
            double[][] columns =
            [
                Patchy(hours, hour => Office(hour) + random.NextDouble()), Patchy(hours, _ => 3), Patchy(hours, _ => 0),
                Patchy(hours, _ => random.Next(30) == 0 ? random.NextDouble() : 0),
            ];
            var options = new ForecastOptions
            {
                HorizonHours = 1 + random.Next(1 << random.Next(12)),
                Reconciliation = "bottom-up",
                Holidays = [.. Enumerable.Range(0, random.Next(60)).Select(_ => new DateOnly(2026, 1, 1).AddDays(random.Next(400)))],
                Weather = new HourlyTable(Monday.AddHours(random.Next(-99, 99)), ["t"], [Patchy(hours + 99, _ => 9 * Normal(random))]),
                TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens"),
                Explain = true,
            };
            HierarchyForecast In(double unit) =>
                new HourlyTable(Monday, ["a/x", "a/y", "b", "c"], [.. columns.Select(kwh => Hours(hours, hour => unit * kwh[hour]))])
                    .Forecast(options);

            var forecast = In(1);

            Expect.NotNegative(forecast);
            Expect.AddsUp(forecast);
            Assert.All(forecast.Nodes.SelectMany(node => node.P90), kwh => Assert.InRange(kwh, 0, 100));
            Assert.DoesNotContain(forecast.Nodes.SelectMany(node => node.Notes), note => note.Contains("usable", StringComparison.Ordinal));
            Expect.Close(Hours(forecast.Hours, _ => 3), forecast.Of("a/y").Kwh);
            Expect.Close(forecast.Nodes[0].Kwh, [.. In(1024).Nodes[0].Kwh.Select(kwh => kwh / 1024)], 1e-6);
        }
    }
}
