namespace HierEdge.Forecasting.Numerics;

/// <summary>An index into the point that the search may change, and its bounds.</summary>
internal readonly record struct Unknown(int Place, double Min = double.NegativeInfinity, double Max = double.PositiveInfinity);

/// <summary>
/// Levenberg-Marquardt within a box, with forward differences. It finds a local minimum, and expects unknowns of about unit size.
/// </summary>
/// <param name="residualsAt">Given a point, writes its residuals. A NaN among them rules the point out.</param>
/// <param name="count">The number of residuals.</param>
/// <param name="unknowns">The elements that may change. The rest of the point stays as it starts.</param>
internal sealed class BoundedLeastSquares(Action<double[], double[]> residualsAt, int count, Unknown[] unknowns)
{
    private const int MaxRounds = 50;
    private const double DifferenceStep = 1e-6;
    private const double MaxDamping = 1e6;

    // The search ends when a round lowers the sum of squares by less than this share.
    private const double Tolerance = 1e-5;

    private readonly double[] residuals = new double[count];
    private readonly double[][] jacobian = [.. unknowns.Select(_ => new double[count])];
    private readonly double[] gradient = new double[unknowns.Length];
    private readonly double[][] curvature = [.. unknowns.Select((_, row) => new double[row + 1])];
    private readonly Cholesky factor = new();

    // This holds the largest curvature seen in each unknown, so that an unknown that loses its effect is still damped.
    private readonly double[] scale = new double[unknowns.Length];

    /// <summary>Descends from the best of the starts.</summary>
    public double[] Minimize(IEnumerable<double[]> starts)
    {
        var point = starts.MinBy(SumOfSquares)!;
        var squares = SumOfSquares(point);
        var damping = 0.01;
        for (var round = 0; round < MaxRounds && double.IsFinite(squares) && squares > 0; round++)
        {
            Linearize(point);
            var before = squares;
            for (; damping < MaxDamping && squares == before; damping *= squares < before ? 0.25 : 8)
            {
                var next = Step(point, damping);
                if (SumOfSquares(next) is var nextSquares && nextSquares < squares)
                {
                    point = next;
                    squares = nextSquares;
                }
            }
            if (before - squares <= Tolerance * before)
                break;
            damping = Math.Max(damping, 1 / MaxDamping);
        }
        return point;
    }

    public double SumOfSquares(double[] point)
    {
        residualsAt(point, residuals);
        return RowMath.Dot(residuals, residuals) is var sum && double.IsNaN(sum) ? double.PositiveInfinity : sum;
    }

    /// <summary>Computes the Jacobian, gradient and curvature at a point. The stored residuals must be those of that point.</summary>
    private void Linearize(double[] point)
    {
        for (var i = 0; i < unknowns.Length; i++)
        {
            var place = unknowns[i].Place;
            var column = jacobian[i];
            var value = point[place];
            point[place] += DifferenceStep;
            residualsAt(point, column);
            point[place] = value;
            for (var row = 0; row < count; row++)
                column[row] = (column[row] - residuals[row]) * (1 / DifferenceStep);

            // An unknown that would move past its bound stays fixed in this round.
            gradient[i] = RowMath.Dot(column, residuals);
            if (double.IsNaN(gradient[i]) || value == (gradient[i] > 0 ? unknowns[i].Min : unknowns[i].Max))
            {
                Array.Clear(column);
                gradient[i] = 0;
            }
            for (var j = 0; j <= i; j++)
                curvature[i][j] = RowMath.Dot(column, jacobian[j]);
            scale[i] = Math.Max(scale[i], curvature[i][i]);
        }
    }

    /// <summary>
    /// Solves the damped normal equations, and clips the step to the bounds. If they are singular, it returns the same point.
    /// </summary>
    private double[] Step(double[] point, double damping)
    {
        factor.Clear();
        var step = new double[unknowns.Length];
        for (var i = 0; i < step.Length; i++)
        {
            curvature[i].CopyTo(step, 0);
            step[i] = scale[i] > 0 ? step[i] + damping * scale[i] : 1;
            if (!factor.TryAppend(step, minPivot: 0))
                return point;
        }
        gradient.CopyTo(step, 0);
        factor.Solve(step);

        double[] next = [.. point];
        foreach (var (i, (place, min, max)) in unknowns.Index())
            next[place] = Math.Clamp(point[place] - step[i], min, max);
        return next;
    }
}
