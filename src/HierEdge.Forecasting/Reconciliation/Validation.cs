namespace HierEdge.Forecasting.Reconciliation;

/// <summary>
/// Chooses a penalty on past out-of-sample errors. An adjustment depends only on how the base forecasts disagree, so, limits on
/// the sign apart, reconciling past errors gives the errors that reconciling past forecasts would have left.
/// </summary>
internal static class Validation
{
    private const int LeastHours = 24;
    private const int MostHours = 210;

    // A later candidate has to lower the errors by this share.
    private const double LeastGain = 0.001;

    /// <summary>The candidate with the least mean absolute error, as a geometric mean over the nodes. The plainest comes first.</summary>
    public static (T Choice, string[] Notes) Choose<T>(
        Problem problem, T[] candidates, string plainest, Func<Problem, T, double[][]> reconcile)
    {
        var errors = Enumerable.Range(0, problem.Hierarchy.Count).Select(problem.ResidualsOf).ToArray();
        int[] known = [.. Enumerable.Range(0, errors[0].Length).Where(hour => double.IsFinite(errors[0][hour]))];
        if (known.Length < LeastHours)
        {
            return (candidates[0],
                [$"Choosing a penalty takes {LeastHours} hours of past errors, so the plainest setting was used: {plainest}."]);
        }

        // Every fifth hour visits all times of day.
        int[] hours = [.. known.Where((_, index) => known.Length <= MostHours || index % 5 == 0).TakeLast(MostHours)];
        var trial = problem with
        {
            Base = Array.ConvertAll(errors, node => Array.ConvertAll(hours, hour => double.IsFinite(node[hour]) ? node[hour] : 0)),
            IsSigned = _ => true,
        };
        double[] ErrorsOf(T candidate) => [.. reconcile(trial, candidate).Select((left, node) =>
            left.Where((_, index) => double.IsFinite(errors[node][hours[index]])).Sum(Math.Abs))];

        var (best, least) = (candidates[0], ErrorsOf(candidates[0]));
        foreach (var candidate in candidates.Skip(1))
        {
            var left = ErrorsOf(candidate);
            if (ByEvidence.GeometricMeanRatio(left, least) < 1 - LeastGain)
                (best, least) = (candidate, left);
        }
        return (best, []);
    }
}
