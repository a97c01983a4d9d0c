using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Patterns;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Cleaning;

/// <summary>Spoiled hours are left out, and honest ones are not. The office uses 736 kWh a week.</summary>
public class MeasuredHoursTests
{
    private const int Day = 24;
    private const double OfficeWeekKwh = 736;

    public static TheoryData<bool, double, int, int> StuckStretches()
    {
        TheoryData<bool, double, int, int> stretches = [];
        foreach (var isNoisy in new[] { false, true })
        {
            foreach (var kwh in new[] { 0, 0.5, 3.3, 7.7, 10, 40 })
            {
                stretches.Add(isNoisy, kwh, 7 * Week, 5 * Day);
                stretches.Add(isNoisy, kwh, 8 * Week - 5 * Day, 5 * Day);
                stretches.Add(isNoisy, kwh, 6 * Week + Day, 2 * Day);
                stretches.Add(isNoisy, kwh, 4 * Week, 3 * Week);
            }
            stretches.Add(isNoisy, 7.7, 5 * Week, 3 * Week);
        }
        return stretches;
    }

    [Theory, MemberData(nameof(StuckStretches))]
    public void A_stuck_meter_is_forecast_from_its_other_hours(bool isNoisy, double stuckKwh, int start, int hours)
    {
        var kwh = With(isNoisy ? NoisyOffice(8 * Week, seed: 1) : Hours(8 * Week, Office), start..(start + hours), stuckKwh);

        var office = Table(("office", kwh)).Forecast(Quick).Of("office");

        Assert.Equal(Enumerable.Range(start, hours), LeftOut(Table(("office", kwh))));
        Assert.Equal(OfficeWeekKwh, office.Kwh.Sum(), tolerance: 20);
        Assert.StartsWith("The meter looks stuck at", office.Notes[0]);
        Assert.Contains($"from {Monday.AddHours(start):yyyy-MM-dd HH:mm}", office.Notes[0]);
    }

    [Theory, InlineData("mapa-d"), InlineData("seasonal-naive"), InlineData("gbm"), InlineData("global-gbm")]
    public void Every_kind_of_model_sees_stuck_hours_as_missing(string model)
    {
        var kwh = NoisyOffice(6 * Week, seed: 2);
        var stuck = (5 * Week)..(5 * Week + 5 * Day);
        var options = new ForecastOptions { Model = model };
        Assert.Equal(
            Table(("a", kwh.Without(stuck))).Forecast(options).Of("a").Kwh,
            Table(("a", With(kwh, stuck, 7.7))).Forecast(options).Of("a").Kwh);
    }

