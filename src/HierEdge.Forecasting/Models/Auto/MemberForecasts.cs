using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>Every member's forecast of the week after one origin.</summary>
internal sealed class MemberForecasts
{
    private readonly double[] kwh = new double[MemberTable.Count * Cycle.Week];
    private readonly SimilarDays similarDays = new();

    public Span<double> this[Member member] => kwh.AsSpan((int)member * Cycle.Week, Cycle.Week);

    /// <summary>The mean of the members that are forecasts.</summary>
    public double[] Centre { get; } = new double[Cycle.Week];

    /// <summary>Runs every member, using no hour at or after the origin.</summary>
    /// <param name="profile">The node's hours and their weekly profile.</param>
    /// <param name="origin">The index of the first hour forecast. It lies more than a week into the history.</param>
    /// <param name="mapaD">A fit made at this origin or in the week before it. Null while history is too short for one.</param>
    public void Forecast(WeeklyProfile profile, int origin, Trial? mapaD)
    {
        var noise = profile.NoiseBefore(origin);
        profile.Recent.AsSpan(origin, Cycle.Week).CopyTo(this[Member.RecentWeeks]);
        profile.Steady.AsSpan(origin, Cycle.Week).CopyTo(this[Member.SteadyWeeks]);
        (mapaD is null ? this[Member.SteadyWeeks] : mapaD.Kwh.AsSpan(origin - mapaD.Origin, Cycle.Week)).CopyTo(this[Member.MapaD]);
        similarDays.Forecast(profile, origin, noise, this);
        Corrections.Forecast(profile, origin, noise, this);

        Span<double> latest = this[Member.LatestDays];
        Span<double> recent = this[Member.RecentDays];
        Span<double> middle = this[Member.Middle];
        Span<double> confirmed = this[Member.Confirmed];
        for (var step = 0; step < Cycle.Week; step++)
        {
            middle[step] = SoftMedian.OfThree(profile.Recent[origin + step], profile.Steady[origin + step], recent[step]);

            // This member departs from the weekly profile only as far as both forecasts from recent days agree.
            confirmed[step] = SoftMedian.OfThree(profile.Expected(origin + step), latest[step], recent[step]);
        }

        Array.Clear(Centre);
        for (var member = 0; member < MemberTable.Forecasts; member++)
            RowMath.AddScaled(Centre, 1.0 / MemberTable.Forecasts, this[(Member)member]);
    }

    /// <summary>Returns the weighted week without the corrections that fade within it.</summary>
    public double[] Lasting(double[] weights)
    {
        var lasting = new double[Cycle.Week];
        RowMath.AddScaled(lasting, 1 - weights[..MemberTable.Forecasts].Sum(), Centre);
        foreach (var member in Enumerable.Range(0, MemberTable.Forecasts).Append((int)Member.LastWeek))
            RowMath.AddScaled(lasting, weights[member], this[(Member)member]);
        return lasting;
    }
}
