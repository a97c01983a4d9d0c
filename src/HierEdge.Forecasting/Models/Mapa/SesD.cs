using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>Simple exponential smoothing of the seasonally adjusted series.</summary>
internal sealed class SesD(int period) : IModel
{
    public string Name => "ses-d";

    public int HoursNeeded => 2 * period;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var decomposition = new Decomposition(history, period);
        return decomposition.Reseasonalize(Ses.Fit(decomposition.Adjusted).Level, horizon);
    }
}
