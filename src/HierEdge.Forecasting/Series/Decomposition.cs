using System.Buffers;
using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Series;

/// <summary>Classical additive decomposition by a centred moving average. It needs two full periods.</summary>
internal sealed class Decomposition
{
    private readonly double[] season;

    public Decomposition(ReadOnlySpan<double> series, int period)
    {
        season = new double[period];
        Adjusted = new double[series.Length];
        Split(series, season, Adjusted);
    }

    /// <summary>The series with its season taken out.</summary>
    public double[] Adjusted { get; }

    /// <summary>Forecasts the hours after the series, at a flat level with the season put back.</summary>
    public double[] Reseasonalize(double level, int horizon) => Reseasonalize(season, Adjusted.Length, level, horizon);

    /// <summary>Decomposes into the caller's buffers: one period of season, and as many adjusted values as the series has.</summary>
    public static void Split(ReadOnlySpan<double> series, Span<double> season, Span<double> adjusted)
    {
        FindSeason(series, season);
        for (int hour = 0, phase = 0; hour < series.Length; hour++, phase = Next(phase, season.Length))
            adjusted[hour] = series[hour] - season[phase];
    }

    public static double[] Reseasonalize(ReadOnlySpan<double> season, int firstHour, double level, int horizon)
    {
        var forecast = new double[horizon];
        for (int step = 0, phase = firstHour % season.Length; step < horizon; step++, phase = Next(phase, season.Length))
            forecast[step] = level + season[phase];
        return forecast;
    }

    private static void FindSeason(ReadOnlySpan<double> series, Span<double> season)
    {
        var buffer = ArrayPool<double>.Shared.Rent(series.Length + 1);
        var sums = new RunningSums(series, buffer);
        var period = season.Length;
        var half = season.Length / 2;
        var weight = 0.5 / period;
        var total = 0.0;
        for (var phase = 0; phase < period; phase++)
        {
            var detrended = 0.0;
            var count = 0;
            for (var hour = phase < half ? phase + period : phase; hour + half < series.Length; hour += period, count++)
            {
                // For an odd period the two windows are the same; for an even one their mean is the 2 x period average.
                var trend = weight * (sums.SumAboveOffset(hour - half, period) + sums.SumAboveOffset(hour + half + 1 - period, period));
                detrended += series[hour] - sums.Offset - trend;
            }
            season[phase] = detrended / count;
            total += season[phase];
        }
        ArrayPool<double>.Shared.Return(buffer);

        var centre = total / period;
        foreach (ref var value in season)
            value -= centre;
    }

    // A comparison is much cheaper than a remainder.
    private static int Next(int phase, int period) => phase + 1 == period ? 0 : phase + 1;
}
