namespace HierEdge.Forecasting.Models.Arima;

/// <summary>A stationary seasonal ARMA process: Ar × SeasonalAr × (value - Mean) = Ma × SeasonalMa × error.</summary>
internal sealed class Arma
{
    private const double MinRoot = 1.01;
    private const int MaxShortPeriod = 12;

    private readonly int period;

    /// <summary>Reads a point that holds each polynomial's partial autocorrelations, and then the mean.</summary>
    public Arma(ArmaOrder order, ReadOnlySpan<double> point, int period)
    {
        this.period = period;
        Ar = LagPolynomial.FromPartials(point[..order.Ar], 1);
        Ma = LagPolynomial.FromPartials(point.Slice(order.Ar, order.Ma), 1);
        SeasonalAr = LagPolynomial.FromPartials(point.Slice(order.Ar + order.Ma, order.SeasonalAr), period);
        SeasonalMa = LagPolynomial.FromPartials(point.Slice(order.Ar + order.Ma + order.SeasonalAr, order.SeasonalMa), period);
        Mean = order.HasMean ? point[order.Count - 1] : 0;
    }

    public LagPolynomial Ar { get; }

    public LagPolynomial Ma { get; }

    public LagPolynomial SeasonalAr { get; }

    public LagPolynomial SeasonalMa { get; }

    public double Mean { get; }

    /// <summary>
    /// Whether no root is near the unit circle. For a long period the margin applies once per cycle. Applied at each of 168 steps, it
    /// would refuse any seasonal coefficient above 0.19.
    /// </summary>
    public bool HasSafeRoots
    {
        get
        {
            var seasonalRoot = period <= MaxShortPeriod ? Math.Pow(MinRoot, period) : MinRoot;
            return Ar.HasRootsBeyond(MinRoot) && Ma.HasRootsBeyond(MinRoot)
                && SeasonalAr.HasRootsBeyond(seasonalRoot) && SeasonalMa.HasRootsBeyond(seasonalRoot);
        }
    }

    /// <summary>
    /// Writes the errors, assuming that all values before the series were at the mean. Every order gives one error for each value, so
    /// their sums can be compared.
    /// </summary>
    public void ConditionalErrors(ReadOnlySpan<double> series, Span<double> errors, Span<double> scratch)
    {
        for (var t = 0; t < series.Length; t++)
            errors[t] = series[t] - Mean;
        Ar.Apply(errors, scratch);
        SeasonalAr.Apply(scratch, errors);
        Ma.Invert(errors);
        SeasonalMa.Invert(errors);
    }
}
