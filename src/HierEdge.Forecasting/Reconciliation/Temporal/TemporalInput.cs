using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation.Temporal;

/// <summary>One node's independent forecasts at every block size, with days counted from the origin.</summary>
/// <param name="BySize">The forecasts over whole days, in the order of <see cref="DayBlocks.Sizes"/>.</param>
/// <param name="PastDays">The past days' forecasts and errors, oldest first. Only MinT and SFAL ask for them.</param>
internal sealed record TemporalInput(double[][] BySize, Lazy<List<PastDay>> PastDays)
{
    private const int MinDays = 6;

    /// <summary>Whether a day is a day off. Its hours are not adjusted, because the blocks' model does not know about days off.</summary>
    public Func<int, bool> IsDayOff { get; init; } = _ => false;

    /// <summary>
    /// Returns the adjusted hours, and a note if the method fell back. The errors of one day ahead are used for every day.
    /// </summary>
    /// <param name="method">One of <see cref="TemporalTable"/>.</param>
    /// <param name="penalties">Gives SFAL's penalties. It is called only if they are needed.</param>
    /// <param name="maxRounds">The most rounds that SFAL may take for one day.</param>
    public (double[] Kwh, string? Note) Reconcile(string method, Func<Penalties> penalties, int maxRounds = 500)
    {
        double[] kwh = [.. BySize[^1]];
        if (method == TemporalTable.BottomUp)
            return (kwh, null);
        if (PastDays.Value.Count < MinDays)
        {
            return (kwh, $"Temporal {method} needs {MinDays} days of past errors and has {PastDays.Value.Count}, "
                + "so the hours were left as they are.");
        }

        // If all past errors are zero, the forecasts already agree.
        if (BlockCovariance.Estimate([.. PastDays.Value.Select(day => day.Errors)]) is not { } covariance)
            return (kwh, null);
        if (DayAdjuster.Create(covariance) is not { } adjuster)
            return (kwh, $"Temporal {method} could not weigh the past errors, so the hours were left as they are.");

        var chosen = method == TemporalTable.Sfal ? penalties() : null;
        var unsolved = 0;
        foreach (var day in Enumerable.Range(0, kwh.Length / Cycle.Day).Where(day => !IsDayOff(day)))
        {
            var minT = adjuster.MinT(DayBlocks.OfDay(BySize, day));
            var adjustments = chosen is null ? minT : adjuster.Sfal(minT, chosen, maxRounds);
            unsolved += adjustments is null ? 1 : 0;
            RowMath.AddScaled(kwh.AsSpan(day * Cycle.Day, Cycle.Day), 1, adjustments ?? minT);
        }
        return (kwh, unsolved == 0 ? null : "Temporal sfal did not converge on some days, so mint was used for those.");
    }
}
