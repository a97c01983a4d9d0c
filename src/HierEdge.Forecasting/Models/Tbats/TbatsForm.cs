using HierEdge.Forecasting.Models.Arima;
using HierEdge.Forecasting.Models.Ets;

namespace HierEdge.Forecasting.Models.Tbats;

/// <summary>One member of the family in De Livera, Hyndman and Snyder (2011).</summary>
/// <param name="Lambda">The power of the Box-Cox transform, where 1 is no transform and 0 the logarithm.</param>
/// <param name="Trend">Whether the level has a slope, and whether that is damped.</param>
/// <param name="DayHarmonics">How many of <see cref="Harmonics.OfDay"/> are used.</param>
/// <param name="WeekHarmonics">How many of <see cref="Harmonics.OfWeek"/> are used.</param>
/// <param name="Errors">The order of the errors' ARMA process.</param>
internal readonly record struct TbatsForm(double Lambda, EtsTrend Trend, int DayHarmonics, int WeekHarmonics, ArmaOrder Errors = default);
