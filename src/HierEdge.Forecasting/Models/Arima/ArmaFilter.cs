using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>
/// The exact Kalman filter of an ARMA process, by the recursions of Morf, Sidhu and Kailath as Mélard (1984) applies them. They
/// carry two vectors in place of a covariance matrix, so a step is linear in the longest lag. The state is the next few forecasts.
/// </summary>
internal sealed class ArmaFilter
{
    // The variance of a forecast falls towards 1. Below this value the gain no longer changes.
    private const double SettledVariance = 1 + 1e-12;

    private readonly (int Lag, double Weight)[] arTerms;
    private readonly double[] covariances;
    private readonly double mean;
    private readonly int size;

    public ArmaFilter(Arma arma)
    {
        var ar = arma.SeasonalAr.Times(arma.Ar.Times([1]));
        var ma = arma.SeasonalMa.Times(arma.Ma.Times([1]));
        arTerms = Terms(ar)[1..];
        mean = arma.Mean;
        size = Math.Max(ar.Length - 1, ma.Length);

        var ofAr = ArCovariances(ar, size + ma.Length);
        var maTerms = Terms(ma);
        covariances = new double[size + 1];
        foreach (var first in maTerms)
        {
            foreach (var second in maTerms)
            {
                for (var lag = 0; lag <= size; lag++)
                    covariances[lag] += first.Weight * second.Weight * ofAr[Math.Abs(lag + first.Lag - second.Lag)];
            }
        }
    }

    /// <summary>Writes the one-step errors, scaled so that the least sum of squares has the greatest likelihood.</summary>
    public void Errors(ReadOnlySpan<double> series, Span<double> errors) => Run(series, errors, horizon: 0);

    public double[] Forecast(ReadOnlySpan<double> series, int horizon)
    {
        var states = Run(series, new double[series.Length], horizon);
        for (var t = series.Length + size; t < states.Length; t++)
            states[t] = Continue(states, t);
        return Array.ConvertAll(states[series.Length..(series.Length + horizon)], value => mean + value);
    }

    /// <summary>
    /// Runs the filter. The state and the gain's change slide along their buffers, which saves shifting them at each step.
    /// </summary>
    private double[] Run(ReadOnlySpan<double> series, Span<double> errors, int horizon)
    {
        var states = new double[series.Length + size + horizon];
        var changes = new double[series.Length + size];
        var variance = covariances[0];
        var gain = covariances[1..];
        gain.CopyTo(changes, 0);
        double product = 1;
        double logs = 0;
        for (var t = 0; t < series.Length; t++)
        {
            var error = series[t] - mean - states[t];
            errors[t] = error / Math.Sqrt(variance);
            product *= variance;
            if (product > 1e100)
            {
                logs += Math.Log(product);
                product = 1;
            }

            states[t + size] = Continue(states, t + size);
            RowMath.AddScaled(states.AsSpan(t + 1, size), error / variance, gain);
            if (variance < SettledVariance)
                continue;

            changes[t + size] = Continue(changes, t + size);
            var change = changes.AsSpan(t + 1, size);
            var reflection = changes[t] / variance;
            RowMath.AddScaled(gain, -reflection, change);
            variance -= reflection * changes[t];

            // This subtracts the reflected old gain from the change. It is written with the new gain, so the old one need not be kept.
            RowMath.AddScaled(change, -reflection * reflection, change);
            RowMath.AddScaled(change, -reflection, gain);
        }

        var scale = Math.Exp((logs + Math.Log(product)) / (2 * series.Length));
        foreach (ref var error in errors)
            error *= scale;
        return states;
    }

    private double Continue(double[] values, int at)
    {
        var sum = 0.0;
        foreach (var (lag, weight) in arTerms)
            sum -= weight * values[at - lag];
        return sum;
    }

    /// <summary>Returns the covariances of the autoregression alone, when its errors have a variance of 1.</summary>
    private double[] ArCovariances(double[] ar, int count)
    {
        var partials = LagPolynomial.Partials(Array.ConvertAll(ar[1..], weight => -weight));
        var result = new double[count];
        var coefficients = new double[partials.Length];
        var unexplained = partials.Aggregate(1.0, (variance, partial) => variance / (1 - partial * partial));
        result[0] = unexplained;
        for (var k = 0; k < partials.Length; k++)
        {
            var covariance = partials[k] * unexplained;
            for (var i = 0; i < k; i++)
                covariance += coefficients[i] * result[k - i];
            result[k + 1] = covariance;
            unexplained *= 1 - partials[k] * partials[k];
            LagPolynomial.Extend(coefficients.AsSpan(..(k + 1)), partials[k]);
        }
        for (var lag = ar.Length; lag < count; lag++)
            result[lag] = Continue(result, lag);
        return result;
    }

    private static (int Lag, double Weight)[] Terms(double[] weights)
    {
        List<(int, double)> terms = [];
        for (var lag = 0; lag < weights.Length; lag++)
        {
            if (weights[lag] != 0)
                terms.Add((lag, weights[lag]));
        }
        return [.. terms];
    }
}
