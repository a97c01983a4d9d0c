using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>MAPA.D that lets ETS choose a trend at each aggregation level, as the paper does for the M3 series.</summary>
internal sealed class MapaDWithTrend(int period, bool mustDamp) : IModel
{
    public string Name => "mapa-d";

    public int HoursNeeded => 2 * period;

    public int TrialCount => 4;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var decomposition = new Decomposition(history, period);
        var adjusted = MapaModel.WithoutSeason(decomposition.Adjusted, period, horizon, mustDamp);
        return [.. decomposition.Reseasonalize(level: 0, horizon).Zip(adjusted, (season, rest) => season + rest)];
    }
}
