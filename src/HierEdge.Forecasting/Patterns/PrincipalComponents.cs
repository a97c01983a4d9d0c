using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Patterns;

/// <summary>Principal component analysis: each point's place along the directions in which the points differ most.</summary>
internal static class PrincipalComponents
{
    private const int MaxSweeps = 40;
    private const double Tolerance = 1e-10;

    /// <summary>The scores on the fewest components that hold a share of the variance, or null if they could not be found.</summary>
    public static double[][]? Scores(double[][] points, double share, int maxComponents, CancellationToken cancellation)
    {
        var mean = KMeans.Mean(points);
        var centred = Array.ConvertAll(points, point => point.Zip(mean, (value, middle) => value - middle).ToArray());

        // The products of the points and those of the coordinates have the same eigenvalues, so the smaller matrix will do.
        var byPoint = points.Length < mean.Length;
        var rows = RowMath.Gram(byPoint ? centred : [.. mean.Select((_, axis) => Array.ConvertAll(centred, at => at[axis]))], cancellation);
        var total = rows.Select((row, index) => row[index]).Sum();
        if (!MakeOrthogonal(rows, negligible: Math.Pow(Tolerance * total, 2), cancellation))
            return null;

        // Each row is now an eigenvector times its eigenvalue.
        List<(double[] Row, double Eigenvalue)> kept = [];
        foreach (var axis in rows.Select(row => (row, Math.Sqrt(RowMath.Dot(row, row)))).OrderByDescending(axis => axis.Item2))
        {
            if (kept.Count < maxComponents && kept.Sum(each => each.Eigenvalue) < (share - Tolerance) * total)
                kept.Add(axis);
        }
        return [.. centred.Select((point, index) => kept
            .Select(axis => byPoint ? axis.Row[index] / Math.Sqrt(axis.Eigenvalue) : RowMath.Dot(point, axis.Row) / axis.Eigenvalue)
            .ToArray())];
    }

    /// <summary>
    /// Rotates pairs of rows until all are at right angles, by the one-sided Jacobi method. Returns false if it does not converge.
    /// </summary>
    private static bool MakeOrthogonal(double[][] rows, double negligible, CancellationToken cancellation)
    {
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            var turned = false;
            for (var first = 0; first < rows.Length; first++)
            {
                for (var second = first + 1; second < rows.Length; second++)
                    turned |= Turn(rows[first], rows[second], negligible);
            }
            if (!turned)
                return true;
        }
        return false;
    }

    private static bool Turn(double[] a, double[] b, double negligible)
    {
        var aa = RowMath.Dot(a, a);
        var bb = RowMath.Dot(b, b);
        var ab = RowMath.Dot(a, b);
        if (Math.Min(aa, bb) <= negligible || Math.Abs(ab) <= Tolerance * Math.Sqrt(aa * bb))
            return false;
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * ab, aa - bb) / 2);
        for (var i = 0; i < a.Length; i++)
            (a[i], b[i]) = (cos * a[i] + sin * b[i], cos * b[i] - sin * a[i]);
        return true;
    }
}
