using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Models.Arima;

/// <summary>The polynomial 1 - c₁B - c₂B² - ..., where B goes back by <paramref name="lag"/> steps.</summary>
internal readonly struct LagPolynomial(double[] coefficients, int lag)
{
    public IReadOnlyList<double> Coefficients => coefficients;

    /// <summary>
    /// Builds the polynomial from partial autocorrelations. If they lie between -1 and 1, it has no root within the unit circle.
    /// </summary>
    public static LagPolynomial FromPartials(ReadOnlySpan<double> partials, int lag)
    {
        var coefficients = new double[partials.Length];
        for (var k = 0; k < partials.Length; k++)
            Extend(coefficients.AsSpan(..(k + 1)), partials[k]);
        return new LagPolynomial(coefficients, lag);
    }

    /// <summary>Takes one step of Durbin and Levinson's recursion, which sets the last coefficient.</summary>
    public static void Extend(Span<double> coefficients, double partial)
    {
        for (int i = 0, j = coefficients.Length - 2; i <= j; i++, j--)
            (coefficients[i], coefficients[j]) = (coefficients[i] - partial * coefficients[j], coefficients[j] - partial * coefficients[i]);
        coefficients[^1] = partial;
    }

    /// <summary>Runs the recursion of <see cref="Extend"/> backwards, from coefficients to partial autocorrelations.</summary>
    public static double[] Partials(ReadOnlySpan<double> coefficients)
    {
        var values = coefficients.ToArray();
        for (var k = values.Length - 1; k > 0; k--)
        {
            var partial = values[k];
            var factor = 1 / (1 - values[k] * values[k]);
            for (int i = 0, j = k - 1; i <= j; i++, j--)
                (values[i], values[j]) = (factor * (values[i] + partial * values[j]), factor * (values[j] + partial * values[i]));
        }
        return values;
    }

    public bool HasRootsBeyond(double radius) =>
        Partials([.. coefficients.Select((value, i) => value * Math.Pow(radius, i + 1))]).All(partial => Math.Abs(partial) < 1);

    /// <summary>Multiplies by another polynomial. Both that one and the result are given as the weight of every lag from 0.</summary>
    public double[] Times(ReadOnlySpan<double> weights)
    {
        var product = new double[weights.Length + coefficients.Length * lag];
        weights.CopyTo(product);
        for (var i = 0; i < coefficients.Length; i++)
            RowMath.AddScaled(product.AsSpan((i + 1) * lag, weights.Length), -coefficients[i], weights);
        return product;
    }

    /// <summary>Filters a series that is zero before its start.</summary>
    public void Apply(ReadOnlySpan<double> series, Span<double> result)
    {
        series.CopyTo(result);
        for (int i = 0, back = lag; i < coefficients.Length && back < series.Length; i++, back += lag)
            RowMath.AddScaled(result[back..], -coefficients[i], series);
    }

    /// <summary>Undoes <see cref="Apply"/>.</summary>
    public void Invert(Span<double> series)
    {
        for (var t = lag; t < series.Length && coefficients.Length > 0; t++)
        {
            var value = series[t];
            for (int i = 0, earlier = t - lag; i < coefficients.Length && earlier >= 0; i++, earlier -= lag)
                value += coefficients[i] * series[earlier];
            series[t] = value;
        }
    }
}
