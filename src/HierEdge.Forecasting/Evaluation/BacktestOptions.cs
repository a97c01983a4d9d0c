namespace HierEdge.Forecasting.Evaluation;

/// <summary>What a backtest of hours compares, and from which origins.</summary>
public sealed record BacktestOptions
{
    /// <summary>The number of origins if none is chosen and the history has room for them.</summary>
    public static int DefaultOrigins => 12;

    /// <summary>The names that <see cref="By"/> takes.</summary>
    public static IReadOnlyList<string> Breakdowns => Breakdown.Names;

    /// <summary>How every forecast is made, the benchmark's included.</summary>
    public ForecastOptions Forecast { get; init; } = new();

    /// <summary>
    /// The models to compare. If there are none, the model of <see cref="Forecast"/>. A name may carry model options of its own,
    /// as in <c>svr:kernel=linear:inputs=weather</c>.
    /// </summary>
    public IReadOnlyList<string> Models { get; init; } = [];

    /// <summary>The reconciliations to try on each model. If there are none, that of <see cref="Forecast"/>.</summary>
    public IReadOnlyList<string> Reconciliations { get; init; } = [];

    /// <summary>The reconciliations across time to try on each model. If there are none, that of <see cref="Forecast"/>.</summary>
    public IReadOnlyList<string> Temporals { get; init; } = [];

    /// <summary>The parts of the calendar to give <see cref="BacktestResult.PeriodScores"/> by.</summary>
    public IReadOnlyList<string> By { get; init; } = [];

    /// <summary>Fits slow models at the first origin only, and then just updates them with the new hours.</summary>
    public bool FitOnce { get; init; }

    /// <summary>The method that relative errors are measured against.</summary>
    public ForecastMethod Benchmark { get; init; } = new("seasonal-naive");

    /// <summary>How many past hours to forecast from, or null for the default. The last is as late as can be.</summary>
    public int? Origins { get; init; }

    /// <summary>The hours between origins, or null to spread them over the later half of the history, up to 52 weeks.</summary>
    public int? SpacingHours { get; init; }
}
