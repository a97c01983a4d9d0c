using HierEdge.Forecasting.Models.Mapa;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Tests.Models.Mapa;

public class SmoothingTests
{
    [Fact]
    public void The_initial_level_is_the_least_squares_one()
    {
        // From level x the errors are 0 - x and 5 - x / 2, least at x = 2. The level then goes 1, 3.
        var fit = Ses.FitAt([0, 5], alpha: 0.5);

        Expect.Close([3, 20], [fit.Level, fit.SquaredError]);
    }

    [Fact]
    public void No_alpha_of_a_fine_grid_fits_better()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 200; trial++)
        {
            var level = 0.0;
            var drift = random.NextDouble();
            var series = Build.Hours(
                random.Next(2, 80), _ => (level += drift * (random.NextDouble() - 0.5)) + random.NextDouble());

            var best = Enumerable.Range(0, 1001).Min(step => Ses.FitAt(series, 0.0001 + 0.0009998 * step).SquaredError);

            Assert.InRange(Ses.Fit(series).SquaredError, 0, best * (1 + 1e-6));
        }
    }

    [Theory]
    [InlineData(new double[] { 3, -1, -2 })]
    [InlineData(new double[] { 3, -1, 0, -2 })]
    public void Decomposition_separates_a_season_from_a_straight_trend(double[] season)
    {
        var period = season.Length;

        var decomposition = new Decomposition(Build.Hours(2 * period + 1, hour => hour + season[hour % period]), period);

        Expect.Close(Build.Hours(2 * period + 1, hour => hour), decomposition.Adjusted);
        Expect.Close([9, 10 + season[2]], decomposition.Reseasonalize(level: 10, horizon: 2));
    }
}
