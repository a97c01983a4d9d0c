using HierEdge.Agent.Configuration;
using HierEdge.Agent.Inputs.Simulated;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Tests.Inputs.Simulated;

public sealed class SimulatedSiteTests
{
    private static readonly TimeZoneInfo Athens = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens");

    // A Monday's midnight in Athens, two weeks after the clocks went forward.
    private static readonly DateTimeOffset Now = new(2026, 4, 13, 0, 0, 0, TimeSpan.FromHours(3));

    [Fact]
    public void The_bank_has_21_nodes_and_ten_weeks_of_history_that_a_pulse_output_can_carry()
    {
        var bank = SimulatedBank.Create(Athens, Now);

        Assert.Equal(21, new Site("demo", Athens, bank.Meters).Hierarchy.Nodes.Count);
        Assert.Equal((1680, Now), (bank.History.Hours, bank.History.End));
        Assert.Equal(bank.History.Columns, bank.Meters.Select(meter => meter.Node));
        Assert.All(bank.Meters, (meter, column) =>
            Assert.All(bank.History[column].ToArray(), kwh => Assert.InRange(kwh * meter.CountsPerKwh, 100, 30_000)));
    }

    [Theory]
    [InlineData("Europe/Athens", 0)]
    [InlineData("Asia/Kolkata", 30)]
    public void The_banks_live_load_is_what_a_later_history_holds(string zoneName, int minutesPastUtcHour)
    {
        var (zone, now) = (TimeZoneInfo.FindSystemTimeZoneById(zoneName), Now.AddMinutes(minutesPastUtcHour));
        var live = SimulatedBank.Create(zone, now).Meters[0];
        var nextDay = SimulatedBank.Create(zone, now.AddHours(24)).History[0][^24..].ToArray();

        Assert.Equal(nextDay, Enumerable.Range(0, 24).Select(hour => LoadKw(live, now.AddHours(hour + 0.9))));
    }

    [Fact]
    public void The_bank_opens_by_the_local_clock_in_winter_and_summer_but_not_on_Sundays()
    {
        var lighting = SimulatedBank.Create(Athens, Now).Meters.Single(meter => meter.Node == "central/lighting");
        double At(int month, int day, int hour, int offset) =>
            LoadKw(lighting, new DateTimeOffset(2026, month, day, hour, 0, 0, TimeSpan.FromHours(offset)));

        Assert.All([At(3, 23, 8, offset: 2), At(3, 30, 8, offset: 3)], kw => Assert.InRange(kw, 5.5, 8));
        Assert.All([At(3, 23, 6, offset: 2), At(3, 30, 6, offset: 3)], kw => Assert.InRange(kw, 0.5, 1.5));
        Assert.InRange(At(4, 5, 12, offset: 3), 0.5, 1.5);
        Assert.NotEqual(At(3, 30, 8, offset: 3), At(4, 6, 8, offset: 3));
    }

    [Fact]
    public void A_replay_draws_the_median_of_the_local_hour_of_the_week()
    {
        var start = Now.AddHours(-5 * 168);
        var kwh = Enumerable.Range(0, 5 * 168).Select(row => TimeZoneInfo.ConvertTime(start.AddHours(row), Athens))
            .Select(local => local is { DayOfWeek: DayOfWeek.Monday, Hour: 9 } ? 20.0 : 2).ToArray();
        kwh[^159] = 5000;
        var history = new HourlyTable(start, ["floor", "floor/hvac"], [kwh, kwh]);

        var replay = Replay.Of(history, Athens);

        Assert.Same(history, replay.History);
        Assert.Equal(["floor", "floor/hvac"], replay.Meters.Select(meter => meter.Node));
        Assert.Equal([2, 20, 2, 2], new[] { 8, 9, 10, 33 }.Select(hour => LoadKw(replay.Meters[1], Now.AddHours(hour))));
    }

    [Theory]
    [InlineData(0.03)]
    [InlineData(22.5)]
    [InlineData(23)]
    [InlineData(4e7)]
    public void A_replay_of_any_size_pulses_visibly_and_within_S0_rates(double kwh)
    {
        var meter = ReplayOfOneDay(kwh);

        Assert.Equal(kwh, LoadKw(meter, Now.AddDays(3)));
        Assert.InRange(kwh * meter.CountsPerKwh / 3600, 0.5, 1 / 0.060);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-3)]
    [InlineData(double.NaN)]
    public void A_replay_of_an_idle_exporting_or_empty_column_draws_nothing(double kwh)
    {
        var meter = ReplayOfOneDay(kwh);

        Assert.Equal((0, 1000), (LoadKw(meter, Now), meter.CountsPerKwh));
    }

    private static Meter ReplayOfOneDay(double kwh) =>
        Replay.Of(new HourlyTable(Now, ["a"], [[.. Enumerable.Repeat(kwh, 24)]]), Athens).Meters[0];

    private static double LoadKw(Meter meter, DateTimeOffset at) => Assert.IsType<SimulatedInput>(meter.Input).LoadKw(at);
}
