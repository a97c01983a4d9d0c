using HierEdge.Forecasting.Numerics;
using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>How often a series is differenced to make it stationary: from step to step, and from period to period.</summary>
internal readonly record struct Differencing(int Steps, int Seasons, int Period)
{
    private const double StrongSeason = 0.64;
    private const double KpssAtFivePercent = 0.463;
    private const int SeasonWindowCycles = 11;

    public static Differencing Choose(double[] series, int period)
    {
        var size = series.Max(Math.Abs);
        var isSeasonal = period > 1 && !IsConstant(series, size) && SeasonalStrength(series, period) > StrongSeason;
        var chosen = new Differencing(0, isSeasonal ? 1 : 0, period);
        while (chosen.Steps < 2 && chosen.Apply(series) is var rest && !IsConstant(rest, size) && Kpss(rest) > KpssAtFivePercent)
            chosen = chosen with { Steps = chosen.Steps + 1 };
        return chosen;
    }

    /// <summary>Whether a series is constant, apart from the rounding of values as large as <paramref name="size"/>.</summary>
    public static bool IsConstant(double[] series, double size) => series.Max() - series.Min() <= 1e-12 * size;

    /// <summary>The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992). It is large where the level wanders.</summary>
    public static double Kpss(double[] series)
    {
        var mean = series.Average();
        var centred = Array.ConvertAll(series, value => value - mean);
        double sum = 0;
        double squaredSums = 0;
        foreach (var value in centred)
        {
            sum += value;
            squaredSums += sum * sum;
        }

        var lags = (int)(3 * Math.Sqrt(series.Length) / 13);
        var longRun = RowMath.Dot(centred, centred);
        for (var lag = 1; lag <= lags; lag++)
            longRun += 2 * (1 - lag / (lags + 1.0)) * RowMath.Dot(centred.AsSpan(lag), centred);
        return squaredSums / (series.Length * longRun);
    }

    /// <summary>The share of the movement about the trend that a slowly changing season explains (Wang, Smith and Hyndman, 2006).</summary>
    public static double SeasonalStrength(double[] series, int period)
    {
        double[] detrended = [.. series.Zip(MovingTrend.Of(series, period), (value, trend) => value - trend)];
        if (IsConstant(detrended, series.Max(Math.Abs)))
            return 0;

        var remainder = new double[series.Length];
        for (var t = 0; t < series.Length; t++)
        {
            // The season is a tricube-weighted mean of the same phase in the nearest cycles.
            var (cycle, phase) = Math.DivRem(t, period);
            var cycles = (series.Length - 1 - phase) / period + 1;
            var first = Math.Clamp(cycle - SeasonWindowCycles / 2, 0, Math.Max(0, cycles - SeasonWindowCycles));
            var reach = Math.Max(cycle - first, first + SeasonWindowCycles - 1 - cycle);
            double sum = 0;
            double weights = 0;
            for (var other = first; other < Math.Min(cycles, first + SeasonWindowCycles); other++)
            {
                var weight = Cube(1 - Cube(Math.Abs(other - cycle) / (double)reach));
                sum += weight * detrended[other * period + phase];
                weights += weight;
            }
            remainder[t] = detrended[t] - sum / weights;
        }
        return 1 - Variance(remainder) / Variance(detrended);
    }

    public double[] Apply(ReadOnlySpan<double> series)
    {
        var rest = series.ToArray();
        foreach (var lag in Lags())
        {
            var later = rest[lag..];
            RowMath.AddScaled(later, -1, rest);
            rest = later;
        }
        return rest;
    }

    /// <summary>Turns forecasts of the differences into forecasts of the series.</summary>
    public double[] Undo(ReadOnlySpan<double> series, double[] differences)
    {
        double[] weights = [1];
        foreach (var lag in Lags())
            weights = new LagPolynomial([1], lag).Times(weights);
        Array.Reverse(weights);

        var memory = weights.Length - 1;
        double[] values = [.. series[^memory..], .. differences];
        for (var t = memory; t < values.Length; t++)
            values[t] -= RowMath.Dot(values.AsSpan(t - memory, memory), weights);
        return values[memory..];
    }

    private IEnumerable<int> Lags() => Enumerable.Repeat(Period, Seasons).Concat(Enumerable.Repeat(1, Steps));

    private static double Cube(double value) => value * value * value;

    private static double Variance(double[] values)
    {
        var mean = values.Average();
        return values.Average(value => (value - mean) * (value - mean));
    }
}
