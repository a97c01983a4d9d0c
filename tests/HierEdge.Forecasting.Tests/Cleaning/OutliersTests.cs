using System.Globalization;
using HierEdge.Forecasting.Cleaning;
using HierEdge.Forecasting.Numerics;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Cleaning;

public class OutliersTests
{
    private const int TenWeeks = 10 * Week;
    private const int NightInWeekSix = 5 * Week + 26;
    private const int NoonInWeekSix = 5 * Week + 36;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Fact]
    public void Finds_the_three_planted_events_at_the_sizes_that_R_gives()
    {
        double[] series = [.. File.ReadLines(Needs.Shared("reference/outliers.csv")).Skip(1)
            .Select(line => double.Parse(line.Split(',')[1], CultureInfo.InvariantCulture))];

        var (values, events) = Outliers.Clean(series, period: 1);

        // The file counts from 1.
        Assert.Equal(
            [(120, OutlierKind.Additive), (300, OutlierKind.LevelShift), (455, OutlierKind.Additive)],
            events.Select(outlier => (outlier.Index + 1, outlier.Kind)));
        Expect.Close([6.22, 3.88, -5.34], [.. events.Select(outlier => outlier.Size)], 0.1);
        Assert.Equal(series[299..].Average(), values[..299].Average(), 0.2);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Finds_a_shift_and_spikes_anywhere_in_seasonal_load(int seed)
    {
        var random = new Random(-seed - 100);
        var shift = random.Next(Week, 9 * Week);
        var spike = random.Next(TenWeeks - 1);
        var size = seed % 2 == 0 ? 4 : -4;
        var kwh = Load(seed).Plus(size, shift..).Plus(30, spike..(spike + 1)).Plus(1e6, ^1..);

        var (values, events) = Outliers.Clean(kwh, Week);

        var found = Assert.Single(events, outlier => outlier.Kind == OutlierKind.LevelShift);
        Assert.InRange(found.Index, shift - 3, shift + 3);
        Assert.Equal(size, found.Size, 0.3);
        Assert.Equal(30, Assert.Single(events, outlier => outlier.Index == spike).Size, 3.0);
        Assert.InRange(events.Count, 3, 5);
        Expect.Close(Load(seed).Plus(size, ..), values, 5);
    }

    [Fact]
    public void Plain_noise_has_no_shift_and_less_than_one_outlier_in_twenty_weeks()
    {
        var events = Enumerable.Range(0, 40).SelectMany(seed => Outliers.Clean(Load(seed), Week).Events).ToList();

        Assert.DoesNotContain(events, outlier => outlier.Kind == OutlierKind.LevelShift);
        Assert.InRange(events.Count, 0, 19);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void What_is_odd_at_night_is_ordinary_at_noon(int seed)
    {
        var kwh = Load(seed);
        kwh[NightInWeekSix] += 1.5;
        kwh[NoonInWeekSix] = Office(NoonInWeekSix) + 5 + 1.5;

        var values = Outliers.Clean(kwh, Week).Values;

        Assert.Equal(kwh[NightInWeekSix] - 1.5, values[NightInWeekSix], 0.4);
        Assert.Equal(kwh[NoonInWeekSix], values[NoonInWeekSix]);
    }

    [Theory, InlineData(1e-12), InlineData(1e12)]
    public void Scales_with_the_unit_and_leaves_its_input_alone(double unit)
    {
        var kwh = Load(seed: 1).Plus(3, 900..).Plus(20, 400..401);
        var expected = Outliers.Clean(kwh, Week);
        var scaled = Array.ConvertAll(kwh, value => value * unit);

        var (values, events) = Outliers.Clean(scaled, Week);

        Assert.Equal([400, 900], events.Select(outlier => outlier.Index));
        Expect.Close(expected.Values, Array.ConvertAll(values, value => value / unit));
        Assert.Equal(kwh.Select(value => value * unit), scaled);
    }

    [Fact]
    public void A_constant_meter_loses_a_spike_and_a_step_but_not_an_extra_pulse()
    {
        var pulse = Hours(TenWeeks, _ => 0.7).Plus(0.001, 100..101);

        var (values, events) = Outliers.Clean(pulse.Plus(9, 500..501).Plus(0.3, 1000..), Week);

        Assert.Equal([500, 1000], events.Select(outlier => outlier.Index));
        Expect.Close(pulse.Plus(0.3, ..), values, 0.01);
    }

    [Theory, InlineData(0), InlineData(0.005), InlineData(0.03), InlineData(0.2)]
    public void A_meter_that_is_mostly_zero_keeps_its_use(double shareInUse)
    {
        var random = new Random(1);
        var kwh = Hours(TenWeeks, _ => random.NextDouble() < shareInUse ? 2 + random.NextDouble() : 0);

        Assert.Equal(kwh, Outliers.Clean(kwh, Week).Values);
    }

    [Theory, InlineData(0, 0), InlineData(1, 0), InlineData(3 * Week - 1, 0), InlineData(3 * Week, 1)]
    public void Needs_three_weeks(int hours, int events)
    {
        var kwh = Hours(hours, hour => Office(hour) + (hour == 200 ? 50 : 0));

        Assert.Equal(events, Outliers.Clean(kwh, Week).Events.Count);
    }

    [Fact]
    public void Filled_hours_are_no_evidence_and_follow_the_hours_they_came_from()
    {
        var readings = Hours(TenWeeks, Office).Plus(40, 500..501).Plus(3, ^(Week - 10)..).Without(660..680).Without(^40..^10);
        var history = NodeHistory.FromReadings(readings, weeks: 10, TenWeeks);

        var (values, events) = Outliers.Clean(history.Kwh, Week, history.IsFilled);

        Assert.Equal([500, TenWeeks - Week + 10], events.Select(outlier => outlier.Index));
        Expect.Close(Hours(TenWeeks, Office).Plus(3, ..), values, 0.05);
    }

    [Theory, MemberData(nameof(Seeds))]
    public void Quantiles_are_those_of_a_sort(int seed)
    {
        var random = new Random(seed);
        var values = Hours(2 * seed * seed, _ => random.Next(-seed, seed));
        double[] sorted = [.. values.Order()];

        Assert.Equal((sorted[seed * seed - 1] + sorted[seed * seed]) / 2, Quantile.Median([double.NaN, .. values]));
        Assert.Equal((sorted[0], sorted[^1]), (Quantile.Of([.. values], 0), Quantile.Of([.. values], 1)));
    }

    /// <summary>The simulated office over a base load, with AR(1) noise that is ten times as large in working hours.</summary>
    private static double[] Load(int seed)
    {
        var random = new Random(seed);
        var noise = 0.0;
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        return Hours(TenWeeks, hour => 5 + Office(hour) + (noise = 0.5 * noise + Normal() * (Office(hour) > 2 ? 1 : 0.1)));
    }
}
