using HierEdge.Forecasting.Evaluation.Backtests;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation;

/// <summary>Compares methods by rolling origin: forecast from past hours, and score against what followed.</summary>
public static class Backtester
{
    /// <summary>Scores every model under every reconciliation. Each forecast sees only the hours before its origin.</summary>
    /// <param name="history">One column per meter, named by its node path.</param>
    /// <param name="options">What to compare.</param>
    /// <param name="progress">Receives the share of the work that is done, from 0 to 1.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ArgumentException">The table or options are unfit. The message can be shown to a user.</exception>
    public static BacktestResult Run(
        HourlyTable history, BacktestOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        return HourlyBacktest.Run(history, options ?? new BacktestOptions(), progress, cancellation);
    }

    /// <summary>
    /// Scores every method on days, months or years. The result's hours are then steps, and its origins are dates at 00:00 UTC.
    /// </summary>
    /// <exception cref="ArgumentException">The table or options are unfit. The message can be shown to a user.</exception>
    public static BacktestResult Run(
        CalendarTable history,
        CalendarBacktestOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        return CalendarBacktest.Run(history, options ?? new CalendarBacktestOptions(), progress, cancellation);
    }
}
