namespace HierEdge.Forecasting.Evaluation;

/// <summary>One method's errors at the root, over the forecast hours of one month, weekday or hour of the day.</summary>
public sealed class PeriodScore
{
    internal PeriodScore(ForecastMethod method, string by, int period)
    {
        Method = method;
        By = by;
        Period = period;
    }

    /// <summary>The method as it was asked for.</summary>
    public ForecastMethod Method { get; }

    /// <summary>One of <see cref="BacktestOptions.Breakdowns"/>.</summary>
    public string By { get; }

    /// <summary>On the local clock: the month from 1, the weekday from 1 for Monday, or the hour from 0. It is 0 for <c>all</c>.</summary>
    public int Period { get; }

    /// <summary>How many hours were scored.</summary>
    public long Hours { get; internal init; }

    /// <summary>The mean absolute error.</summary>
    public double MaeKwh { get; internal init; }

    /// <summary>The mean of forecast minus reading.</summary>
    public double BiasKwh { get; internal init; }

    /// <summary>The mean of each absolute error over its reading, leaving out readings of zero.</summary>
    public double? MapePercent { get; internal init; }

    /// <summary>How much lower the MAE is than the benchmark's, or null if that had no error.</summary>
    public double? MaeImprovementPercent { get; internal init; }

    /// <summary>How much lower the MAPE is than the benchmark's, or null if that had no error.</summary>
    public double? MapeImprovementPercent { get; internal init; }
}
