namespace HierEdge.Forecasting.Cleaning;

/// <summary>Tells real export from glitches and meter error. Real export is clearly below zero, and happens in many hours.</summary>
internal static class ExportDetector
{
    // A current clamp's zero point can be wrong by this share of the meter's mean load.
    private const double MeterOffset = 0.02;

    // Tolerances and whole pulses can put the submeters' sum above the mains by this share of its mean.
    private const double MeterDisagreement = 0.1;

    private const double MinShareOfHours = 0.02;
    private const int MinHours = 6;

    public static bool ShowsInMeter(double[] readings, int windowHours) =>
        IsSustained(readings, windowHours, MeterOffset, readings);

    public static bool ShowsInRemainder(double[] remainder, double[] mains, int windowHours) =>
        IsSustained(remainder, windowHours, MeterDisagreement, mains);

    private static bool IsSustained(double[] all, int windowHours, double tolerance, double[] load)
    {
        if (!Array.Exists(all, kwh => kwh < 0))
            return false;
        var readings = Latest(all, windowHours);

        // The whole history sets the scale, so that a chiller idle all winter is still judged by its summer.
        var limit = -tolerance * load.Where(double.IsFinite).Average(Math.Abs);
        var hoursNeeded = Math.Max(MinShareOfHours * readings.Count, Math.Min(MinHours, readings.Count / 2.0));
        return readings.Count(kwh => kwh < limit) >= hoursNeeded;
    }

    private static List<double> Latest(double[] readings, int count)
    {
        var latest = new List<double>(Math.Min(count, readings.Length));
        for (var hour = readings.Length - 1; hour >= 0 && latest.Count < count; hour--)
        {
            if (!double.IsNaN(readings[hour]))
                latest.Add(readings[hour]);
        }
        return latest;
    }
}
