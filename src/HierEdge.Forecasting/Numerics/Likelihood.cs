namespace HierEdge.Forecasting.Numerics;

/// <summary>What the searches among forms share.</summary>
internal static class Likelihood
{
    /// <summary>Fits that are exact but for rounding tie at this error, so the simplest wins.</summary>
    public const double MinMeanSquare = 1e-20;

    /// <summary>Of Gaussian errors in a series of about unit size, up to a constant. Infinite with too many parameters.</summary>
    public static double Aicc(double sumOfSquares, double count, double parameters) =>
        count * Math.Log(Math.Max(sumOfSquares / count, MinMeanSquare)) + 2 * parameters * count / Math.Max(0, count - parameters - 1);

    /// <summary>
    /// A series divided by its size and rounded to single precision. A long search can magnify the last bit of its input, and
    /// this gives it the same bits whatever the user's unit.
    /// </summary>
    public static double[] WithoutUnit(double[] series, double unit) => Array.ConvertAll(series, value => (double)(float)(value / unit));
}
