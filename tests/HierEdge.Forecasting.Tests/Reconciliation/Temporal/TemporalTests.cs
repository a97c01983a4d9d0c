using System.Globalization;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Reconciliation.Temporal;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Reconciliation.Temporal;

public class TemporalTests
{
    private static readonly HourlyTable Homes = Table(("a/x", Home(1)), ("a/y", Home(2)), ("b", Home(3)));

    [Theory]
    [InlineData(0, 4, 0)]
    [InlineData(0.001, 5, 7)]
    [InlineData(0.01, 6, 18)]
    public void MinT_and_SFAL_match_genlasso(double penalty, int column, int unadjusted)
    {
        var rows = File.ReadLines(Needs.Shared("reference/temporal.csv")).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))).ToList();
        var adjuster = DayAdjuster.Create([.. rows.Select((row, index) => Hours(rows.Count, other => other == index ? row[3] : 0))])!;
        double[] day = [.. rows.Select(row => row[2])];

        var adjustments = penalty == 0 ? adjuster.MinT(day) : adjuster.Sfal(adjuster.MinT(day), new Penalties(penalty, penalty))!;

        Expect.Close([.. rows.Select(row => row[column])], DayBlocks.OfHours(Hours(24, hour => day[36 + hour] + adjustments[hour])), 1e-3);
        Assert.Equal(unadjusted, adjustments.Count(kwh => kwh == 0));
    }

    [Fact]
    public void No_penalty_gives_MinT_a_huge_one_bottom_up_and_any_other_a_minimum()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 60; trial++)
        {
            var covariance = BlockCovariance.Estimate([.. RandomDays(random, random.Next(4, 50)).Select(day => day.Errors)])!;
            var adjuster = DayAdjuster.Create(covariance)!;
            var day = RandomDays(random, 1)[0].Base;
            var minT = adjuster.MinT(day);
            var penalties = new Penalties(Math.Pow(10, random.Next(-4, 2)) * random.Next(2), Math.Pow(10, random.Next(-4, 1)));

            Expect.Close(minT, adjuster.Sfal(minT, new Penalties(0, 0))!, 1e-6);
            Assert.Equal(new double[24], adjuster.Sfal(minT, new Penalties(0, 1e9)));
            var best = adjuster.Sfal(minT, penalties)!;
            var objective = Objective(covariance, day, minT, penalties);
            for (var move = 0; move < 40; move++)
            {
                // A run of neighbours moves together, as fused hours must to get anywhere.
                var first = random.Next(24);
                var count = 1 + random.Next(1 << random.Next(5));
                var size = 0.01 * Normal(random);
                var moved = Hours(24, hour => best[hour] + (hour >= first && hour < first + count ? size : 0));
                Assert.True(objective(best) <= objective(moved) + 1e-7, $"Trial {trial} is not at a minimum.");
            }
        }
    }

    [Fact]
    public void SFAL_that_runs_out_of_rounds_gives_MinT_and_says_so()
    {
        var days = RandomDays(new Random(2), 20);
        var input = new TemporalInput([.. DayBlocks.Sizes.Select(size => Hours(24 / size, _ => size * size))], new(days));

        var (kwh, note) = input.Reconcile("sfal", () => new Penalties(0.1, 0.1), maxRounds: 0);

        Assert.Equal(input.Reconcile("mint", () => throw new InvalidOperationException()).Kwh, kwh);
        Assert.Contains("did not converge", note, StringComparison.Ordinal);
    }

    [Fact]
    public void Validation_adjusts_when_the_blocks_know_better_and_leaves_the_hours_alone_when_they_do_not()
    {
        Penalties Chosen(double blockNoise, double hourNoise) =>
            PenaltySearch.Choose(RandomDays(new Random(3), 42, blockNoise, hourNoise), TestContext.Current.CancellationToken);

        Assert.InRange(Chosen(blockNoise: 0.1, hourNoise: 1).Lasso, 0, 1);
        Assert.InRange(Chosen(blockNoise: 1, hourNoise: 0).Lasso, 3, 1000);
    }

    [Theory]
    [InlineData("auto", "mint")]
    [InlineData("ses-d", "sfal")]
    public void The_result_adds_up_across_meters_and_across_time(string model, string temporal)
    {
        var options = new ForecastOptions { Model = model, Reconciliation = "wls-var", HorizonHours = 60 };

        var forecast = Homes.Forecast(options with { Temporal = temporal });

        Expect.AddsUp(forecast);
        Expect.NotNegative(forecast);
        Assert.Empty(forecast.Nodes.SelectMany(node => node.Notes));
        Assert.NotEqual(Homes.Forecast(options).Nodes[0].Kwh, forecast.Nodes[0].Kwh);
        Assert.Equal(Homes.Forecast(options).Nodes[0].Kwh, Homes.Forecast(options with { Temporal = "bottom-up" }).Nodes[0].Kwh);
        var days = forecast.InBlocks(24, TimeZoneInfo.Utc);
        Expect.Close([.. forecast.Of("b").Kwh.Chunk(24).Select(day => day.Sum())], days.Nodes[^1].Kwh);
    }

    [Fact]
    public void A_holiday_keeps_its_hours_since_the_blocks_do_not_know_it()
    {
        var wednesday = DateOnly.FromDateTime(Homes.End.UtcDateTime).AddDays(2);
        var options = new ForecastOptions { Holidays = [wednesday], Reconciliation = "none" };

        var plain = Homes.Forecast(options);
        var moved = Homes.Forecast(options with { Temporal = "mint" });

        Assert.Equal((null, "mint"), (plain.Temporal, moved.Temporal));
        Assert.Equal(plain.Of("b").Kwh.Take(48..72), moved.Of("b").Kwh.Take(48..72));
        Assert.NotEqual(plain.Of("b").Kwh.Take(72..96), moved.Of("b").Kwh.Take(72..96));
    }

    [Fact]
    public void Short_history_and_constant_meters_keep_their_hours()
    {
        var table = Table(("new", Home(1).Without(..^100)), ("young", Home(2).Without(..^400)), ("ups", Hours(7 * Week, _ => 3)));
        var options = new ForecastOptions { Model = "mapa-d", Reconciliation = "none" };

        var forecast = table.Forecast(options with { Temporal = "sfal" });

        Assert.Equal(table.Forecast(options).Nodes.Skip(1).Select(node => node.Kwh), forecast.Nodes.Skip(1).Select(node => node.Kwh));
        Assert.Contains("could not be forecast", forecast.Of("new").Notes[^1], StringComparison.Ordinal);
        Expect.Note("needs 6 days of past errors", forecast.Of("young"));
        Expect.Refusal("Choose one of: none, bottom-up, mint, sfal", () => table.Forecast(new() { Temporal = "x" }));
    }

    [Fact]
    public void Local_days_follow_daylight_saving_and_their_band_is_narrower_than_the_sum_of_the_hours()
    {
        // The history ends at 02:00 on Monday 23 March in Athens, whose clocks go forward on the 29th.
        var zone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens");
        var forecast = Table(("a", NoisyOffice(11 * Week, 1))).Forecast(new() { TimeZone = zone });

        var days = forecast.InBlocks(24, zone);

        Assert.Equal([22, 24, 24, 24, 24, 24, 23, 3], days.Hours);
        Assert.Equal(new DateTimeOffset(2026, 3, 30, 0, 0, 0, TimeSpan.FromHours(3)), days.Starts[^1]);
        var day = days.Nodes[0];
        var hours = forecast.Nodes[0];
        var summedWidth = hours.P90.Zip(hours.P10, (high, low) => high - low).Skip(22).Take(24).Sum();
        Assert.InRange((day.P90[1] - day.P10[1]) / summedWidth, 0.19, 0.4);
        Expect.Refusal("must divide the day", () => forecast.InBlocks(5, zone));
    }

    [Fact]
    public void The_skill_score_compares_with_each_sizes_own_forecast()
    {
        // The last day of history ends in 24 hours of 1 but for a last of 3, and the day after is 2 throughout. Naive forecasts
        // of the hours add up to 72, and that of the day is 26, against a true 48.
        var kwh = Hours(3 * Week, hour => hour >= 3 * Week - 24 ? 2 : hour == 3 * Week - 25 ? 3 : 1);
        var options = new BacktestOptions
        {
            Forecast = new() { Model = "naive", Reconciliation = "none", HorizonHours = 24, Temporal = "bottom-up" },
            Origins = 1,
        };

        // A home that has been left does not count.
        var table = Table(("a", kwh), ("b", kwh), ("empty", Hours(3 * Week, hour => hour == 3 * Week - 25 ? 1 : 0)));

        var scores = Backtester.Run(table, options, null, TestContext.Current.CancellationToken).TemporalScores;

        Assert.Equal((1, 0, 24), (scores[0].BlockHours, scores[0].SkillPercent, scores[0].UnadjustedHours));
        Assert.Equal(100 * (1 - 24.0 * 24 / (22 * 22)), scores[^1].SkillPercent!.Value, 1e-9);
        Assert.Equal(0, scores[^1].StandardErrorPercent!.Value, 1e-9);
    }

    private static double[] Home(int seed)
    {
        var random = new Random(seed);
        var level = 0.0;
        return Hours(7 * Week, hour => 10 + Office(hour) + (level = 0.97 * level + 0.3 * Normal(random)) + Math.Abs(Normal(random)));
    }

    private static List<PastDay> RandomDays(Random random, int count, double blockNoise = 1, double hourNoise = 1) =>
    [
        .. Enumerable.Range(0, count)
            .Select(_ => Hours(DayBlocks.Count, block => (block < DayBlocks.FirstHour ? blockNoise : hourNoise) * Normal(random)))
            .Select(errors => new PastDay(Array.ConvertAll(errors, error => -error), errors)),
    ];

    private static Func<double[], double> Objective(double[][] covariance, double[] day, double[] minT, Penalties penalties)
    {
        var factor = new Cholesky();
        Assert.All(covariance, row => Assert.True(factor.TryAppend(row, 0)));
        return adjustments =>
        {
            double[] left = [.. day.Zip(DayBlocks.OfHours(Hours(24, hour => day[36 + hour] + adjustments[hour])), (own, sum) => own - sum)];
            double[] weighed = [.. left];
            factor.Solve(weighed);
            return RowMath.Dot(left, weighed)
                + penalties.Lasso * Hours(24, hour => Math.Abs(adjustments[hour] / minT[hour])).Sum()
                + penalties.Fusion * Hours(23, hour =>
                    Math.Abs((adjustments[hour + 1] - adjustments[hour]) / (minT[hour + 1] - minT[hour]))).Sum();
        };
    }
}
