namespace HierEdge.Forecasting.Models.Arima;

/// <summary>An ARIMA model with everything chosen. Its ARMA part describes the differences divided by the unit.</summary>
internal sealed class ArimaFit
{
    private readonly ArmaFilter filter;
    private readonly double unit;

    public ArimaFit(Differencing differencing, ArmaOrder order, double[] point, double unit)
    {
        Differencing = differencing;
        Order = order;
        Arma = new Arma(order, point, differencing.Period);
        this.unit = unit;
        filter = new ArmaFilter(Arma);
    }

    public Differencing Differencing { get; }

    public ArmaOrder Order { get; }

    public Arma Arma { get; }

    public double[] Forecast(ReadOnlySpan<double> history, int horizon)
    {
        var ahead = filter.Forecast(Array.ConvertAll(Differencing.Apply(history), value => value / unit), horizon);
        return Differencing.Undo(history, Array.ConvertAll(ahead, value => value * unit));
    }
}
