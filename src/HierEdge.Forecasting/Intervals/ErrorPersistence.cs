using HierEdge.Forecasting.Series;

namespace HierEdge.Forecasting.Intervals;

/// <summary>
/// How much of a node's hourly errors is left in their sum. All is left if they keep their sign, and a fifth of a day's errors if they
/// are noise.
/// </summary>
/// <param name="Exponent">The share left in a sum of n hours is n to the power of minus this.</param>
internal readonly record struct ErrorPersistence(double Exponent)
{
    /// <summary>Estimates the persistence from the errors of consecutive hours, in which NaN is unknown.</summary>
    public static ErrorPersistence Of(double[] errors)
    {
        double ofSums = 0;
        double ofHours = 0;
        for (var first = 0; first + Cycle.Day <= errors.Length; first += Cycle.Day)
        {
            double sum = 0;
            double sizes = 0;
            foreach (var error in errors.AsSpan(first, Cycle.Day))
            {
                sum += error;
                sizes += Math.Abs(error);
            }
            if (double.IsNaN(sum))
                continue;
            ofSums += Math.Abs(sum);
            ofHours += sizes;
        }
        return new ErrorPersistence(ofHours > 0 ? Math.Clamp(-Math.Log(ofSums / ofHours, Cycle.Day), 0, 0.5) : 0);
    }

    public double ShareLeftOver(int hours) => Math.Pow(hours, -Exponent);
}
