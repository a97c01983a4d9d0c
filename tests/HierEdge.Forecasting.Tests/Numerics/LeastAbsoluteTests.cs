using HierEdge.Forecasting.Numerics;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Numerics;

public class LeastAbsoluteTests
{
    [Fact]
    public void It_recovers_planted_coefficients_through_wild_rows_and_shrinks_them_when_asked()
    {
        var random = new Random(1);
        var columns = Hours(2000, _ => Normal(random));
        var target = Hours(1000, row => 2 * columns[row] - columns[1000 + row] + (row % 20 == 0 ? 30 * columns[row] : 0));
        double[] Fit(double shrinkage) => LeastAbsolute.Fit(columns, target, Hours(1000, _ => 1), shrinkage, rounds: 8);

        Expect.Close([2, -1], Fit(0), 0.03);
        Expect.Close([0, 0], Fit(1e6), 0.01);
    }

    [Fact]
    public void The_soft_median_is_the_mean_of_the_middle_fifth_of_the_weight()
    {
        double[] values = [7, 1, 1000, 3];
        var origins = new int[4];

        SoftMedian.Sort(values, origins);

        // In order the weights are 3, 1.5, 3.5 and 2, so the stretch from 4 to 6 is a quarter 3s and the rest 7s.
        Assert.Equal(6, SoftMedian.Of(values, origins, [3.5, 3, 2, 1.5]), 1e-12);
    }
}
