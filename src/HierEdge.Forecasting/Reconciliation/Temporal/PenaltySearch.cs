using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Reconciliation.Temporal;

/// <summary>Chooses SFAL's penalties on the last third of the past days, with a covariance from the days before them.</summary>
internal static class PenaltySearch
{
    // The candidates run from bottom-up to MinT. A tie goes to the earlier, sparser pair.
    private static readonly double[] Lassos = [1000, 3, 1, 0.3, 0.1, 0.03, 0.01, 0];
    private static readonly double[] Fusions = [1, 0.1, 0.01, 0];

    public static Penalties Choose(IReadOnlyList<PastDay> days, CancellationToken cancellation)
    {
        var split = days.Count * 2 / 3;
        if (BlockCovariance.Estimate([.. days.Take(split).Select(day => day.Errors)]) is not { } covariance
            || DayAdjuster.Create(covariance) is not { } adjuster)
        {
            return new Penalties(Fusions[0], Lassos[0]);
        }

        var validation = days.Skip(split).Select(day => (Day: day, MinT: adjuster.MinT(day.Base))).ToList();

        // As in the skill score, each block size counts equally.
        var errorBySize = validation.SelectMany(day => day.Day.Errors.Zip(DayBlocks.SizeAt))
            .AggregateBy(block => block.Second, 0.0, (sum, block) => sum + block.First * block.First).ToDictionary();
        double[] weights = [.. DayBlocks.SizeAt.Select(size => errorBySize[size] > 0 ? 1 / errorBySize[size] : 0)];

        return Lassos.SelectMany(_ => Fusions, (lasso, fusion) => new Penalties(fusion, lasso)).MinBy(penalties => validation.Sum(day =>
        {
            cancellation.ThrowIfCancellationRequested();
            var errors = day.Day.Errors[DayBlocks.FirstHour..];
            RowMath.AddScaled(errors, -1, adjuster.Sfal(day.MinT, penalties) ?? day.MinT);
            return DayBlocks.OfHours(errors).Zip(weights, (error, weight) => weight * error * error).Sum();
        }))!;
    }
}

/// <summary>A past day's base forecasts of every block, made the hour before it, and their errors as reading minus forecast.</summary>
internal sealed record PastDay(double[] Base, double[] Errors);
