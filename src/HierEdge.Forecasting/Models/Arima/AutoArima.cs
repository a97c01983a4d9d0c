using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>Seasonal ARIMA in the form that Hyndman and Khandakar's procedure chooses.</summary>
internal sealed class AutoArima(int period) : IModel
{
    private const int MaxOrder = 5;
    private const int MaxSeasonalOrder = 2;

    // Beyond either limit, the exact likelihood is too slow for every candidate, so it is maximised only for the best.
    private const int MaxExactSeries = 150;
    private const int MaxExactPeriod = 12;

    public string Name => "arima";

    public int HoursNeeded => 2 * period;

    public int TrialCount => 4;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon) => Fit(history).Forecast(history, horizon);

    public IModel FittedTo(ReadOnlySpan<double> history) => new FittedModel(this, Fit(history).Forecast);

    public ArimaFit Fit(ReadOnlySpan<double> history)
    {
        var series = history.ToArray();
        var differencing = Differencing.Choose(series, period);
        var differences = differencing.Apply(series);

        // After two differences, a mean would give the forecast a quadratic trend.
        var mayHaveMean = differencing.Steps + differencing.Seasons < 2;
        var mean = mayHaveMean ? differences.Average() : 0;
        if (differences.Length <= 3 || Differencing.IsConstant(differences, series.Max(Math.Abs)))
            return new ArimaFit(differencing, new ArmaOrder(0, 0, HasMean: mayHaveMean), [mean], unit: 1);

        var unit = differences.Average(value => Math.Abs(value - mean));
        var search = new ArmaSearch(Likelihood.WithoutUnit(differences, unit), period);
        var isExact = series.Length <= MaxExactSeries && period <= MaxExactPeriod;
        var best = search.Best(HighestOrder(series.Length, mayHaveMean), isExact);
        if (!isExact)
            best = search.Fit(best.Order, isExact: true, best.Point);
        return new ArimaFit(differencing, best.Order, best.Point, unit);
    }

    private ArmaOrder HighestOrder(int length, bool mayHaveMean)
    {
        var seasonal = period > 1 ? Math.Min(MaxSeasonalOrder, length / 3 / period) : 0;

        // An ordinary lag stops short of the seasonal one, which it would duplicate.
        var ordinary = Math.Min(Math.Min(MaxOrder, length / 3), seasonal > 0 ? period - 1 : MaxOrder);
        return new ArmaOrder(ordinary, ordinary, seasonal, seasonal, mayHaveMean);
    }
}
