using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation.Penalised;

/// <summary>
/// Chooses a penalty on past out-of-sample errors. Apart from limits on the sign, an adjustment depends only on how the base forecasts
/// disagree. So reconciling past errors gives the errors that reconciling past forecasts would have left.
/// </summary>
internal static class PenaltyValidation
{
    private const int MinHours = Cycle.Day;
    private const int MaxHours = 210;

    // A later candidate has to lower the errors by this share.
    private const double MinGain = 0.001;

    /// <summary>
    /// Returns the candidate with the least mean absolute error, as a geometric mean over the nodes. The simplest must be listed first.
    /// </summary>
    public static (T Choice, string[] Notes) Choose<T>(
        ReconciliationInput input, T[] candidates, string simplest, Func<ReconciliationInput, T, double[][]> reconcile)
    {
        var errors = Enumerable.Range(0, input.Hierarchy.Count).Select(input.ResidualsOf).ToArray();
        int[] known = [.. Enumerable.Range(0, errors[0].Length).Where(hour => double.IsFinite(errors[0][hour]))];
        if (known.Length < MinHours)
        {
            return (candidates[0],
                [$"Choosing a penalty takes {MinHours} hours of past errors, so the simplest one was used, which gives {simplest}."]);
        }

        // Taking every fifth hour still covers all times of day.
        int[] hours = [.. known.Where((_, index) => known.Length <= MaxHours || index % 5 == 0).TakeLast(MaxHours)];
        var trial = input with
        {
            Base = Array.ConvertAll(errors, node => Array.ConvertAll(hours, hour => double.IsFinite(node[hour]) ? node[hour] : 0)),
            IsSigned = _ => true,
        };
        double[] ErrorsOf(T candidate) => [.. reconcile(trial, candidate).Select((left, node) =>
            left.Where((_, index) => double.IsFinite(errors[node][hours[index]])).Sum(Math.Abs))];

        var best = candidates[0];
        var min = ErrorsOf(candidates[0]);
        foreach (var candidate in candidates.Skip(1))
        {
            var left = ErrorsOf(candidate);
            if (ErrorRatio.GeometricMean(left, min) < 1 - MinGain)
            {
                best = candidate;
                min = left;
            }
        }
        return (best, []);
    }
}
