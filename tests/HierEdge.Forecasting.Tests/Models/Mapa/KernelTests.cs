using HierEdge.Forecasting.Models.Mapa;

namespace HierEdge.Forecasting.Tests.Models.Mapa;

/// <summary>The tuned MAPA.D against the plain one.</summary>
public class KernelTests
{
    private static readonly LevelFinder Tuned = LevelAtEachAggregation.Fastest;

    public static TheoryData<string> Shapes => ["noise", "walk", "trend", "step", "spikes", "first spike", "office", "offset"];

    [Theory, MemberData(nameof(Shapes))]
    public void Every_alpha_of_the_grid_gives_the_plain_error_and_level(string shape)
    {
        foreach (var (series, _) in Cases(shape))
        {
            var (centred, errors, levels) = SmoothOnGrid(series);

            for (var index = 0; index < AlphaGrid.Count; index++)
            {
                var plain = Ses.FitAt(centred, AlphaGrid.AlphaAt(index));
                Assert.Equal(plain.SquaredError, errors[index], 1e-4 * plain.SquaredError);
                Assert.Equal(plain.Level, levels[index], 1e-5);
            }
        }
    }

    [Theory, MemberData(nameof(Shapes))]
    public void The_alpha_read_between_grid_points_fits_as_well_as_the_plain_search(string shape)
    {
        float[] indexes = [.. Enumerable.Range(0, AlphaGrid.Count).Select(index => (float)index)];
        foreach (var (series, _) in Cases(shape))
        {
            var (centred, errors, _) = SmoothOnGrid(series);

            var alpha = AlphaGrid.AlphaAt(Quartic.ValueAtLowest(errors, indexes));

            Assert.InRange(Ses.FitAt(centred, alpha).SquaredError, 0, Ses.Fit(centred).SquaredError * (1 + 1e-4));
        }
    }

    [Theory, MemberData(nameof(Shapes))]
    public void Every_level_is_the_plain_one(string shape)
    {
        foreach (var (series, period) in Cases(shape))
            Expect.Close(Levels(LevelAtEachAggregation.Plain, series, period), Levels(Tuned, series, period), 3e-3 * Range(series));
    }

    [Theory, MemberData(nameof(Shapes))]
    public void The_forecast_is_the_plain_one(string shape)
    {
        foreach (var (series, period) in Cases(shape))
        {
            var plain = new MapaD(period, LevelAtEachAggregation.Plain).Forecast(series, 3);
            Expect.Close(plain, new MapaD(period).Forecast(series, 3), 1e-3 * Range(series));
        }
    }

    [Theory, MemberData(nameof(Shapes))]
    public void Both_vector_widths_give_the_same_bits(string shape)
    {
        foreach (var (series, period) in Cases(shape))
        {
            Assert.Equal(
                Levels(LevelAtEachAggregation.Tuned<Lanes128>, series, period),
                Levels(LevelAtEachAggregation.Tuned<Lanes256>, series, period));
        }
    }

    [Theory, MemberData(nameof(Shapes))]
    public void Levels_scale_with_a_tiny_or_huge_unit(string shape)
    {
        foreach (var (series, period) in Cases(shape))
        {
            foreach (var unit in new[] { 1e-250, 1e-3, 1e250 })
            {
                var scaled = Levels(Tuned, [.. series.Select(value => value * unit)], period);
                Expect.Close(Levels(Tuned, series, period), [.. scaled.Select(level => level / unit)], 1e-5 * Range(series));
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.7)]
    [InlineData(-1e300)]
    [InlineData(double.Epsilon)]
    public void A_constant_is_kept_exactly(double value) =>
        Assert.All(Levels(Tuned, Build.Hours(100, _ => value), 24), level => Assert.Equal(value, level));

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_value_that_is_not_finite_gives_no_finite_forecast(double value) =>
        Assert.DoesNotContain(new MapaD(24).Forecast(Build.Hours(100, hour => hour == 50 ? value : hour), 24), double.IsFinite);

    [Fact]
    public void The_deeper_dip_wins_though_the_grid_shows_it_as_the_shallower()
    {
        var places = Enumerable.Range(0, 32).Select(x => (float)x).ToArray();
        var costs = Array.ConvertAll(places, x => Math.Min((x - 5) * (x - 5) + 1, (x - 20.5f) * (x - 20.5f) + 0.9f));

        Assert.Equal(20.5, Quartic.ValueAtLowest(costs, places), 1e-5);
    }

    [Fact]
    public void A_fit_allocates_only_its_result()
    {
        var model = new MapaD(Build.Week);
        var series = Build.NoisyOffice(1612, seed: 1);

        // The first fit fills the buffer pool, and a collection may empty it again.
        var minBytes = Enumerable.Range(0, 5).Min(_ =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            model.Forecast(series, Build.Week);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.InRange(minBytes, 0, Build.Week * sizeof(double) + 32);
    }

    private static IEnumerable<(double[] Series, int Period)> Cases(string shape)
    {
        var random = new Random(7);
        foreach (var period in new[] { 1, 2, 3, 4, 7, 12, 24, 53, 168, 365 })
        {
            foreach (var length in new[] { 2 * period, 2 * period + 1, random.Next(3 * period, 12 * period) })
                yield return (Simulate(shape, length, random), period);
        }
    }

    private static double[] Simulate(string shape, int length, Random random)
    {
        var walk = 0.0;
        return Build.Hours(length, hour => random.NextDouble() + shape switch
        {
            "noise" => 0,
            "walk" => walk += random.NextDouble() - 0.5,
            "trend" => 3.0 * hour,
            "step" => hour > 0.8 * length ? 20 : 0,
            "spikes" => random.Next(100) == 0 ? 1e6 * random.NextDouble() : 0,
            "first spike" => hour == 0 ? 1e6 : 0,
            "office" => Build.Office(hour),
            "offset" => 1e6,
            _ => throw new ArgumentException(shape),
        });
    }

    private static (double[] Centred, float[] Errors, float[] Levels) SmoothOnGrid(double[] series)
    {
        var mean = series.Average();
        var range = Range(series);
        float[] centred = [.. series.Select(value => (float)((value - mean) / range))];
        var ses = new SesAtEveryAlpha<Lanes128>();
        ses.Fit(centred);
        return ([.. centred.Select(value => (double)value)], [.. ses.SquaredErrors], [.. ses.LastLevels]);
    }

    private static double Range(double[] series) => series.Max() - series.Min();

    private static double[] Levels(LevelFinder find, double[] series, int period)
    {
        var levels = new double[period];
        find(series, levels);
        return levels;
    }
}
