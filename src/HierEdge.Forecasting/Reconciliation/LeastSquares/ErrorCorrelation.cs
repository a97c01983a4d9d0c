using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Reconciliation.LeastSquares;

/// <summary>
/// How the nodes' past errors move together, not centred. An unknown error adds nothing to a product, while a variance is
/// taken over the known hours alone. So gaps only add to the diagonal, which keeps the matrix positive semidefinite,
/// and a meter that is seldom known counts as nearly uncorrelated.
/// </summary>
internal sealed class ErrorCorrelation
{
    /// <summary>Errors below this share of a node's forecast are only rounding, so their correlations are ignored.</summary>
    private const double Rounding = 1e-9;

    /// <summary>A node is collinear with others if they leave less than this share of its variance unexplained.</summary>
    private const double MinOwnVariance = 1e-3;

    /// <summary>
    /// This much shrinkage keeps the matrix invertible when the estimate is zero, as it is for errors that differ only in size.
    /// </summary>
    private const double MinShrinkage = 1e-4;

    private readonly double[] variances;
    private readonly double[][] matrix;

    public ErrorCorrelation(ReconciliationInput input, double[] variances)
    {
        this.variances = variances;
        var (scores, knownHours) = Standardize(input, variances);
        matrix = RowMath.Gram(scores, input.Cancellation);
        for (var node = 0; node < matrix.Length; node++)
        {
            foreach (ref var product in matrix[node].AsSpan())
                product /= Math.Max(1, knownHours);
            matrix[node][node] = 1;
        }
        Shrinkage = EstimateShrinkage(scores, knownHours);
    }

    /// <summary>The share by which to shrink the correlations towards zero (Schäfer and Strimmer, 2005).</summary>
    public double Shrinkage { get; }

    public bool IsNearlyCollinear()
    {
        // The nodes are taken from the last one back, so that a parent is compared with its children.
        var factor = new Cholesky();
        var row = new double[matrix.Length];
        for (var node = matrix.Length - 1; node >= 0; node--)
        {
            matrix[node].CopyTo(row, 0);
            Array.Reverse(row);
            if (!factor.TryAppend(row, MinOwnVariance))
                return true;
        }
        return false;
    }

    /// <summary>Turns the matrix into the covariance, in place to save memory. This object cannot be used afterwards.</summary>
    public double[][] IntoCovariance(double shrinkage)
    {
        var deviations = Array.ConvertAll(variances, Math.Sqrt);
        for (var node = 0; node < matrix.Length; node++)
        {
            for (var other = 0; other < matrix.Length; other++)
                matrix[node][other] *= (1 - shrinkage) * deviations[node] * deviations[other];
            matrix[node][node] = variances[node];
        }
        return matrix;
    }

    /// <summary>
    /// Divides each error by its node's root mean square, with zero for an unknown error. Also counts the hours that have any known
    /// error.
    /// </summary>
    private static (double[][] Scores, int KnownHours) Standardize(ReconciliationInput input, double[] variances)
    {
        var scores = new double[variances.Length][];
        var isKnown = new bool[input.ResidualsOf(0).Length];
        for (var node = 0; node < scores.Length; node++)
        {
            scores[node] = new double[isKnown.Length];
            var deviation = Math.Sqrt(variances[node]);
            if (deviation <= Rounding * input.LargestBaseOf(node))
                continue;
            var errors = input.ResidualsOf(node);
            for (var hour = 0; hour < errors.Length; hour++)
            {
                if (double.IsFinite(errors[hour]))
                {
                    scores[node][hour] = errors[hour] / deviation;
                    isKnown[hour] = true;
                }
            }
        }
        return (scores, isKnown.AsSpan().Count(true));
    }

    /// <summary>Returns the correlations' summed sampling variance, divided by their summed squares.</summary>
    private double EstimateShrinkage(double[][] scores, int hours)
    {
        // A running sum over the earlier nodes gives the squared products of all pairs without visiting each pair.
        var earlierSquares = new double[scores[0].Length];
        double squaredProducts = 0;
        double squaredCorrelations = 0;
        for (var node = 0; node < scores.Length; node++)
        {
            squaredCorrelations += RowMath.Dot(matrix[node].AsSpan(..node), matrix[node]);
            for (var hour = 0; hour < earlierSquares.Length; hour++)
            {
                var square = scores[node][hour] * scores[node][hour];
                squaredProducts += square * earlierSquares[hour];
                earlierSquares[hour] += square;
            }
        }
        if (hours < 2 || squaredCorrelations == 0)
            return 1;
        var samplingVariance = (squaredProducts / hours - squaredCorrelations) / (hours - 1);
        return Math.Clamp(samplingVariance / squaredCorrelations, MinShrinkage, 1);
    }
}
