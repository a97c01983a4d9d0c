using System.Buffers;

namespace HierEdge.Forecasting.Numerics;

/// <summary>
/// Linear regression for the least absolute error, shrunk toward zero, by a fixed number of rounds of reweighted least squares. Absolute
/// error is used so that one extreme day cannot steer the fit.
/// </summary>
internal static class LeastAbsolute
{
    // Errors below this share of the mean error all count as that size, which keeps their weights finite.
    private const double MinError = 0.1;

    /// <param name="columns">One input after another, each as long as <paramref name="target"/> and in its unit.</param>
    /// <param name="target">The values to explain.</param>
    /// <param name="weights">How much each row counts.</param>
    /// <param name="shrinkage">
    /// The pull toward zero. It acts like this many extra rows, in which an input equals the mean error and the target is zero.
    /// </param>
    /// <param name="rounds">The number of rounds. One gives a cautious step from zero, and a few more come close to the optimum.</param>
    public static double[] Fit(
        ReadOnlySpan<double> columns, ReadOnlySpan<double> target, ReadOnlySpan<double> weights, double shrinkage, int rounds)
    {
        var rows = target.Length;
        var inputs = columns.Length / target.Length;
        double errorSum = 0;
        double weightSum = 0;
        for (var row = 0; row < rows; row++)
        {
            errorSum += weights[row] * Math.Abs(target[row]);
            weightSum += weights[row];
        }
        var meanError = errorSum / weightSum;

        var coefficients = new double[inputs];
        var products = new double[inputs];
        var scratch = ArrayPool<double>.Shared.Rent(2 * rows);
        Span<double> rowWeights = scratch.AsSpan(0, rows);
        Span<double> weighted = scratch.AsSpan(rows, rows);
        var gram = new Cholesky();
        for (var round = 0; round < rounds && meanError > 1e-100; round++)
        {
            var errors = weighted;
            target.CopyTo(errors);
            for (var input = 0; input < inputs && round > 0; input++)
                RowMath.AddScaled(errors, -coefficients[input], columns[(input * rows)..]);
            for (var row = 0; row < rows; row++)
                rowWeights[row] = weights[row] / double.MaxNative(Math.Abs(errors[row]), MinError * meanError);

            gram.Clear();
            for (var input = 0; input < inputs; input++)
            {
                RowMath.Multiply(weighted, columns[(input * rows)..], rowWeights);
                coefficients[input] = RowMath.Dot(weighted, target);
                for (var other = 0; other <= input; other++)
                    products[other] = RowMath.Dot(weighted, columns[(other * rows)..]);

                // The tiny ridge keeps the system solvable when inputs repeat each other, however small the errors are.
                products[input] += 1e-9 * products[input] + shrinkage * meanError;
                if (!gram.TryAppend(products, minPivot: 0))
                    return new double[inputs];
            }
            gram.Solve(coefficients);
        }
        ArrayPool<double>.Shared.Return(scratch);
        return coefficients;
    }
}
