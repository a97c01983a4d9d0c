using System.Buffers;
using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>
/// MAPA.D of Spiliotis et al., "Cross-temporal aggregation", section 3.1.2: take out the season, smooth at every
/// aggregation level up to the period, take the median, put the season back. It assumes a fixed season and no trend.
/// </summary>
/// <param name="period">The length of the season.</param>
/// <param name="findLevels">Tests and benchmarks choose a version here. The default is the fastest.</param>
internal sealed class MapaD(int period, LevelFinder? findLevels = null) : IModel
{
    private readonly LevelFinder findLevels = findLevels ?? LevelAtEachAggregation.Fastest;

    public string Name => "mapa-d";

    public int HoursNeeded => 2 * period;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var buffer = ArrayPool<double>.Shared.Rent(2 * period + history.Length);
        var season = buffer.AsSpan(0, period);
        var levels = buffer.AsSpan(period, period);
        var adjusted = buffer.AsSpan(2 * period, history.Length);

        Decomposition.Split(history, season, adjusted);
        findLevels(adjusted, levels);
        var forecast = Decomposition.Reseasonalize(season, history.Length, Quantile.Median(levels), horizon);

        ArrayPool<double>.Shared.Return(buffer);
        return forecast;
    }
}
