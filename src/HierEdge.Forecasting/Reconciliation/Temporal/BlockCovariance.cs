using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation.Temporal;

/// <summary>
/// The covariance of a day's errors, shrunk by the rule of Schäfer and Strimmer (2005) toward a target in which blocks of different
/// sizes are uncorrelated. A few weeks are too few for the 24 hours' own covariance, so the target is shrunk toward its diagonal too.
/// </summary>
internal static class BlockCovariance
{
    // There is always some shrinkage, because there are fewer days than blocks.
    private const double MinShrinkage = 0.05;

    // A block's variance is at least this share of the average hour's, so that a block with no errors has a finite weight.
    private const double MinVarianceShare = 1e-6;

    /// <summary>Takes the errors of at least two days. Returns null if they are all zero.</summary>
    public static double[][]? Estimate(IReadOnlyList<double[]> errorsByDay)
    {
        var days = errorsByDay.Count;
        double[][] errors = [.. Enumerable.Range(0, DayBlocks.Count).Select(block => errorsByDay.Select(day => day[block]).ToArray())];
        var variances = Array.ConvertAll(errors, block => RowMath.Dot(block, block) / days);
        var minVariance = MinVarianceShare * variances.Zip(DayBlocks.SizeAt, (variance, size) => variance / size / size).Average();
        if (double.IsNaN(minVariance) || minVariance <= 1e-250)
            return null;

        var deviations = Array.ConvertAll(variances, variance => Math.Sqrt(Math.Max(variance, minVariance)));
        double[][] standard = [.. errors.Select((block, index) => Array.ConvertAll(block, error => error / deviations[index]))];
        var products = RowMath.Gram(standard, CancellationToken.None);
        var squares = RowMath.Gram(Array.ConvertAll(standard, block => Array.ConvertAll(block, z => z * z)), CancellationToken.None);
        var across = Shrinkage(products, squares, days, sameSize: false);
        var within = Shrinkage(products, squares, days, sameSize: true);

        for (var row = 0; row < DayBlocks.Count; row++)
        {
            for (var column = 0; column < DayBlocks.Count; column++)
            {
                var kept = DayBlocks.SizeAt[row] == DayBlocks.SizeAt[column] ? 1 - across * within : 1 - across;
                products[row][column] = (row == column ? 1 : kept * products[row][column] / days) * deviations[row] * deviations[column];
            }
        }
        return products;
    }

    /// <summary>
    /// Returns the variance of the sample correlations divided by their square, which is near 1 if they are mostly noise.
    /// </summary>
    private static double Shrinkage(double[][] products, double[][] squares, int days, bool sameSize)
    {
        double noise = 0;
        double signal = 0;
        for (var row = 0; row < DayBlocks.Count; row++)
        {
            for (var column = 0; column < row; column++)
            {
                if (DayBlocks.SizeAt[row] == DayBlocks.SizeAt[column] != sameSize)
                    continue;
                var correlation = products[row][column] / days;
                noise += (squares[row][column] / days - correlation * correlation) / (days - 1);
                signal += correlation * correlation;
            }
        }
        return signal > 0 ? Math.Clamp(noise / signal, MinShrinkage, 1) : 1;
    }
}
