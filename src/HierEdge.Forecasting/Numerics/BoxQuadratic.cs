namespace HierEdge.Forecasting.Numerics;

/// <summary>Minimises ½x'Qx − b'x with each |x| within a bound, by active sets. Q may be singular. It serves one thread.</summary>
internal sealed class BoxQuadratic(double[][] q)
{
    // A tiny ridge picks one optimum when a singular Q has many.
    private const double Ridge = 1e-11;
    private const int WarmUpSweeps = 8;

    private readonly Cholesky factor = new();

    /// <summary>Returns the minimum, or null if the rounds run out. A bound may be zero or infinite.</summary>
    public double[]? Minimise(double[] b, double[] bounds, int maxRounds)
    {
        // Coordinate descent is slow to finish, but soon finds most of the bounds that hold.
        var x = new double[b.Length];
        for (var step = 0; step < WarmUpSweeps * x.Length; step++)
        {
            var i = step % x.Length;
            x[i] = Math.Clamp(x[i] + (b[i] - RowMath.Dot(x, q[i])) / q[i][i], -bounds[i], bounds[i]);
        }

        List<int> free = [.. Enumerable.Range(0, x.Length).Where(i => Math.Abs(x[i]) < bounds[i])];
        for (var round = 0; round < maxRounds; round++)
        {
            if (StepToOptimumOf(free, x, b) is not { } step)
                return null;
            if (MoveWithinBounds(free, x, step, bounds) is >= 0 and var blocked)
                free.RemoveAt(blocked);
            else if (BestToRelease(free, x, b, bounds) is >= 0 and var released)
                free.Add(released);
            else
                return x;
        }
        return null;
    }

    private double[]? StepToOptimumOf(List<int> free, double[] x, double[] b)
    {
        var row = new double[free.Count];
        var step = new double[free.Count];
        factor.Clear();
        foreach (var (place, i) in free.Index())
        {
            for (var other = 0; other <= place; other++)
                row[other] = q[i][free[other]];
            row[place] *= 1 + Ridge;
            step[place] = b[i] - RowMath.Dot(x, q[i]) - Ridge * q[i][i] * x[i];
            if (!factor.TryAppend(row, minPivot: 0))
                return null;
        }
        factor.Solve(step);
        return step;
    }

    /// <summary>
    /// Takes as much of a step as the bounds allow. Returns the index in <paramref name="free"/> of the variable that stopped it, or -1.
    /// </summary>
    private static int MoveWithinBounds(List<int> free, double[] x, double[] step, double[] bounds)
    {
        var share = 1.0;
        var blocked = -1;
        foreach (var (place, i) in free.Index())
        {
            if ((Math.CopySign(bounds[i], step[place]) - x[i]) / step[place] is var reach && reach < share && step[place] != 0)
            {
                share = reach;
                blocked = place;
            }
        }
        foreach (var (place, i) in free.Index())
            x[i] = place == blocked ? Math.CopySign(bounds[i], step[place]) : x[i] + share * step[place];
        return blocked;
    }

    /// <summary>Returns the variable at a bound that would gain most by leaving it, or -1 at the optimum.</summary>
    private int BestToRelease(List<int> free, double[] x, double[] b, double[] bounds)
    {
        var max = 1e-9 * b.Max(Math.Abs);
        var chosen = -1;
        for (var i = 0; i < x.Length; i++)
        {
            if (bounds[i] > 0 && Math.Sign(x[i]) * (RowMath.Dot(x, q[i]) - b[i]) is var inward && inward > max && !free.Contains(i))
            {
                max = inward;
                chosen = i;
            }
        }
        return chosen;
    }
}
