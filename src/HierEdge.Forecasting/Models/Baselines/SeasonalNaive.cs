namespace HierEdge.Forecasting.Models.Baselines;

/// <summary>Repeats the last period.</summary>
internal sealed class SeasonalNaive(int period) : IModel
{
    public string Name => "seasonal-naive";

    public int HoursNeeded => period;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var forecast = new double[horizon];
        for (var step = 0; step < horizon; step++)
            forecast[step] = history[history.Length - period + step % period];
        return forecast;
    }
}
