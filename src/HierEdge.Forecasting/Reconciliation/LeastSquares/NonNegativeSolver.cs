using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Reconciliation.LeastSquares;

/// <summary>
/// Takes an hour that adds up, and finds the exact optimum with no unsigned leaf below zero, by block principal pivoting (Júdice and
/// Pires, 1994). The unknowns are the Lagrange multipliers of the leaves held at zero, so the system is only as large as that set.
/// </summary>
internal sealed class NonNegativeSolver(ReconciliationInput input, Projection projection, double[] variances, SolverLimits limits)
{
    /// <summary>After this many rounds without progress, leaves are held or released one at a time, which cannot cycle.</summary>
    private const int MaxRoundsWithoutProgress = 3;

    /// <summary>A leaf counts as negative only if it is below zero by more than this share of its own size.</summary>
    private const double Rounding = 1e-11;

    private readonly int[] unsignedLeaves = [.. input.Hierarchy.Leaves.Where(leaf => !input.IsSigned(leaf))];
    private readonly double[] tolerances =
        [.. variances.Select((variance, node) => Rounding * (Math.Sqrt(variance) + input.LargestBaseOf(node)))];
    private readonly double[] unconstrained = new double[variances.Length];
    private readonly double[] forces = new double[variances.Length];
    private readonly double[] row = new double[variances.Length];
    private readonly bool[] isHeld = new bool[variances.Length];
    private readonly List<int> held = [];
    private readonly List<int> misplaced = [];
    private readonly Cholesky factor = new();
    private double multiplications;

    /// <summary>
    /// Solves in place. Returns false if there is no optimum or the limits were reached, and the forecasts are then invalid.
    /// </summary>
    public bool TrySolve(double[] kwh)
    {
        kwh.CopyTo(unconstrained, 0);
        Array.Clear(isHeld);
        held.Clear();
        var fewestMisplaced = int.MaxValue;
        var roundsLeft = MaxRoundsWithoutProgress;
        for (var round = 0; FindMisplaced(kwh); round++)
        {
            input.Cancellation.ThrowIfCancellationRequested();
            roundsLeft = misplaced.Count < fewestMisplaced ? MaxRoundsWithoutProgress : roundsLeft - 1;
            fewestMisplaced = Math.Min(fewestMisplaced, misplaced.Count);
            for (var i = roundsLeft < 0 ? misplaced.Count - 1 : 0; i < misplaced.Count; i++)
                isHeld[misplaced[i]] = !isHeld[misplaced[i]];
            if (round == limits.RoundsPerHour || !TryHold(kwh))
                return false;
        }
        return true;
    }

    /// <summary>Lists the free leaves that are below zero, and the held ones that would rise if they were released.</summary>
    private bool FindMisplaced(double[] kwh)
    {
        misplaced.Clear();
        var place = 0;
        foreach (var leaf in unsignedLeaves)
        {
            if (isHeld[leaf] ? forces[place++] < 0 : kwh[leaf] < -tolerances[leaf])
                misplaced.Add(leaf);
        }
        return misplaced.Count > 0;
    }

    private bool TryHold(double[] kwh)
    {
        held.Clear();
        foreach (var leaf in unsignedLeaves)
        {
            if (isHeld[leaf])
                held.Add(leaf);
        }
        multiplications += held.Count * ((double)held.Count * held.Count / 6 + kwh.Length);
        if (multiplications > limits.Multiplications)
            return false;

        factor.Clear();
        for (var place = 0; place < held.Count; place++)
        {
            var covariances = projection.CovariancesOf(held[place]);
            for (var other = 0; other <= place; other++)
                row[other] = covariances[held[other]];
            if (!factor.TryAppend(row, Projection.NegligibleShare * variances[held[place]]))
                return false;
            forces[place] = -unconstrained[held[place]];
        }
        factor.Solve(forces);

        unconstrained.CopyTo(kwh, 0);
        for (var place = 0; place < held.Count; place++)
            RowMath.AddScaled(kwh, forces[place], projection.CovariancesOf(held[place]));
        foreach (var leaf in held)
            kwh[leaf] = 0;
        return true;
    }
}

/// <summary>The effort allowed: rounds in each hour, and multiplications over all hours.</summary>
internal sealed record SolverLimits(int RoundsPerHour = 200, double Multiplications = 1e10);
