namespace HierEdge.Forecasting.Models.Auto;

/// <summary>
/// The members of <c>auto</c>. Those before <see cref="LastHour"/> are forecasts, and the rest are corrections that are added to them.
/// </summary>
internal enum Member
{
    RecentWeeks,
    SteadyWeeks,
    LatestDays,
    RecentDays,
    SteadyDays,
    Middle,
    Confirmed,
    MapaD,
    LastHour,
    LastLevel,
    LastHours,
    LastDay,
    LastWeek,
    Repeated,
}
