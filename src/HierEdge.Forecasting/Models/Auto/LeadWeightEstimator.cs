using System.Buffers;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// Collects every member's forecasts from each origin for one class of horizon, and estimates the members' weights from them.
/// </summary>
internal sealed class LeadWeightEstimator : IDisposable
{
    private readonly int lead;
    private readonly int firstStep;
    private readonly int steps;
    private readonly int rows;

    // This holds a column for each member, then Centre, Actual and Importance. It is rented, to spare hundreds of megabytes of garbage.
    private readonly double[] columns;

    public LeadWeightEstimator(int lead, int origins)
    {
        this.lead = lead;
        firstStep = MemberTable.LeadStarts[lead];
        steps = MemberTable.LeadStarts[lead + 1] - firstStep;
        rows = origins * steps;
        columns = ArrayPool<double>.Shared.Rent((MemberTable.Count + 3) * rows);
    }

    /// <summary>
    /// The mean of the members that are forecasts. Their own columns hold their distance from it, so their weights always add up to 1.
    /// </summary>
    private Span<double> Centre => Column(MemberTable.Count);

    private Span<double> Actual => Column(MemberTable.Count + 1);

    private Span<double> Importance => Column(MemberTable.Count + 2);

    public void Add(int index, MemberForecasts week, WeeklyProfile profile, int origin, double importance)
    {
        var centre = Centre.Slice(index * steps, steps);
        week.Centre.AsSpan(firstStep, steps).CopyTo(centre);
        for (var member = 0; member < MemberTable.Count; member++)
        {
            var column = Column(member).Slice(index * steps, steps);
            week[(Member)member].Slice(firstStep, steps).CopyTo(column);
            if (member < MemberTable.Forecasts)
                RowMath.AddScaled(column, -1, centre);
        }

        Span<double> actual = Actual.Slice(index * steps, steps);
        Span<double> counts = Importance.Slice(index * steps, steps);
        for (var step = 0; step < steps; step++)
        {
            var hour = origin + firstStep + step;
            var isKnown = hour < profile.Kwh.Length && profile.IsNormal[hour];
            actual[step] = isKnown ? profile.Kwh[hour] : centre[step];
            counts[step] = isKnown ? importance : 0;
        }
    }

    /// <summary>Moves the default weights as far as their errors justify, and writes this lead's part of each origin's week.</summary>
    public double[] Combine(IReadOnlyList<double[]> weekByOrigin)
    {
        double[] weights = [.. MemberTable.Rows.Select(row => row.ByLead[lead])];
        Span<double> forecast = Centre;
        Span<double> errors = Actual;
        AddTo(forecast, weights);
        RowMath.AddScaled(errors, -1, forecast);

        // The errors after one origin are correlated, so the shrinkage grows with the number of steps.
        var shrinkage = 2 * Math.Pow(steps, 1.5);
        var changes = LeastAbsolute.Fit(columns.AsSpan(0, MemberTable.Count * rows), errors, Importance, shrinkage, rounds: 1);
        AddTo(forecast, changes);
        for (var origin = 0; origin < weekByOrigin.Count; origin++)
            forecast.Slice(origin * steps, steps).CopyTo(weekByOrigin[origin].AsSpan(firstStep));
        RowMath.AddScaled(weights, 1, changes);
        return weights;
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(columns);

    private Span<double> Column(int index) => columns.AsSpan(index * rows, rows);

    private void AddTo(Span<double> forecast, double[] weights)
    {
        for (var member = 0; member < weights.Length; member++)
            RowMath.AddScaled(forecast, weights[member], Column(member));
    }
}