    [Theory, InlineData(1, 2), InlineData(3, 2), InlineData(46, 2), InlineData(46, 0), InlineData(400, 2)]
    public void Zeros_from_before_a_meter_existed_do_not_teach(int days, double nightKwh)
    {
        var kwh = Hours((days + 10) * Day, hour => hour < days * Day ? 0 : Office(hour) > 2 ? 10 : nightKwh);
        var office = Table(("office", kwh)).Forecast().Of("office");
        Assert.Equal(500 + 118 * nightKwh, office.Kwh.Sum(), tolerance: 20);
        Assert.Contains("read only zero until", office.Notes[0]);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_late_submeter_leaves_the_remainder_right_whether_or_not_its_load_ran_before(bool ranBefore)
    {
        var office = Hours(8 * Week, hour => hour < 6 * Week ? 0 : Office(hour));
        var mains = Hours(8 * Week, hour => 20 + (ranBefore ? Office(hour) : office[hour]));
        var forecast = Table(("total", mains), ("office", office)).Forecast(new() { Model = "ses-d", Reconciliation = "bottom-up" });
        Assert.Equal(OfficeWeekKwh, forecast.Of("office").Kwh.Sum(), tolerance: 1);
        Assert.All(forecast.Of("other").Kwh, kwh => Assert.Equal(20, kwh, tolerance: 0.01));
    }

    [Fact]
    public void A_stuck_submeter_does_not_move_its_load_to_the_remainder()
    {
        var office = With(Hours(8 * Week, Office), (7 * Week)..(7 * Week + 5 * Day), 0);
        var forecast = Table(("total", Hours(8 * Week, hour => 20 + Office(hour))), ("office", office)).Forecast(Quick);
        Assert.Equal(OfficeWeekKwh, forecast.Of("office").Kwh.Sum(), tolerance: 1);
        Assert.Equal(20 * Week, forecast.Of("other").Kwh.Sum(), tolerance: 1);
    }

    [Fact]
    public void A_load_that_its_mains_meter_shows_to_be_off_is_not_stuck()
    {
        var chiller = With(NoisyOffice(8 * Week, seed: 3), ^(5 * Day).., 0);
        Assert.Empty(LeftOut(Table(("chiller", chiller), ("total", Hours(8 * Week, hour => 20 + hour % 3 + chiller[hour]))), column: 0));
    }

    [Fact]
    public void The_hour_in_which_a_register_catches_up_is_left_out_with_its_zeros()
    {
        var kwh = With(Hours(6 * Week, hour => Office(hour) - 2), (4 * Week + 10)..(4 * Week + 3 * Day + 10), 0);
        kwh[4 * Week + 3 * Day + 10] = 248;
        Assert.Equal(Enumerable.Range(4 * Week + 10, 3 * Day + 1), LeftOut(Table(("hvac", kwh))));
    }

    [Theory, InlineData(0, 4), InlineData(0, 21), InlineData(4, 8), InlineData(4, 21)]
    public void A_chiller_that_is_switched_off_stays_at_zero(double nightKwh, int daysOff)
    {
        var kwh = With(Hours(10 * Week, hour => hour % Day is >= 8 and < 20 ? 30 : nightKwh), ^(daysOff * Day).., 0);
        var chiller = Table(("chiller", kwh)).Forecast().Of("chiller");
        Assert.Empty(LeftOut(Table(("chiller", kwh))));
        Assert.Contains(chiller.Notes, note => note.Contains("taken to be off", StringComparison.Ordinal));
        Assert.InRange(chiller.Kwh.Take(Day).Average(), 0, daysOff < 7 ? 10 : 0);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_chiller_that_is_switched_off_leaves_no_load_with_its_neighbour(bool hasMains)
    {
        var chiller = With(NoisyOffice(8 * Week, seed: 11), ^(10 * Day).., 0);
        var rest = NoisyOffice(8 * Week, seed: 12);
        var forecast = Table(("chiller", chiller), hasMains ? ("total", [.. rest.Zip(chiller, (a, b) => a + b)]) : ("other", rest))
            .Forecast(Quick);
        Assert.Equal(0, forecast.Of("chiller").Kwh.Max());
        Assert.Equal(OfficeWeekKwh, forecast.Of("other").Kwh.Sum(), tolerance: 40);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Honest_flat_loads_lose_no_hour(int seed)
    {
        var random = new Random(seed);
        const int Count = 30 * Week;
        double[] Coarse(double stepKwh, Func<int, double> kwh)
        {
            var register = 0.0;
            return Hours(Count, hour => stepKwh * (-Math.Floor(register / stepKwh) + Math.Floor((register += kwh(hour)) / stepKwh)));
        }
        double Noisy(int hour) => Office(hour) * (0.9 + 0.2 * random.NextDouble());
        bool IsClosed(int hour) => hour / Week is 20 or 21;
        var daily = Hours(Count / Day, _ => 5 + 5 * random.NextDouble());
        var table = Table(
            ("ups", Hours(Count, _ => 1.3)),
            ("ups_with_steps", Hours(Count, hour => hour < 10 * Week ? 5 : hour < Count - 3 * Day ? 8 : 2)),
            ("unused", new double[Count]),
            ("solar", Hours(Count, hour => -Math.Max(0, Math.Sin((hour % Day - 6.5) * Math.PI / 11)) * random.NextDouble())),
            ("coarse", Coarse(1, Noisy)),
            ("very_coarse", Coarse(100, hour => hour == 0 ? 100 : Noisy(hour))),
            ("coarse_ups", Coarse(1, _ => 5.03)),
            ("seasonal", Hours(Count, hour => hour / Week is >= 6 and < 24 ? 0 : Noisy(hour))),
            ("closed", Hours(Count, hour => IsClosed(hour) ? 2 : Office(hour))),
            ("closed_hvac", Hours(Count, hour => IsClosed(hour) || Office(hour) == 2 ? 0 : Noisy(hour))),
            ("new_base_load", Hours(Count, hour => Office(hour) + (hour < 28 * Week ? 0 : 1))),
            ("fire_pump", Hours(Count, hour => hour % (4 * Week) == 500 ? 20 : 0)),
            ("read_daily", Hours(Count, hour => daily[hour / Day])));

        Assert.Empty(table.Columns.Where((_, column) => LeftOut(table, column).Length > 0));
    }

    [Fact]
    public void A_site_that_draws_nothing_on_its_holidays_is_not_stuck()
    {
        var table = Table(("works", With(NoisyOffice(6 * Week, seed: 4), (3 * Week)..(4 * Week), 0)));
        DateOnly[] holidays = [.. Enumerable.Range(21, 5).Select(DateOnly.FromDateTime(Monday.Date).AddDays)];
        Assert.Equal(Week, LeftOut(table).Length);
        Assert.Equal(table[0], MeasuredHours.Of(table, TimeZoneInfo.Utc, holidays).Table[0]);
    }

    [Theory, InlineData(5 * Week, 4 * Day), InlineData(8 * Week - 4 * Day, 4 * Day), InlineData(Week, 5 * Week), InlineData(900, 3)]
    public void The_hours_of_an_outage_teach_no_more_than_missing_ones(int start, int hours)
    {
        var kwh = Hours(8 * Week, hour => hour % Day is >= 8 and < 20 ? 10 : 2);
        var gap = start..(start + hours);
        var spread = Spread(kwh, gap).Forecast().Of("a");
        Assert.Equal(Table(("a", kwh.Without(gap))).Forecast().Of("a").Kwh, spread.Kwh);
        Assert.StartsWith("The energy is estimated for", spread.Notes[0]);
    }

    [Theory, InlineData(2, 2, 2), InlineData(2, 2, 42), InlineData(2, 0, 42), InlineData(6, 2, 42), InlineData(24, 2, 42)]
    public void A_meter_that_reports_rarely_is_forecast_from_its_estimates(int everyHours, double nightKwh, int days)
    {
        var random = new Random(5);
        var kwh = Hours(days * Day, hour => (Office(hour) > 2 ? 10 : nightKwh) * (0.95 + 0.1 * random.NextDouble()));
        var table = Spread(kwh, [.. Enumerable.Range(0, kwh.Length / everyHours).Select(n => (n * everyHours)..((n + 1) * everyHours))]);

        var meter = table.Forecast(Quick).Of("a");

        Assert.Empty(LeftOut(table));
        Assert.Equal(100 + 14 * nightKwh, meter.Kwh.Take(Day).Sum(), tolerance: 6);
        Assert.Contains("estimated hours", meter.Notes[0]);
    }

    [Fact]
    public void An_outage_of_a_meter_that_reports_rarely_is_still_left_out()
    {
        Range[] gaps = [.. Enumerable.Range(0, 3 * Week).Select(n => (2 * n)..(2 * n + 2)), (4 * Week)..(4 * Week + 4 * Day)];
        Assert.Equal(Enumerable.Range(4 * Week, 4 * Day), LeftOut(Spread(NoisyOffice(6 * Week, seed: 6), gaps)));
    }

    [Theory, InlineData(1e39, 5 * Week), InlineData(-1e39, 1), InlineData(4294967295, 2), InlineData(double.PositiveInfinity, 3)]
    [InlineData(65535, 2)]
    public void Absurd_values_are_left_out_with_a_note(double absurdKwh, int hours)
    {
        var table = Table(("a", With(NoisyOffice(8 * Week, seed: 7), Week..(Week + hours), absurdKwh)));
        Assert.Equal(Enumerable.Range(Week, hours), LeftOut(table));
        Assert.Contains("too large to be energy", table.Forecast(Quick).Of("a").Notes[0]);
    }

    [Fact]
    public void A_backtest_and_patterns_leave_out_the_same_hours_and_name_the_meter()
    {
        var table = Table(("office", With(Hours(6 * Week, Office), (5 * Week + Day)..(5 * Week + 3 * Day), 7.7)));
        var options = new BacktestOptions { Models = ["seasonal-naive"], Reconciliations = ["none"], Origins = 1 };
        const string Note = "office: The meter looks stuck at 7.7 kWh for 2 days from 2026-02-10 00:00. "
            + "Those hours are left out of learning and scoring.";

        var result = Backtester.Run(table, options, null, TestContext.Current.CancellationToken);

        Assert.Equal((2 * 5 * Day, 0), (result.Scores[0].Hours, result.Scores[0].MaeKwh));
        Assert.Equal(Note, result.Notes[0]);
        Assert.Equal(Note, LoadPatterns.Find(table, null, TestContext.Current.CancellationToken).Notes[0]);
    }

    [Fact]
    public void A_run_that_only_later_hours_show_to_be_stuck_is_still_seen_at_an_origin()
    {
        const int Origin = 4 * Week + 6;
        var table = Table(("a", With(NoisyOffice(6 * Week, seed: 8), (4 * Week)..(5 * Week), 7.7)));
        Assert.Equal(table[0][..Origin], Measured(table).Before(Origin).Table[0]);
    }

    [Theory, InlineData(2), InlineData(5), InlineData(20)]
    public void A_reading_after_an_origin_does_not_reach_the_hours_before_it(int everyHours)
    {
        const int Origin = 601;
        var kwh = NoisyOffice(1000, seed: 9);
        Range[] gaps = [.. Enumerable.Range(0, kwh.Length / everyHours).Select(n => (n * everyHours)..((n + 1) * everyHours))];
        var seen = Measured(Spread(kwh, gaps)).Before(Origin).Table[0];
        Assert.Equal(seen, Measured(Spread(kwh.Plus(100, Origin..), gaps)).Before(Origin).Table[0]);
        Assert.Equal(599, seen.IndexOf(double.NaN));
    }

    [Fact]
    public void Days_are_summed_with_a_spread_that_lies_within_one_and_without_stuck_hours()
    {
        var kwh = With(Hours(4 * Week, Office), (15 * Day)..(17 * Day), 7.7);
        var days = Measured(Spread(kwh, (8 * Day + 4)..(8 * Day + 14), (9 * Day + 12)..(10 * Day + 12))).SumBy(CalendarStep.Day);
        Assert.Equal([128, 128, double.NaN, double.NaN, 128], days[0][7..12].ToArray().Select(sum => Math.Round(sum, 6)));
        Assert.Equal([128, double.NaN, double.NaN, 128], days[0][14..18].ToArray());
    }

    [Fact]
    public void A_backtest_by_day_judges_the_hours_again_at_each_origin()
    {
        // At the origin the load has been off for eight days. Only its return shows that it was not switched off.
        var kwh = With(NoisyOffice(6 * Week, seed: 10), (6 * Week - 9 * Day)..^Day, 0);
        var options = new CalendarBacktestOptions { Forecast = new() { Model = "naive", HorizonSteps = 1 }, Origins = 1 };
        var days = Measured(Table(("a", kwh))).SumBy(CalendarStep.Day);
        var result = Backtester.Run(days, options, null, TestContext.Current.CancellationToken);
        Assert.Equal(kwh[^Day..].Sum(), result.Scores[0].MaeKwh.GetValueOrDefault(), tolerance: 1e-6);
    }

    [Fact]
    public void A_year_that_lacks_its_last_hour_has_twelve_months_and_forecasts_follow_the_days()
    {
        var hours = new HourlyTable(new DateTimeOffset(2025, 1, 1, 0, 0, 0, TimeSpan.Zero), ["a"], [Hours(8759, _ => 2)]);
        var forecast = Forecaster.Forecast(
            Measured(hours).SumBy(CalendarStep.Month), new() { HorizonSteps = 4 }, TestContext.Current.CancellationToken);
        Assert.Equal(new DateOnly(2026, 1, 1), forecast.Dates[0]);
        Assert.Equal([31 * 48, 28 * 48, 31 * 48, 30 * 48], forecast.Nodes[0].Kwh.Select(kwh => Math.Round(kwh, 3)));
    }

    [Theory, InlineData(10, 0), InlineData(0, 100)]
    public void A_year_of_bills_follows_the_days_unless_its_amounts_do_not(double perDay, double perMonth)
    {
        var bills = Hours(11, month => perMonth + perDay * DateTime.DaysInMonth(2025, month + 1));
        var table = new CalendarTable(new DateOnly(2025, 1, 1), CalendarStep.Month, ["a"], [bills]);
        var forecast = Forecaster.Forecast(table, new() { HorizonSteps = 3 }, TestContext.Current.CancellationToken);
        Assert.Equal(
            [perMonth + 31 * perDay, perMonth + 31 * perDay, perMonth + 28 * perDay],
            forecast.Nodes[0].Kwh.Select(kwh => Math.Round(kwh, 3)));
    }

    private static ForecastOptions Quick => new() { ModelOptions = new Dictionary<string, string> { ["learned"] = "off" } };

    private static MeasuredHours Measured(HourlyTable table) => MeasuredHours.Of(table, TimeZoneInfo.Utc, []);

    private static int[] LeftOut(HourlyTable table, int column = 0) =>
        [.. Measured(table).Table[column].ToArray().Index().Where(hour => double.IsNaN(hour.Item)).Select(hour => hour.Index)];

    private static double[] With(double[] kwh, Range hours, double value)
    {
        double[] copy = [.. kwh];
        copy.AsSpan(hours).Fill(value);
        return copy;
    }

    /// <summary>A meter whose register is not read within each gap. As in the agent, a gap with no energy is no estimate.</summary>
    private static HourlyTable Spread(double[] kwh, params Range[] gaps)
    {
        double[] spread = [.. kwh];
        var isEstimated = new bool[kwh.Length];
        foreach (var gap in gaps)
        {
            spread.AsSpan(gap).Fill(kwh[gap].Average());
            isEstimated.AsSpan(gap).Fill(kwh[gap].Sum() != 0);
        }
        return new HourlyTable(Monday, ["a"], [spread], [isEstimated]);
    }
}
