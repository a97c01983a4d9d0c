using HierEdge.Forecasting.Intervals;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// A forecast of normal days. The members are tried from the same hour of each recent day, and weighted by their errors there.
/// </summary>
/// <param name="Profile">The hours that it was made from.</param>
/// <param name="Kwh">The forecast.</param>
/// <param name="Trials">The forecasts that the same weights give at the earlier origins.</param>
/// <param name="WeightsByLead">For each class of horizon, each member's weight.</param>
internal sealed record WeightedForecast(WeeklyProfile Profile, double[] Kwh, Trial[] Trials, double[][] WeightsByLead)
{
    /// <summary>The first trial needs a little more than a week of history, and the weights need a few trials.</summary>
    public const int HoursNeeded = 10 * Cycle.Day;

    /// <summary>Hours further back than this do not affect the result.</summary>
    public const int HoursUsed = TrialDays * Cycle.Day + (WeeklyProfile.Weeks + 2) * Cycle.Week;

    private const int TrialDays = Intervals.Trials.SpanHours / Cycle.Day;
    private const int EarliestOrigin = Cycle.Week + 12;
    private const double DecayPerDay = 0.95;

    public static WeightedForecast Make(double[] kwh, bool[] isNormal, int firstHourOfWeek, int mapaWeeks, int horizon)
    {
        var days = Math.Min(TrialDays, (kwh.Length - EarliestOrigin) / Cycle.Day);
        int[] origins = [.. Enumerable.Range(0, days + 1).Select(day => kwh.Length - (days - day) * Cycle.Day)];
        var profile = new WeeklyProfile(kwh, isNormal, firstHourOfWeek, origins[0]);
        var evidence = Enumerable.Range(0, MemberTable.Leads).Select(lead => new LeadWeightEstimator(lead, origins.Length)).ToList();

        var week = new MemberForecasts();
        var mapaD = new WeeklyMapaD(profile, mapaWeeks);
        for (var index = 0; index < origins.Length; index++)
        {
            week.Forecast(profile, origins[index], mapaD.LatestAt(origins[index]));
            foreach (var lead in evidence)
                lead.Add(index, week, profile, origins[index], Math.Pow(DecayPerDay, days - index));
        }

        var weeks = Array.ConvertAll(origins, _ => new double[Cycle.Week]);
        double[][] weights = [.. evidence.Select(lead => lead.Combine(weeks))];
        evidence.ForEach(lead => lead.Dispose());

        // Later weeks repeat the first week, without its fading corrections.
        var later = week.Lasting(weights[^1]);
        var forecast = new double[horizon];
        for (var step = 0; step < horizon; step++)
            forecast[step] = step < Cycle.Week ? weeks[^1][step] : later[step % Cycle.Week];
        return new WeightedForecast(profile, forecast, [.. origins.Zip(weeks[..^1], (origin, past) => new Trial(origin, past))], weights);
    }
}
