using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Baselines;

/// <summary>Repeats the average day, or the average hour, of a history too short to show a week.</summary>
internal sealed class AverageCycle(string name, int period) : IModel
{
    public string Name => name;

    public int HoursNeeded => period;

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var means = Cycle.Average(history, period);
        var forecast = new double[horizon];
        for (var step = 0; step < horizon; step++)
            forecast[step] = means[(history.Length + step) % period];
        return forecast;
    }
}
