using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Evaluation;

/// <summary>What a backtest of days, months or years compares, and from which origins.</summary>
public sealed record CalendarBacktestOptions
{
    /// <summary>How every forecast is made, the benchmark's included.</summary>
    public CalendarOptions Forecast { get; init; } = new();

    /// <summary>The models to compare. If there are none, the model of <see cref="Forecast"/>.</summary>
    public IReadOnlyList<string> Models { get; init; } = [];

    /// <summary>The reconciliations to try on each model. If there are none, that of <see cref="Forecast"/>.</summary>
    public IReadOnlyList<string> Reconciliations { get; init; } = [];

    /// <summary>The method that relative errors are measured against, or null for <see cref="DefaultBenchmark"/>.</summary>
    public ForecastMethod? Benchmark { get; init; }

    /// <summary>How many past steps to forecast from, or null for up to 12. The last is as late as can be.</summary>
    public int? Origins { get; init; }

    /// <summary>The steps between origins, or null to spread them over the later half of the history, up to a year of days.</summary>
    public int? SpacingSteps { get; init; }

    /// <summary>Returns <c>naive</c> for years, and otherwise <c>seasonal-naive</c>.</summary>
    public static ForecastMethod DefaultBenchmark(CalendarStep stepSize) => new(stepSize == CalendarStep.Year ? "naive" : "seasonal-naive");
}
