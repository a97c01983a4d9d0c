namespace HierEdge.Forecasting.Numerics;

/// <summary>The likelihood functions that the searches for ETS, ARIMA and TBATS forms share.</summary>
internal static class Likelihood
{
    /// <summary>A smaller mean square is only rounding. Such fits all tie, so the simplest one is chosen.</summary>
    public const double MinMeanSquare = 1e-20;

    /// <summary>
    /// Returns the AICc of Gaussian errors in a series of about unit size, up to a constant. It is infinite with too many parameters.
    /// </summary>
    public static double Aicc(double sumOfSquares, double count, double parameters) =>
        count * Math.Log(Math.Max(sumOfSquares / count, MinMeanSquare)) + 2 * parameters * count / Math.Max(0, count - parameters - 1);

    /// <summary>
    /// Divides a series by its size and rounds it to single precision. A long search can magnify the last bit of its input, and this
    /// gives it the same bits in any unit.
    /// </summary>
    public static double[] WithoutUnit(double[] series, double unit) => Array.ConvertAll(series, value => (double)(float)(value / unit));
}
