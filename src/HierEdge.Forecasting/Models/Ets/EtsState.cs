namespace HierEdge.Forecasting.Models.Ets;

/// <summary>How far an error moves the level, the slope and the season, and how much of the slope survives a step.</summary>
internal readonly record struct EtsSmoothing(double Alpha, double Beta, double Gamma, double Phi);

/// <summary>
/// The level, slope and seasonal indices of an ETS model. Both kinds of error share these equations and differ only in their
/// likelihood. No trend is a slope and beta of zero; no season is one additive index and a gamma of zero.
/// </summary>
internal sealed class EtsState(double[] indices, bool isMultiplicative)
{
    private int phase;

    public double Level { get; private set; }

    public double Slope { get; private set; }

    public EtsSmoothing Smoothing { get; private set; }

    /// <summary>Smooths a series from the given start and the indices as they stand, and writes each one-step forecast.</summary>
    public void Smooth(ReadOnlySpan<double> series, EtsSmoothing smoothing, double level, double slope, Span<double> fitted)
    {
        var (alpha, beta, gamma, phi) = smoothing;
        var at = 0;
        for (var t = 0; t < series.Length; t++)
        {
            slope *= phi;
            level += slope;
            var index = indices[at];
            fitted[t] = isMultiplicative ? level * index : level + index;

            var error = series[t] - fitted[t];
            var levelError = isMultiplicative ? error / index : error;
            var indexError = isMultiplicative ? error / level : error;
            level += alpha * levelError;
            slope += beta * levelError;
            indices[at] = index + gamma * indexError;
            at = at + 1 == indices.Length ? 0 : at + 1;
        }
        Smoothing = smoothing;
        Level = level;
        Slope = slope;
        phase = at;
    }

    /// <summary>Forecasts the steps after the smoothed series, multiplied by <paramref name="unit"/>.</summary>
    public EtsComponents Forecast(int horizon, double unit)
    {
        var trend = new double[horizon];
        var season = new double[horizon];
        var slope = Slope;
        var rise = 0.0;
        for (var step = 0; step < horizon; step++)
        {
            slope *= Smoothing.Phi;
            rise += slope;
            var index = indices[(phase + step) % indices.Length];
            trend[step] = unit * rise;
            season[step] = unit * (isMultiplicative ? (index - 1) * (Level + rise) : index);
        }
        return new EtsComponents(unit * Level, trend, season);
    }
}

/// <summary>A forecast as three parts that add up, whatever the form that made it.</summary>
internal sealed record EtsComponents(double Level, double[] Trend, double[] Season)
{
    public double[] Sum() => [.. Trend.Zip(Season, (trend, season) => Level + trend + season)];
}
