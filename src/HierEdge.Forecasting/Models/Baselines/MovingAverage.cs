using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Baselines;

/// <summary>Holds the mean of the latest values over the whole horizon. With a window of one it is the naive forecast.</summary>
internal sealed class MovingAverage(string name, int window) : IModel
{
    public string Name => name;

    public int HoursNeeded => window;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var forecast = new double[horizon];
        Array.Fill(forecast, Cycle.Average(history[^window..], period: 1)[0]);
        return forecast;
    }
}
