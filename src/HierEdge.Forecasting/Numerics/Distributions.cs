namespace HierEdge.Forecasting.Numerics;

/// <summary>The two distributions that the rank tests need.</summary>
internal static class Distributions
{
    /// <summary>Returns the chance of a larger chi-squared, to within 1e-9, from the series of the incomplete gamma function.</summary>
    public static double ChiSquaredTail(double value, int degrees)
    {
        if (value <= 0)
            return 1;
        var shape = degrees / 2.0;
        var half = value / 2;
        var logGamma = degrees % 2 == 0 ? 0 : Math.Log(Math.PI) / 2;
        for (var factor = shape; factor > 0; factor--)
            logGamma += Math.Log(factor);

        // The terms peak near half the value. They are kept as logarithms, because the first ones underflow.
        var logTerm = shape * Math.Log(half) - half - logGamma;
        var sum = 0.0;
        for (var term = 1; term < half + 10 * Math.Sqrt(half) + 30; term++)
        {
            sum += Math.Exp(logTerm);
            logTerm += Math.Log(half / (shape + term));
        }
        return Math.Clamp(1 - sum, 0, 1);
    }

    /// <summary>A quantile of the range of some standard normal values: the studentized range at infinite degrees of freedom.</summary>
    public static double NormalRangeQuantile(double share, int count)
    {
        const double Stride = 0.2;
        var low = 0.0;
        var high = 12.0;
        for (var halving = 0; halving < 30; halving++)
        {
            var range = (low + high) / 2;
            var within = Enumerable.Range(-40, 81).Select(point => point * Stride)
                .Sum(top => Math.Exp(-top * top / 2) * Math.Pow(Normal(top) - Normal(top - range), count - 1));
            if (count * within * Stride / Math.Sqrt(Math.Tau) < share)
                low = range;
            else
                high = range;
        }
        return low;
    }

    private static double Normal(double value) => 0.5 + Math.CopySign(1 - ChiSquaredTail(value * value, degrees: 1), value) / 2;
}
