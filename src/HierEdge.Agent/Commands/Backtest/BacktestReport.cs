using HierEdge.Agent.Tables.Cells;
using HierEdge.Forecasting.Evaluation;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Commands.Backtest;

/// <summary>A finished backtest with what its views need to know. <paramref name="Step"/> is null for a backtest of hours.</summary>
internal sealed record BacktestReport(BacktestResult Result, ForecastMethod Benchmark, TimeZoneInfo Zone, CalendarStep? Step)
{
    public bool IsHourly => Step is null;

    /// <summary>The number of steps in each forecast. The library puts a score of the whole horizon first.</summary>
    public int Horizon => Result.Scores[0].LastHour;

    public IEnumerable<BacktestScore> WholeHorizonScores => Result.Scores.Where(CoversWholeHorizon);

    public bool CoversWholeHorizon(BacktestScore score) => score.FirstHour == 1 && score.LastHour == Horizon;

    /// <summary>The origins as texts: days, months or years as their stamps, and hours as the caller formats them.</summary>
    public string[] FormatOrigins(Func<DateTimeOffset, string> formatHour) =>
    [
        .. Result.Origins.Select(origin =>
            Step is { } step ? CalendarStamp.Format(DateOnly.FromDateTime(origin.DateTime), step) : formatHour(origin)),
    ];
}
