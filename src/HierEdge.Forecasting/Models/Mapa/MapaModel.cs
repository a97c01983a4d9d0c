using HierEdge.Forecasting.Models.Ets;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>
/// MAPA of Kourentzes, Petropoulos and Trapero, as in section 3.1.2 of Spiliotis et al., "Cross-temporal aggregation": fit ETS at
/// every aggregation level up to the period, and add the medians of the levels, the trends and the seasons.
/// MAPA.W takes a mean of the seasons weighted by 1/k instead, which flattens the peaks less.
/// </summary>
internal sealed class MapaModel(int period, bool weighsSeasons) : IModel
{
    public string Name => weighsSeasons ? "mapa-w" : "mapa";

    public int HoursNeeded => 2 * period;

    public int TrialCount => 4;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var views = AggregationsOf(history, period, horizon, AutoEts.FormsFor(history, period));
        var forecast = LevelAndTrend(views, horizon);
        var seasonal = Array.FindAll(views, view => view.Period > 1);
        for (var step = 0; step < horizon && seasonal.Length > 0; step++)
        {
            forecast[step] += weighsSeasons
                ? seasonal.Sum(view => view.SeasonAt(step) / view.Size) / seasonal.Sum(view => 1.0 / view.Size)
                : Median(seasonal.Select(view => view.SeasonAt(step)));
        }
        return forecast;
    }

    /// <summary>Runs MAPA with no season at any level, for a series that has had its season taken out.</summary>
    public static double[] WithoutSeason(ReadOnlySpan<double> adjusted, int period, int horizon, bool mustDamp)
    {
        var forms = AutoEts.FormsFor(adjusted, period)
            .Where(form => form.Season == EtsSeason.None && !(mustDamp && form.Trend == EtsTrend.Additive));
        return LevelAndTrend(AggregationsOf(adjusted, period, horizon, [.. forms]), horizon);
    }

    private static Aggregation[] AggregationsOf(ReadOnlySpan<double> series, int period, int horizon, IReadOnlyList<EtsForm> forms)
    {
        var sums = new RunningSums(series);
        var views = new Aggregation[period];
        for (var size = 1; size <= period; size++)
        {
            // The oldest values are left out, so that the last bucket ends with the series.
            var (count, skipped) = Math.DivRem(series.Length, size);
            var buckets = new double[count];
            for (var bucket = 0; bucket < count; bucket++)
                buckets[bucket] = sums.Mean(skipped + bucket * size, size);

            // Only buckets that divide the period can show its season.
            var bucketPeriod = period % size == 0 ? period / size : 1;
            var fit = AutoEts.Select(buckets, bucketPeriod, forms);
            views[size - 1] = new Aggregation(size, bucketPeriod, fit.Forecast((horizon + size - 1) / size));
        }
        return views;
    }

    private static double[] LevelAndTrend(Aggregation[] views, int horizon)
    {
        var level = Median(views.Select(view => view.Forecast.Level));
        return [.. Enumerable.Range(0, horizon).Select(step => level + Median(views.Select(view => view.TrendAt(step))))];
    }

    private static double Median(IEnumerable<double> values) => Quantile.Median([.. values]);

    /// <summary>The forecast of the means over <paramref name="Size"/> values. Each mean applies to all the steps of its bucket.</summary>
    private sealed record Aggregation(int Size, int Period, EtsComponents Forecast)
    {
        public double TrendAt(int step) => Forecast.Trend[step / Size];

        public double SeasonAt(int step) => Forecast.Season[step / Size];
    }
}
