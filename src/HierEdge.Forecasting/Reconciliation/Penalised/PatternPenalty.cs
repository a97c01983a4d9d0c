using HierEdge.Forecasting.Hierarchies;
using HierEdge.Forecasting.Reconciliation.LeastSquares;

namespace HierEdge.Forecasting.Reconciliation.Penalised;

/// <summary>
/// Equation 9 of Pang and others (2018), one hour at a time: least squares, plus a penalty that asks for each leaf's adjustment to
/// be in proportion to its distance from its pattern. That is not convex, so this descends from the least-squares optimum, by
/// proximal gradient steps that are each a least-squares problem on the tree.
/// </summary>
internal sealed class PatternPenalty
{
    private const int MaxSteps = 300;
    private const double Tolerance = 1e-5;

    private readonly double[] variances;
    private readonly double lambda;
    private readonly int[] movable;
    private readonly double[] targetShares;
    private readonly TreeSolver leastSquares;
    private readonly TreeSolver stepSolver;
    private readonly double[] stepVariances;
    private readonly double[] stepBase;
    private readonly double[] best;

    /// <summary>
    /// The paper's lambda equals this one, times the hour's least-squares objective, divided by the number of movable leaves.
    /// </summary>
    public PatternPenalty(Hierarchy hierarchy, double[] variances, Predicate<int> isSigned, double[] distances, double lambda)
    {
        movable = [.. hierarchy.Leaves.Where(leaf => variances[leaf] > 0)];
        var length = Math.Sqrt(movable.Sum(leaf => distances[leaf] * distances[leaf]));
        targetShares = Array.ConvertAll(distances, distance => distance / length);
        this.variances = variances;
        this.lambda = length > 0 ? lambda : 0;
        stepVariances = [.. variances];
        stepBase = new double[hierarchy.Count];
        best = new double[hierarchy.Count];
        leastSquares = new TreeSolver(hierarchy, variances, isSigned);
        stepSolver = new TreeSolver(hierarchy, stepVariances, isSigned);
    }

    /// <summary>The hours that ran out of steps, and kept the best point reached.</summary>
    public int UnconvergedHours { get; private set; }

    /// <summary>Solves one hour. The result is valid until the next call.</summary>
    public ReadOnlySpan<double> Solve(double[] baseKwh)
    {
        leastSquares.Solve(baseKwh).CopyTo(best);
        var current = Measure(baseKwh, best);
        var weight = lambda * current.Misfit;
        if (weight == 0 || current.Length == 0)
            return best;

        var damping = 1.0;
        for (var step = 0; step < MaxSteps; step++)
        {
            var next = Step(baseKwh, current, weight, damping);
            var candidate = Measure(baseKwh, next);
            var gain = current.Objective(weight) - candidate.Objective(weight);
            if (gain > 0)
            {
                next.CopyTo(best);
                current = candidate;
            }
            if (Math.Abs(gain) <= Tolerance * current.Misfit || damping > 1 / Tolerance)
                return best;
            damping = gain > 0 ? Math.Max(1, damping / 2) : damping * 4;
        }
        UnconvergedHours++;
        return best;
    }

    /// <summary>
    /// Takes one step. Near the best point so far, the penalty is replaced by a quadratic term on each leaf, which is merged with the
    /// leaf's own.
    /// </summary>
    private ReadOnlySpan<double> Step(double[] baseKwh, Measurement current, double weight, double damping)
    {
        baseKwh.CopyTo(stepBase, 0);
        var stiffness = damping * weight / (current.Length * current.Length);
        foreach (var leaf in movable)
        {
            var adjustment = best[leaf] - baseKwh[leaf];
            var target = adjustment + (Math.Sign(adjustment) * targetShares[leaf] * current.Length - current.Cosine * adjustment) / damping;
            stepVariances[leaf] = variances[leaf] / (1 + stiffness * variances[leaf]);
            stepBase[leaf] += stepVariances[leaf] * stiffness * target;
        }
        return stepSolver.Solve(stepBase);
    }

    private Measurement Measure(double[] baseKwh, ReadOnlySpan<double> kwh)
    {
        var misfit = 0.0;
        var squares = 0.0;
        var along = 0.0;
        for (var node = 0; node < kwh.Length; node++)
            misfit += variances[node] > 0 ? (kwh[node] - baseKwh[node]) * (kwh[node] - baseKwh[node]) / variances[node] : 0;
        foreach (var leaf in movable)
        {
            var size = Math.Abs(kwh[leaf] - baseKwh[leaf]);
            squares += size * size;
            along += size * targetShares[leaf];
        }
        return new Measurement(misfit, Math.Sqrt(squares), squares > 0 ? along / Math.Sqrt(squares) : 0);
    }

    /// <summary>The least-squares objective, the length of the adjustments, and the cosine of their sizes with the distances.</summary>
    private readonly record struct Measurement(double Misfit, double Length, double Cosine)
    {
        // Two vectors of length 1 lie at a squared distance of 2 - 2 cos. A zero adjustment has no direction, so it is never accepted.
        public double Objective(double weight) => Length > 0 ? Misfit + weight * (2 - 2 * Cosine) : double.PositiveInfinity;
    }
}
